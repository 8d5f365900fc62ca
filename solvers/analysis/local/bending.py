"""Second order: how the objective bends along the limits that hold the point."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy.linalg
import scipy.sparse
from scipy.sparse.linalg import splu

from solvers.analysis.local.balance import Balance, least_nonnegative
from solvers.analysis.local.site import Site, scaled
from solvers.core.arrays import Dense, Mask, Matrix, Sparse, Vector, dense, is_finite, sparse

# Bends and forces are measured against the largest in the problem.
_FLAT = 1e-7
_ROUNDING = 1e-15
_WEAK = 1e-5
_CLEARLY_DOWNWARD = 1e-4
_FADED = 0.5
_MOST_DOUBTS = 8


@dataclass(frozen=True)
class Bending:
    """Directions and steps are in scaled variables."""

    size: float
    """The objective's second-order change when the variables move by their scales."""
    holding: Mask
    """The limits that press firmly, and so stay active for any better point nearby."""
    gain: float
    """How much the quadratic model says that the objective could still fall."""
    step: Vector
    sure_step: Vector
    """The step without its parts along flat directions."""
    doubts: list[Vector]
    """Directions in which second order decides nothing, or shows a fall."""
    is_saddle: bool
    is_singular: bool
    """Some bend is too slight to tell from rounding."""
    settle: Callable[[Vector], Vector]
    """For a slope, the Newton step within the directions that do bend upward."""


def bending(site: Site, balance: Balance) -> Bending | None:
    """None where the second derivatives have no value."""
    matrix, sizes = _lagrangian(site, balance, site.hessian, site.point.x)
    if not is_finite(matrix):
        return None
    size = float(sizes.sum(axis=1).max(initial=0.0))
    firm = balance.forces > _WEAK * np.abs(site.gradient * site.scale).max(initial=size)
    holding = balance.limits.is_equality | firm
    if isinstance(matrix, np.ndarray):
        return _dense_bending(site, balance, matrix, size, holding)
    return _sparse_bending(site, balance, matrix, size, holding)


def _lagrangian(site: Site, balance: Balance, hessian: Matrix, x: Vector) -> tuple[Matrix, Matrix]:
    """The Lagrangian's Hessian in scaled variables, and the size of the terms in each entry."""
    form = dense if isinstance(site.hessian, np.ndarray) else sparse
    own = scaled(form(hessian), site.scale, site.scale)
    if not balance.multipliers[site.problem.constraints.linear_count :].any():
        return own, abs(own)
    rows = scaled(form(site.problem.rows_hessian(x, balance.multipliers)), site.scale, site.scale)
    return own - rows, abs(own) + abs(rows)


def _ahead(site: Site, balance: Balance, step: Vector) -> Matrix | None:
    """The bends two Newton steps on, if they can differ.

    Beside an inflection, or the foot of a square root, an upward bend fades that soon, and the quadratic
    model is then worth nothing.
    """
    problem = site.problem
    if not step.any() or (problem.objective.polynomial is not None and problem.constraints.nonlinear is None):
        return None
    x = site.point.x + 2 * site.scale * step
    return _lagrangian(site, balance, problem.hessian(x), x)[0]


def _dense_bending(site: Site, balance: Balance, matrix: Dense, size: float, holding: Mask) -> Bending:
    normals = balance.limits.normals
    free = scipy.linalg.null_space(normals[holding], rcond=1e-10) if holding.any() else np.eye(len(matrix))
    bends, axes = np.linalg.eigh(free.T @ matrix @ free)
    axes = free @ axes
    slopes = axes.T @ balance.residual
    # No move is trusted beyond one scale, and no bend that may be rounding.
    trusted = np.where(bends > _ROUNDING * size, bends, 0.0)
    moves = np.where(trusted > np.abs(slopes), -slopes / bends, -np.sign(slopes))
    gains = -slopes * moves - trusted * moves**2 / 2
    unheld = np.linalg.norm(balance.residual - axes @ slopes)
    step = axes @ np.where(gains > 1e-3 * gains.max(initial=0.0), moves, 0.0)

    upward = bends > _FLAT * size
    sure_step = axes[:, upward] @ moves[upward]
    firm, doubtful = axes[:, upward] / np.sqrt(bends[upward]), axes[:, ~upward]
    if (ahead := _ahead(site, balance, sure_step)) is not None:
        kept, turns = np.linalg.eigh(np.nan_to_num(firm.T @ ahead @ firm, posinf=0.0, neginf=0.0))
        fading = firm @ turns[:, kept < _FADED]
        firm = firm @ turns[:, kept >= _FADED]
        doubtful = np.hstack([fading / np.linalg.norm(fading, axis=0), doubtful])
    doubts = _doubts(doubtful)

    loose = normals[~holding] @ axes
    is_saddle = bool(len(bends) and bends[0] < -_CLEARLY_DOWNWARD * size)
    if len(loose) and len(bends) and bends[0] < 0:
        doubts = [axes @ turn for turn in _downward_in_cone(bends, loose)] + doubts
    # With loose or dependent limits, these multipliers alone cannot condemn the point.
    independent = len(set(balance.limits.index[holding])) == len(matrix) - len(bends)
    return Bending(
        size,
        holding,
        float(gains.sum() + unheld),
        step,
        sure_step,
        doubts,
        is_saddle and independent and not len(loose) and not _has_slopeless_row(site),
        bool((bends < 100 * _ROUNDING * size).any()),
        lambda slope: -firm @ (firm.T @ slope),
    )


