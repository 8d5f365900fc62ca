"""Points that pass for minima only because the formulas have stopped responding.

Far from its features a formula saturates or underflows, and every derivative vanishes. A search that has run
out there has found the edge of the numbers, not a minimum.
"""

from itertools import combinations

import numpy as np

from solvers.analysis.local.balance import Balance
from solvers.analysis.local.bending import Bending
from solvers.analysis.local.finding import ceiling
from solvers.analysis.local.site import Site
from solvers.core.arrays import Indices, Mask

_MOST_VARIABLES = 10
# Multiples of a variable's usual size.
_FAR, _RUNAWAY, _DWINDLED = 1e3, 1e10, 1e-15


def plateau(site: Site, forces: Balance, bends: Bending, margin: float) -> str:
    """Why the point is not to be trusted, or nothing."""
    problem = site.problem
    reached = np.zeros(len(site.values) + problem.size)
    reached[forces.limits.index] = 1.0
    is_free = (abs(site.jacobian).T @ reached[: len(site.values)] + reached[len(site.values) :]) == 0
    if _is_beside_a_pole(site):
        return "the objective is still plunging there, towards a point where it has no value"
    if moving := _drifting(site, is_free):
        return f"the objective keeps improving, ever more slowly, as {moving}"
    if not bends.doubts:
        return ""
    if _is_lost_in_rounding(site, bends) or _has_dwindled(site, bends, margin):
        return "it lies so far along a level valley that rounding hides any slope"
    if problem.kink or problem.objective.polynomial is not None:
        return ""
    if name := _saturated(site, is_free, margin):
        return f"the objective has stopped responding to {name} there"
    return "the objective is flat there, to the last digit" if _is_flat(site) else ""


def _is_beside_a_pole(site: Site) -> bool:
    """Whether the last digits of the variables still matter, and the objective ends within them."""
    move = -8 * np.sign(site.gradient) * np.spacing(np.abs(site.point.x))
    return bool(-site.gradient @ move > ceiling(site.point.value)) and (
        site.problem.value(site.point.x + move) == np.inf
    )


def _drifting(site: Site, is_free: Mask) -> str:
    """Finds a variable on a slope too slight to show beside the others, that never levels out."""
    problem, x = site.problem, site.point.x
    if problem.objective.gradient is None:
        return ""
    sloping = np.abs(site.gradient) > 1e-4 * (abs(site.hessian) @ site.scale)
    for variable in np.flatnonzero(sloping & is_free)[:_MOST_VARIABLES].tolist():
        heading, moved = -np.sign(site.gradient[variable]), x.copy()
        for distance in (1e-3, 1e-2, 0.1, 1.0):
            moved[variable] = x[variable] + heading * distance * max(
                site.scale[variable], site.usual[variable]
            )
            ahead = problem.gradient(moved)[variable]
            if heading * ahead > 0 or (ahead == 0 and distance < 1e-2):
                break
        else:
            if problem.violation(moved) <= site.point.violation:
                return f"{problem.names[variable]} {'grows' if heading > 0 else 'falls'}"
    return ""


def _is_lost_in_rounding(site: Site, bends: Bending) -> bool:
    distance = (np.abs(site.point.x) / site.usual).max()
    # Beside walls this steep the floor's slope cannot be computed, unless the value is zero anyway.
    is_steep = bends.is_singular and 1e-28 * bends.size < abs(site.point.value) < 1e-8 * bends.size
    return bool(distance > _RUNAWAY or (distance > _FAR and is_steep and not site.problem.is_convex))


def _has_dwindled(site: Site, bends: Bending, margin: float) -> bool:
    """A valley may also run out towards zero: in b*exp(k*t), b shrinks to nothing as k grows."""
    x = site.point.x
    is_felt = np.abs(site.hessian.diagonal()) * x**2 > 1e3 * margin
    dwindled = (np.abs(x) < _DWINDLED * site.usual) & is_felt
    return not site.problem.is_convex and any(
        (np.abs(doubt[dwindled]) > 0.1 * np.abs(doubt).max()).any() for doubt in bends.doubts
    )


def _saturated(site: Site, is_free: Mask, margin: float) -> str:
    """Finds variables that change nothing as they grow, but matter when they are smaller."""
    problem, point = site.problem, site.point
    effect = np.abs(site.gradient * point.x) + np.abs(site.hessian.diagonal()) * point.x**2

    def is_felt(variables: Indices, factor: float) -> bool:
        moved = point.x.copy()
        moved[variables] *= factor
        return bool(margin + 1e-12 * abs(point.value) < abs(problem.value(moved) - point.value) < np.inf)

    idle = np.flatnonzero(is_free & (effect <= margin) & (point.x != 0))
    far = np.flatnonzero(is_free & (np.abs(point.x) > _FAR * site.usual))
    # Two variables may run away together, with only their ratio left to matter.
    pairs = map(np.array, combinations(far[:5], 2))
    for variables in (*idle[:_MOST_VARIABLES, None], *([idle] if len(idle) > 1 else []), *pairs):
        if is_felt(variables, 2) or is_felt(variables, 10):
            continue
        if any(is_felt(variables, factor) for factor in (0.5, 0.1, 1e-3, 1e-6, 0.0)):
            return ", ".join(problem.names[variable] for variable in variables[:_MOST_VARIABLES].tolist())
    return ""


def _is_flat(site: Site) -> bool:
    if site.gradient.any() or abs(site.hessian).sum():
        return False
    problem, point = site.problem, site.point
    moves = np.random.default_rng(0).uniform(-0.1, 0.1, (3, problem.size)) * site.scale
    return all(problem.value(point.x + sign * move) == point.value for move in moves for sign in (1, -1))
