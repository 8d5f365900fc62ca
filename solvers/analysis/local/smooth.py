"""The check of a smooth point, to first and second order.

Every test compares changes of the objective with each other, so that no choice of units sways it: the
gain that the local model still promises must be negligible, and where the model is flat or bends
downward, walking that way must find nothing better.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solvers.analysis.local.balance import Balance, balance
from solvers.analysis.local.bending import Bending, bending
from solvers.analysis.local.finding import GAP, OF_RISE, Finding, ceiling
from solvers.analysis.local.plateau import plateau
from solvers.analysis.local.site import Site, jacobian_at
from solvers.analysis.local.walking import FAR, Walker
from solvers.analysis.local.wedges import falling_directions
from solvers.core.arrays import Vector
from solvers.core.problem import Problem
from solvers.core.progress import Point

# How near, in scales, a limit must be to count as reached. Any of these that passes is a proof.
_REACHES = (1e-8, 1e-5, 1e-2)
# Where the minimum is zero no fraction of it can be asked for. Then the gain may be this share of the
# objective's slope, or the step may be this short.
_OF_SLOPE = 1e-9
_SHORT_STEP = 1e-8
_CONFIRMING_STEPS = 3
_PROBE, _MOST_PROBES = 1e-2, 12
_FEW_VARIABLES = 5

NO_DERIVATIVES = "the formulas have no derivatives there"


def check_smooth(problem: Problem, point: Point) -> Finding:
    site = _site(problem, point)
    if site is None:
        return Finding(False, NO_DERIVATIVES)
    nearest: tuple[float, Balance, Bending] | None = None
    tried = -1
    for reach in _REACHES:
        limits = site.limits_within(reach)
        if len(limits.index) == tried:
            continue
        tried = len(limits.index)
        forces = balance(site, limits)
        if (bends := bending(site, forces)) is None:
            continue
        gain = forces.slack_gain + bends.gain
        if (margin := _negligible(site, forces, bends, gain)) is not None:
            return _on_valley_floor(site, forces, bends, margin, reach) or _beyond_first_order(
                site, forces, bends, margin
            )
        if nearest is None or gain < nearest[0]:
            nearest = gain, forces, bends
    if nearest is None:
        return Finding(False, NO_DERIVATIVES)
    return Finding(False, "the objective can still improve nearby", better=_downhill(site, *nearest[1:]))


def _site(problem: Problem, point: Point) -> Site | None:
    site = Site.at(problem, point)
    if not site.is_finite:
        # sqrt(x) is infinitely steep on the bound x >= 0, but has a slope just inside it.
        inward = (point.x <= problem.lower).astype(float) - (point.x >= problem.upper)
        if inward.any():
            site = Site.at(problem, point, point.x + 1e-12 * inward * np.maximum(np.abs(point.x), site.usual))
        site = site.without_fixed_variables()
    return site if site.is_finite else None


def _negligible(site: Site, forces: Balance, bends: Bending, gain: float) -> float | None:
    """The margin within which the gain counts as nothing, or None if it is real."""
    if (margin := _relative_margin(site, forces, bends, gain)) is None:
        return None
    if margin > ceiling(site.point.value):
        margin = min(margin, _ceiling(site, forces))
    return margin if gain <= margin else None


def _ceiling(site: Site, forces: Balance) -> float:
    return ceiling(site.point.value) + 1e-14 * _terms(site, forces) + 4 * site.noise


def _terms(site: Site, forces: Balance) -> float:
    """The size of the terms that may cancel in the objective and in the limits that hold it."""
    size = np.abs(site.point.x)
    return float(np.abs(site.gradient) @ size + np.abs(forces.multipliers) @ (abs(site.jacobian) @ size))


def _relative_margin(site: Site, forces: Balance, bends: Bending, gain: float) -> float | None:
    problem, point = site.problem, site.point
    margin = GAP * min(abs(point.value), site.slope + bends.size) + 1e-13 * site.slope
    if gain <= margin:
        return margin
    terms = _terms(site, forces)
    if gain <= margin + _OF_SLOPE * terms:
        # At the foot of a square root the slope overstates the terms without limit.
        terms = min(terms, 100 * site.rise)
    margin += _OF_SLOPE * terms
    if gain > 1e-3 * (site.slope + bends.size) and gain > margin:
        return None
    length = np.abs(bends.step).max(initial=0.0)
    nears_zero = length > 0 and forces.slack_gain <= margin and gain >= abs(point.value) / 10
    if gain <= margin or (nears_zero and length <= _SHORT_STEP):
        return max(margin, 2 * gain)
    margin += 4 * site.noise
    if gain <= margin:
        return margin
    if nears_zero:
        move = bends.step * site.scale
        move /= (np.abs(move) / np.minimum(site.scale, np.minimum(site.usual, 1.0))).max()
        rises = [problem.value(point.x + sign * move) - point.value for sign in (1, -1)]
        if gain <= OF_RISE * min(rises) < np.inf:
            return 4 * gain
    return None


def _on_valley_floor(
    site: Site, forces: Balance, bends: Bending, margin: float, reach: float
) -> Finding | None:
    """Just off a curved valley's floor the wall's bend hides the floor's slope, so step down and look."""
    problem, start = site.problem, site.point
    for _ in range(0 if problem.is_convex else _CONFIRMING_STEPS):
        if not bends.doubts or not bends.sure_step.any():
            break
        floor = _walker(site, forces, bends, margin).visit(site.point.x + site.scale * bends.sure_step)
        if floor is None or floor.value > start.value + margin or (lower := _site(problem, floor)) is None:
            break
        site, forces = lower, balance(lower, lower.limits_within(reach))
        if (there := bending(site, forces)) is None:
            break
        bends, gain = there, forces.slack_gain + there.gain
        if gain > 2 * margin and _negligible(site, forces, bends, gain) is None:
            return Finding(
                False, "it lies in a narrow valley that still slopes", better=_downhill(site, forces, bends)
            )
    return None