def _has_slopeless_row(site: Site) -> bool:
    rows = site.problem.constraints
    reached = np.minimum(site.values - rows.lower, rows.upper - site.values) <= 0
    return bool((reached & (site.row_sizes == 0)).any())


def _doubts(axes: Dense) -> list[Vector]:
    """Each axis both ways, and mixtures: x*y*z falls along no axis."""
    count = axes.shape[1]
    directions = list(axes.T[:_MOST_DOUBTS])
    if count > 1:
        mixtures = np.random.default_rng(0).standard_normal((min(2 * count, _MOST_DOUBTS), count))
        directions += list(mixtures @ axes.T)
    return [sign * direction for direction in directions for sign in (1, -1)]


def _downward_in_cone(bends: Vector, loose: Dense) -> list[Vector]:
    """Directions that bend downward and cross no loose limit, by projected power iteration."""
    found = []
    shift = np.abs(bends).max()
    starts = [loose.sum(axis=0), *np.random.default_rng(0).standard_normal((6, len(bends)))]
    for turn in starts:
        for _ in range(25 if len(bends) <= 50 else 5):
            turn = (1 - bends / shift) * turn
            turn = turn + loose.T @ least_nonnegative(loose.T, -turn)
            if (length := np.linalg.norm(turn)) < 1e-9:
                break
            turn = turn / length
        else:
            if bends @ turn**2 < 0:
                found.append(turn)
    return found


def _sparse_bending(
    site: Site, balance: Balance, matrix: Sparse, size: float, holding: Mask
) -> Bending | None:
    """The same from the signs in a factorization, as no basis of the free directions can be afforded."""
    limits, count = balance.limits, matrix.shape[0]
    once = np.flatnonzero(holding)[np.unique(limits.index[holding], return_index=True)[1]]
    normals, unit = limits.normals[once], size or float(np.abs(balance.residual).max(initial=0.0)) or 1.0
    shift = 1e-11
    while (factors := _definite_factors(matrix / unit, normals, shift)) is None:
        shift *= 10
        if shift > 100:
            return None
    is_saddle = shift > 10 * _CLEARLY_DOWNWARD
    # The nearer the shift is to the lowest bend, the sooner inverse iteration finds its direction.
    too_small = shift / 10
    for _ in range(6 if shift > _FLAT else 0):
        middle = (shift + too_small) / 2
        if (nearer := _definite_factors(matrix / unit, normals, middle)) is None:
            too_small = middle
        else:
            shift, factors = middle, nearer

    step = -factors(balance.residual / unit)
    gain = -balance.residual @ step / 2 / max(1.0, np.abs(step).max() / 2)
    sure_step = step if np.abs(step).max() < 1e-3 else np.zeros(count)
    doubts = []
    if (ahead := _ahead(site, balance, sure_step)) is not None:
        fading = ~(ahead.diagonal() >= _FADED * matrix.diagonal()) & (matrix.diagonal() > 0)
        doubts += [np.where(fading, step, 0.0)] if fading.any() else []
    for direction in np.random.default_rng(0).standard_normal((2, count)):
        for _ in range(8):
            direction = factors(direction)
            direction /= np.abs(direction).max() or 1.0
        is_free = np.abs(normals @ direction).max(initial=0.0) < 1e-3
        if is_free and direction @ (matrix @ direction) <= _FLAT * unit * (direction @ direction):
            doubts += [direction, -direction]
    damped = _definite_factors(matrix / unit, normals, shift + 10 * _FLAT) if doubts else None

    def settle(slope: Vector) -> Vector:
        # Passing through the matrix removes the parts along flat directions.
        return np.zeros(count) if damped is None else -damped(matrix @ damped(slope / unit) / unit)

    return Bending(
        size,
        holding,
        abs(float(gain)),
        step,
        sure_step,
        doubts,
        is_saddle,
        bool(doubts),
        settle,
    )


def _definite_factors(matrix: Sparse, normals: Sparse, shift: float) -> Callable[[Vector], Vector] | None:
    """A solver for the optimality system, if the shifted matrix is positive definite along the limits."""
    count, held = matrix.shape[0], normals.shape[0]
    give = -1e-9 * scipy.sparse.eye_array(held)
    system = scipy.sparse.block_array(
        [[matrix + shift * scipy.sparse.eye_array(count), normals.T], [normals, give]], format="csc"
    )
    try:
        # With diagonal pivots only, the signs of U's diagonal are those of the eigenvalues.
        factors = splu(system, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    except RuntimeError:
        return None
    if not np.array_equal(factors.perm_r, factors.perm_c) or (factors.U.diagonal() < 0).sum() != held:
        return None

    def solve(slope: Vector) -> Vector:
        target = np.append(slope, np.zeros(held))
        solution: Vector = factors.solve(target)
        for _ in range(2):
            solution = solution + factors.solve(target - system @ solution)
        return solution[:count]

    return solve
