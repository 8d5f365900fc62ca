"""What the programs share in order to end by themselves, and not too early."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from solvers.core.arrays import Dense, Vector
from solvers.core.problem import Problem
from solvers.core.progress import Ending, Point
from solvers.methods.constrained.restoration import Tangents, restore
from solvers.methods.constrained.scales import ROUNDING, sizes

# The programs work on dense matrices: a population of points, or the constraints' slopes.
_MOST_VARIABLES = 1000
_MOST_CONSTRAINTS = 3000
_FAR = 1e14
_BOTTOMLESS = -1e200
_ASIDE = 1e-3
_MOST_AXES = 30


def too_large(problem: Problem) -> str:
    if problem.size > _MOST_VARIABLES:
        return f"more than {_MOST_VARIABLES:,} variables"
    return (
        f"more than {_MOST_CONSTRAINTS:,} constraints" if len(problem.constraints) > _MOST_CONSTRAINTS else ""
    )


def is_far(problem: Problem, origin: Vector, point: Point) -> bool:
    """Whether a search has gone further, where no bound limits it, than minima usually lie."""
    step = point.x - origin
    far = np.abs(step) > (0.0 if point.value < _BOTTOMLESS else _FAR * np.maximum(np.abs(origin), 1.0))
    return bool(far.any() and (np.where(step > 0, problem.upper, -problem.lower)[far] == np.inf).any())


def runaway(problem: Problem, origin: Vector, point: Point) -> Ending | None:
    """The ending for a search that has run far within the constraints, and would go on."""
    if not is_far(problem, origin, point):
        return None
    step = point.x - origin
    ray = np.where(np.where(step > 0, problem.upper, -problem.lower) == np.inf, step, 0.0)
    if not point.is_feasible:
        # So far out, rounding alone breaks an equality.
        nearest = restore(problem, point.x)
        if np.abs(nearest - point.x).max() > 1e-6 * np.abs(ray).max():
            return None
        point = problem.point(restore(problem, origin))
    return Ending("the objective kept falling as the point ran off", point, ray=ray / np.abs(ray).max())


def step_aside(problem: Problem, point: Point) -> Point | None:
    """A better feasible point a short way along an axis: slopes alone never leave a ridge of symmetry."""
    if problem.is_convex or not point.is_feasible:
        return None
    for surface, x in product(_surfaces(problem, point.x), _neighbours(problem, point.x)):
        x = restore(surface, x)
        if (np.abs(x - point.x) > _ASIDE / 10 * sizes(problem, x)).any():
            near = problem.point(x)
            if near.violation <= max(point.violation, 1e-9) and has_gained(problem, point, near, 1e-11):
                return near
    return None


def _surfaces(problem: Problem, x: Vector) -> Iterator[Problem]:
    """The region, and then only the edge of each curved constraint that `x` touches."""
    yield problem
    rows, here = problem.constraints, Tangents.at(problem, x, sizes(problem, x))
    curved = (np.arange(len(rows)) >= rows.linear_count) & ~rows.is_equality
    on_lower, on_upper = (curved & (np.abs(limit) < 1e-6) for limit in here.limits())
    if (on_lower | on_upper).any():
        limit = np.where(on_lower, rows.lower, rows.upper)
        lower, upper = np.where(on_lower | on_upper, limit, [rows.lower, rows.upper])
        yield replace(problem, constraints=replace(rows, lower=lower, upper=upper))


def _neighbours(problem: Problem, x: Vector) -> Iterator[Vector]:
    steps = _ASIDE * sizes(problem, x)
    for index in range(min(problem.size, _MOST_AXES)):
        for step in (steps[index], -steps[index]):
            if problem.lower[index] <= x[index] + step <= problem.upper[index]:
                yield x + step * (np.arange(problem.size) == index)
    yield from (x + steps, x - steps)


def convergence_test(tolerance: float, first_values: Vector) -> Callable[[Dense, Vector], bool]:
    """Tells when a set of points has agreed on a value, or has shrunk to a point where the value is zero."""
    first_spread = float(np.ptp(first_values))

    def has_converged(points: Dense, values: Vector) -> bool:
        least = values.min()
        # The first spread guards against a large constant in the objective.
        if values.max() - least <= max(tolerance * min(abs(least), first_spread), ROUNDING * abs(least)):
            return True
        if (np.abs(points[0] - points[-1]) > tolerance * (np.abs(points[0]) + 1e-6)).any():
            return False
        return bool((np.ptp(points, axis=0) <= tolerance * (np.abs(points[0]) + 1e-6)).all())

    return has_converged


def has_gained(problem: Problem, before: Point, after: Point, tolerance: float) -> bool:
    """Whether a fresh start was worth it. Values alone cannot tell where the least is zero."""
    moved = (np.abs(after.x - before.x) > 1e-8 * sizes(problem, after.x)).any()
    return bool(moved) and before.value - after.value > 100 * tolerance * abs(after.value)
