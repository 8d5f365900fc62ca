"""MAP's linear program, and what it does when the tangents admit no point within the move limits."""

from dataclasses import dataclass

import numpy as np

from solvers.core.arrays import Vector
from solvers.core.problem import Problem
from solvers.core.progress import Point
from solvers.methods.constrained.restoration import Tangents
from solvers.methods.constrained.scales import finite, lengths, sizes
from solvers.methods.linear import solve_linear


@dataclass(frozen=True)
class Move:
    problem: Problem
    x: Vector
    gain: float
    """The fall in `merit` that the tangents predict."""
    weights: Vector
    """The price of each row's violation."""
    multipliers: Vector | None
    """None where the tangents could not all be met; then violation alone counts."""

    @property
    def is_consistent(self) -> bool:
        return self.multipliers is not None

    def merit(self, point: Point) -> float:
        merit = point.value if self.is_consistent or point.value == np.inf else 0.0
        if point.violation:
            merit += float(self.weights @ self.problem.constraints.violations(self.problem.rows(point.x)))
        return merit


def best_move(problem: Problem, point: Point, gradient: Vector, limits: Vector) -> Move | None:
    """Solves (4-5), in units of the move limits so that its accuracy grows as they shrink."""
    if not point.value + point.violation < np.inf:
        return None
    here = Tangents.at(problem, point.x, limits)
    least, most = np.clip(here.room(), -1.0, 1.0)
    slope = finite(gradient) * limits
    steepness = lengths(slope)
    lower, upper = here.limits()
    # A row that is met but for rounding must not ask for more than the limits allow.
    met = here.distances(here.values) <= 10 * here.noise()
    lower, upper = np.where(met, np.minimum(lower, 0), lower), np.where(met, np.maximum(upper, 0), upper)
    found = solve_linear(slope / steepness, here.slopes, lower, upper, least, most, meter=problem.meter)
    broken = problem.constraints.violations(here.values)
    norm = lengths(here.slopes * here.norm[:, None] * sizes(problem, point.x) / limits)
    if found.status == "optimal":
        step = _without_idle_moves(found.x, slope, here)
        multipliers = found.multipliers * steepness / here.norm
        # Above the multipliers, the merit is least at the answer; the rest keeps every row in view.
        price = np.abs(multipliers) * norm
        weights = (
            2 * price
            + 0.1 * price.max(initial=0.0)
            + 0.01 * np.abs(slope / limits * sizes(problem, point.x)).max()
        ) / norm
        rise, relief = slope @ step, weights @ broken
        if 0 < relief < 2 * rise:
            weights = weights * 2 * rise / relief
        return Move(problem, here.moved(step), float(weights @ broken - rise), weights, multipliers)

    count, size = here.slopes.shape
    prices = here.norm / norm
    elastic = np.hstack([here.slopes, np.eye(count), -np.eye(count)])
    # The objective only chooses among moves that do about as much for the violation.
    costs = np.concatenate([1e-6 * slope / steepness, np.tile(prices / prices.max(initial=0.0), 2)])
    least, most = np.append(least, np.zeros(2 * count)), np.append(most, np.full(2 * count, np.inf))
    found = solve_linear(costs, elastic, lower, upper, least, most, meter=problem.meter)
    if found.status != "optimal":
        return None
    gain = float((broken / norm).sum() - np.tile(prices, 2) @ found.x[size:])
    return Move(problem, here.moved(_without_idle_moves(found.x[:size], slope, here)), gain, 1 / norm, None)


def _without_idle_moves(step: Vector, slope: Vector, here: Tangents) -> Vector:
    """The simplex method leaves a variable that nothing depends on at one of its limits."""
    return np.where((slope != 0) | here.slopes.any(axis=0), step, 0.0)
