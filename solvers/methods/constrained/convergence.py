"""When a search has ended: not before, whatever the objective's scale or constant."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from solvers.core.arrays import Dense, Vector
from solvers.core.problem import Problem
from solvers.core.progress import Point
from solvers.methods.constrained.restoration import Tangents, restore
from solvers.methods.constrained.scales import ROUNDING, sizes, variation

_ASIDE = 1e-3
_MOST_AXES = 30
_MOST_STRIDES = 30


@dataclass(frozen=True)
class Precision:
    problem: Problem
    tolerance: float
    variation: float
    """Of the objective near the start. It stands in for a value that a large constant swells."""

    @staticmethod
    def at(problem: Problem, x: Vector, tolerance: float) -> "Precision":
        return Precision(problem, tolerance, float(variation(problem.value, problem, x)))

    def negligible(self, value: float, times: float = 1.0) -> float:
        """The change of `value` that is not worth a step."""
        return max(times * self.tolerance * min(abs(value), 10 * self.variation), ROUNDING * abs(value))

    def has_gained(self, before: Point, after: Point) -> bool:
        """Whether a fresh start was worth it. Values alone cannot tell where the least is zero."""
        moved = (np.abs(after.x - before.x) > 1e-9 * sizes(self.problem, after.x)).any()
        return bool(moved) and before.value - after.value > self.negligible(after.value, times=100)

    def has_shrunk(self, points: Dense, values: Vector) -> bool:
        """Whether the points agree on a value or, as where the least is zero, on a place."""
        least = values.min()
        if values.max() - least <= self.negligible(least):
            return True
        near = self.tolerance * (np.abs(points[0]) + 1e-6)
        return bool((np.abs(points[0] - points[-1]) <= near).all() and (np.ptp(points, axis=0) <= near).all())

    def step_aside(self, point: Point) -> Point | None:
        """A better feasible point along an axis. Slopes alone never leave a ridge, and miss a faint fall."""
        if not point.is_feasible:
            return None
        for surface, step in product(_surfaces(self.problem, point.x), _probes(self.problem, point.x)):
            best = point
            for _ in range(_MOST_STRIDES):
                x = restore(surface, point.x + step)
                if np.abs(x - best.x).max() < np.abs(step).max() / 10:
                    break
                trial = self.problem.point(x)
                if trial.value >= best.value or not is_within(self.problem, trial):
                    break
                best, step = trial, 4 * step
            if self.has_gained(point, best):
                return best
        return None


def is_vanishing(reach: Vector, x: Vector) -> bool:
    """Whether steps of this length are all but lost in rounding."""
    return bool((reach <= 1e-13 * (np.abs(x) + 1e-3)).all())


def is_within(problem: Problem, point: Point) -> bool:
    """Feasible without leaning on the tolerance, so that its value can be compared with any other."""
    if not point.is_feasible or point.violation == 0:
        return point.is_feasible
    here = Tangents.at(problem, point.x, sizes(problem, point.x))
    return bool(here.distances(here.values).max() <= 1e-12)


def _surfaces(problem: Problem, x: Vector) -> Iterator[Problem]:
    """The region, and then only the edge of each constraint that `x` touches."""
    yield problem
    if problem.is_convex:
        return
    rows, here = problem.constraints, Tangents.at(problem, x, sizes(problem, x))
    on_lower, on_upper = (~rows.is_equality & (np.abs(limit) < 1e-6) for limit in here.limits())
    if (on_lower | on_upper).any():
        limit = np.where(on_lower, rows.lower, rows.upper)
        lower, upper = np.where(on_lower | on_upper, limit, [rows.lower, rows.upper])
        yield replace(problem, constraints=replace(rows, lower=lower, upper=upper))


def _probes(problem: Problem, x: Vector) -> Iterator[Vector]:
    steps = _ASIDE * sizes(problem, x)
    for index in range(min(problem.size, _MOST_AXES)):
        along = np.where(np.arange(problem.size) == index, steps, 0.0)
        yield from (along, -along)
    yield from (steps, -steps)
