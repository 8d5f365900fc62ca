"""A convex quadratic program, scaled so that its pivots can be compared, and the ways in which it can end."""

import numpy as np

from solvers.core.arrays import Dense, Mask, Vector, dense
from solvers.core.functions import Curvature
from solvers.core.problem import Problem
from solvers.core.progress import Ending, Point
from solvers.methods.quadratic.region import Region, or_one, power_of_two, size_obstacle

_SCALING_PASSES = 12
_PIVOTS_PER_LIMIT = 200
# After this many pivots in a row that move nothing, the choice is left to chance, which breaks any cycle.
_PATIENCE = 30


def obstacle(problem: Problem) -> str:
    shape = problem.objective.shape
    if Curvature.CONVEX not in shape.curvature:
        wanted = "convex" if problem.sign > 0 else "concave, as one to be maximized must be"
        return f"a quadratic objective that is not {wanted}"
    return size_obstacle(problem)


class QuadraticProgram:
    """Minimize `costs @ x + x @ hessian @ x / 2` over `region`."""

    def __init__(self, problem: Problem) -> None:
        polynomial = problem.objective.polynomial
        assert polynomial is not None
        self.problem, self.size = problem, problem.size
        hessian = np.zeros((self.size,) * 2) if polynomial.hessian is None else dense(polynomial.hessian)
        self.units, self.row_scales, self.weight = _scales(hessian, problem.constraints.dense_matrix)
        self.hessian: Dense = self.weight * self.units[:, None] * hessian * self.units
        self.costs: Vector = self.weight * self.units * polynomial.linear
        self.region = Region.of(problem, self.units, self.row_scales)
        self.most_pivots = _PIVOTS_PER_LIMIT * (len(self.region.lower) + 10)

    def point(self, x: Vector) -> Point:
        return self.problem.point(x * self.units)

    def solved(self, x: Vector, multipliers: Vector, reason: str) -> Ending:
        """`multipliers` are those of the region's limits."""
        return Ending(
            reason, self.point(x), multipliers=multipliers[self.size :] * self.row_scales / self.weight
        )

    def unbounded(self, x: Vector, ray: Vector) -> Ending:
        ray = np.where(np.abs(ray) > 1e-12 * np.abs(ray).max(), ray, 0.0) * self.units
        reason = "the objective improves along an edge that has no end"
        return Ending(reason, self.point(x), ray=ray / np.abs(ray).max())

    def stalled(self, x: Vector) -> Ending:
        return Ending("rounding errors kept the pivots from making progress", self.point(x), failed=True)


def choose(gains: Vector, eligible: Mask, idle_pivots: int, random: np.random.Generator) -> int:
    """The variable to enter."""
    candidates = np.flatnonzero(eligible)
    if idle_pivots > _PATIENCE and idle_pivots % 2:
        return int(random.choice(candidates))
    return int(candidates[gains[candidates].argmax()])


def _scales(hessian: Dense, matrix: Dense) -> tuple[Vector, Vector, float]:
    """Ruiz's equilibration of the optimality conditions, in powers of two so that nothing is rounded."""
    curvatures, sizes = np.diag(hessian), np.abs(matrix)
    curved = curvatures > 0
    units, rows, weight = np.ones(len(hessian)), np.ones(len(matrix)), 1.0
    for _ in range(_SCALING_PASSES):
        rows = 1 / or_one((sizes * units).max(axis=1, initial=0.0))
        if curved.any():
            weight = float(np.exp(-np.log((curvatures * units**2)[curved]).mean()))
        in_rows = (rows[:, None] * sizes).max(axis=0, initial=0.0)
        # Halfway, on a log scale, between what the rows and the curvature ask of each variable.
        asked = np.sqrt(weight * np.abs(curvatures))
        both = np.sqrt(in_rows * asked)
        units = 1 / or_one(np.where(both > 0, both, in_rows + asked))
    units = power_of_two(units)
    rows = power_of_two(1 / or_one((sizes * units).max(axis=1, initial=0.0)))
    return units, rows, float(power_of_two(1 / or_one((curvatures * units**2).max(keepdims=True)))[0])
