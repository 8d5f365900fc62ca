"""The objective as a descent method feels it: values, gradients, and the bounds that hold a variable."""

import math
from dataclasses import dataclass

import numpy as np

from solvers.core.arrays import Mask, Vector
from solvers.core.differences import differentiate
from solvers.core.problem import Problem
from solvers.core.progress import Point
from solvers.methods.local.scales import EPSILON, ROUNDING, Ruler, sizes

_FORWARD_STEP = math.sqrt(EPSILON)


@dataclass(slots=True)
class Site:
    point: Point
    gradient: Vector
    """Always finite."""
    held: Mask | None
    """The variables that the gradient presses against a bound; None if there are none."""

    @property
    def free_gradient(self) -> Vector:
        return self.gradient if self.held is None else np.where(self.held, 0.0, self.gradient)


class Terrain:
    """Differences are forward ones, at half the cost, until `sharpen` makes them central."""

    def __init__(
        self, problem: Problem, start: Vector, tolerance: float, by_differences: bool = False
    ) -> None:
        self.problem, self.ruler = problem, Ruler(start, tolerance)
        self.is_exact = not by_differences and problem.objective.gradient is not None
        self._is_rough = not self.is_exact

    def sharpen(self) -> bool:
        """Whether gradients will be more accurate from now on."""
        was_rough, self._is_rough = self._is_rough, False
        return was_rough

    def site(self, point: Point) -> Site:
        problem, x = self.problem, point.x
        if self.is_exact:
            gradient = problem.gradient(x)
        elif self._is_rough:
            gradient = self._forward(point, np.full(len(x), np.nan))
        else:
            gradient = differentiate(problem.value, x, problem.lower, problem.upper)
        # A square root at zero has no derivative, but a difference still tells which way is down.
        if not math.isfinite(gradient.sum()):
            gradient = self._forward(point, gradient.copy())
        return Site(point, gradient, self.blocked(x, -gradient))

    def blocked(self, x: Vector, direction: Vector) -> Mask | None:
        """The variables that the direction would take straight out of bounds; None if there are none."""
        problem = self.problem
        if not problem.has_bounds:
            return None
        at_lower, at_upper = x <= problem.lower, x >= problem.upper
        blocked = (at_lower & (direction < 0)) | (at_upper & (direction > 0)) | (at_lower & at_upper)
        return blocked if blocked.any() else None

    def sizes(self, x: Vector) -> Vector:
        return sizes(x, self.problem.lower, self.problem.upper)

    def is_progress(self, before: Point, after: Point) -> bool:
        gained = before.value - after.value > ROUNDING * abs(after.value)
        return gained and not self.ruler.is_negligible(after.x - before.x, after.x)

    def _forward(self, point: Point, gradient: Vector) -> Vector:
        """Fills in the components that are not finite."""
        problem, x = self.problem, point.x
        steps = _FORWARD_STEP * np.maximum(self.ruler.magnitudes(x), 1e-2 * self.sizes(x))
        for axis in np.flatnonzero(~np.isfinite(gradient)).tolist():
            gradient[axis] = 0.0
            ends = (
                min(x[axis] + steps[axis], problem.upper[axis]),
                max(x[axis] - steps[axis], problem.lower[axis]),
            )
            for end in ends:
                if end == x[axis]:
                    continue
                moved = x.copy()
                moved[axis] = end
                if math.isfinite(slope := (problem.value(moved) - point.value) / (end - x[axis])):
                    gradient[axis] = slope
                    break
        return gradient