def _beyond_first_order(site: Site, forces: Balance, bends: Bending, margin: float) -> Finding:
    walker = _walker(site, forces, bends, margin)
    is_exact = site.problem.is_convex and site.problem.objective.polynomial is not None
    doubts = () if is_exact and site.problem.constraints.nonlinear is None else _turns(site, forces, bends)
    if bends.doubts and (better := walker.walk(bends.step, FAR)):
        return Finding(False, "the objective is nearly level there, but still improves", better=better)
    for better in map(walker.walk, doubts):
        if better is not None:
            clause = "it is level there, but as on a saddle or a peak, with better points nearby"
            return Finding(False, clause, better=better, is_stationary=True)
    if bends.is_saddle:
        return Finding(False, "it is level there, but bends the wrong way", is_stationary=True)
    if reason := plateau(site, forces, bends, margin):
        return Finding(False, reason, is_stationary=True)
    clause = "it passes the first- and second-order checks"
    return Finding(True, clause, margin, forces.multipliers, forces.bound_multipliers)


def _walker(site: Site, forces: Balance, bends: Bending, margin: float) -> Walker:
    problem, rounding = site.problem, 8 * float(np.spacing(abs(site.point.value)))
    held = np.zeros(len(site.values) + problem.size, dtype=bool)
    held[forces.limits.index[bends.holding]] = True

    def settle(x: Vector) -> Vector:
        return x + site.scale * bends.settle(_unheld_slope(site, forces, x))

    # Where the derivatives are nearly infinite they overstate the size of the terms, and so their rounding.
    rise = site.rise if bends.doubts else np.inf
    slope, size = min(site.slope, 1e3 * rise), min(bends.size, 1e3 * rise)

    def further_rounding(reach: float) -> float:
        likely = 1e-11 * reach * slope + 1e-14 * reach**2 * size
        if likely <= reach**2 * ceiling(site.point.value):
            return likely
        return min(likely, 10 * reach**2 * _ceiling(site, forces))

    return Walker(
        problem,
        site.point,
        site.scale,
        np.maximum(problem.constraints.violations(site.values), 1e-13 * site.row_sizes),
        lambda far: margin + rounding + further_rounding(1 + far),
        held,
        settle if len(bends.doubts) and site.hessian.shape[0] > 1 else None,
    )


def _unheld_slope(site: Site, forces: Balance, x: Vector) -> Vector:
    slope: Vector = site.problem.gradient(x) - jacobian_at(site.problem, x).T @ forces.multipliers
    return slope * site.scale


def _turns(site: Site, forces: Balance, bends: Bending) -> Iterator[Vector]:
    """The directions to walk in. Among many level ones a single fall is drowned, so it is picked out."""
    doubts = _with_inward_turns(site, bends.doubts)
    yield from doubts
    if len(bends.doubts) > 2 and not site.problem.is_convex:
        for doubt in doubts[-_MOST_PROBES:]:
            x = site.problem.clip(site.point.x + _PROBE * site.scale * doubt / np.abs(doubt).max())
            falls = _unheld_slope(site, forces, x) * (x - site.point.x) < 0
            if not falls.all():
                yield np.where(falls, doubt, 0.0)
        # By differences, the hundred gradients would cost too many calls of a function of many variables.
        if site.problem.objective.gradient is not None or site.problem.size <= _FEW_VARIABLES:
            yield from falling_directions(
                bends.doubts,
                lambda turn: _unheld_slope(site, forces, site.point.x + _PROBE * site.scale * turn),
            )


def _with_inward_turns(site: Site, doubts: list[Vector]) -> list[Vector]:
    """At a corner of the bounds nearly every direction points outside, so add their mirror images."""
    x, near = site.point.x, _REACHES[1] * site.scale
    inward = (x - site.problem.lower <= near).astype(float) - (site.problem.upper - x <= near)
    if np.count_nonzero(inward) < 2:
        return doubts
    return doubts + [np.where(inward == 0, doubt, inward * np.abs(doubt)) for doubt in doubts[::2]]


def _downhill(site: Site, forces: Balance, bends: Bending) -> Point | None:
    walker = replace(_walker(site, forces, bends, 0.0), settle=None)
    length = min(float(np.abs(bends.step).max(initial=0.0)), 1.0)
    for fraction in (1.0, 0.1, 1e-3):
        if better := walker.walk(bends.step, length * fraction * 4.0 ** np.arange(6)):
            return better
    return None
