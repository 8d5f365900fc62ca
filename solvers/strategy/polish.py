"""Newton's method on the limits that bind, to take a nearly optimal point to the last digits."""

import numpy as np

from solvers.core.arrays import Mask, Matrix, Vector
from solvers.core.problem import Problem
from solvers.core.progress import Point
from solvers.methods.modern.barrier import lagrangian_hessian
from solvers.methods.modern.kkt import System, convexified
from solvers.methods.modern.violations import jacobian_of

# All in the units of a scaled problem.
_BINDING = 1e-7
_REACH = 1.0
_ROUNDING = 1e-15
_STEPS = 60
_RELEASES = 5


def polish(problem: Problem, point: Point) -> Point:
    """For a scaled problem. Gives back the same point unless the polished one is as good and as feasible."""
    rows, values = problem.constraints, problem.rows(point.x)
    row_side = _sides(values, rows.lower, rows.upper)
    bound_side = _sides(point.x, problem.lower, problem.upper)
    binding, held = (row_side != 0) | rows.is_equality, (bound_side != 0) | (problem.lower == problem.upper)
    gradient, jacobian = problem.gradient(point.x), jacobian_of(problem, point.x)
    weights = np.zeros(len(rows))
    for _ in range(_RELEASES):
        weights = _weights(gradient, jacobian, binding, ~held)
        # A limit that pulls the point towards itself does not bind.
        loose_rows = binding & ~rows.is_equality & (weights * row_side < -_BINDING)
        pull = (gradient + jacobian.T @ weights) * bound_side
        loose_bounds = held & (problem.lower < problem.upper) & (pull > _BINDING)
        if not (loose_rows.any() or loose_bounds.any()):
            break
        binding, held = binding & ~loose_rows, held & ~loose_bounds
    x = np.where(held, np.where(bound_side > 0, problem.upper, problem.lower), point.x)
    x = _newton(problem, x, weights, binding, np.where(row_side > 0, rows.upper, rows.lower), ~held)
    if np.array_equal(x, point.x):
        return point
    polished = problem.point(x)
    # What the rough point gained by leaning on its constraints must be given back.
    allowance = 2 * float(np.abs(weights) @ rows.violations(values)) + 1e-13 * abs(point.value)
    allowance += _ROUNDING * float(np.abs(gradient) @ np.abs(x))
    is_as_good = polished.value <= point.value + allowance
    return polished if is_as_good and polished.violation <= max(point.violation, 1e-13) else point


def _sides(values: Vector, lower: Vector, upper: Vector) -> Vector:
    """1 at the upper limit, -1 at the lower, and 0 between them."""
    to_lower, to_upper = values - lower, upper - values
    return np.where(np.minimum(to_lower, to_upper) <= _BINDING, np.where(to_upper < to_lower, 1.0, -1.0), 0.0)


def _weights(gradient: Vector, jacobian: Matrix, binding: Mask, free: Mask) -> Vector:
    """Those that bring `gradient + weights @ jacobian` nearest to zero."""
    weights = np.zeros(len(binding))
    if binding.any() and free.any():
        system = System(None, jacobian[binding][:, free], np.ones(int(free.sum())), 1e-13)
        if system.is_solvable:
            weights[binding] = system.solve(-gradient[free], weights[binding])[1]
    return weights


def _newton(
    problem: Problem, x: Vector, weights: Vector, binding: Mask, limits: Vector, free: Mask
) -> Vector:
    """Steps for as long as each is shorter than the one before."""
    weights, longest = weights.copy(), _REACH
    for _ in range(_STEPS if free.any() else 0):
        jacobian = jacobian_of(problem, x)
        slope = (problem.gradient(x) + jacobian.T @ weights)[free]
        gap = (problem.rows(x) - limits)[binding]
        curves = lagrangian_hessian(problem, x, weights)[free][:, free]
        system, shift = convexified(
            curves, jacobian[binding][:, free], np.zeros(len(slope)), 1e-13, 1e-10, 1e-5
        )
        if system is None:
            break
        step, change = system.solve(-slope, -gap)
        length = float(np.abs(step).max())
        if not length < longest:
            break
        moved = x.copy()
        moved[free] += step
        x, weights[binding], longest = problem.clip(moved), weights[binding] + change, 0.95 * length
        if length <= 1e-11 or (shift and length <= 1e-7):
            break
    return x
