"""Restates a problem in units in which its variables, objective and rows are all of size about 1.

The units come from the derivatives at a point, so the result is much the same whatever units the user chose.
They are powers of two, which change no digit.
"""

from dataclasses import dataclass, replace

import numpy as np

from solvers.core.arrays import Matrix, Vector, sparse
from solvers.core.functions import Function, VectorFunction
from solvers.core.problem import Objective, Problem
from solvers.core.progress import Point
from solvers.methods.modern.matrices import cleaned, rescaled
from solvers.methods.modern.violations import jacobian_of

# On a plateau the derivatives would suggest a unit far beyond any sensible step.
_MOST_TIMES_ITS_VALUE = 10.0
_LARGEST_UNIT_AT_ZERO = 1e9
_LARGEST_EXPONENT = 300


@dataclass(frozen=True)
class Units:
    variables: Vector
    objective: float
    rows: Vector


def units_at(problem: Problem, point: Point, variables: Vector | None = None, curved: bool = True) -> Units:
    """With units for the variables given, only the others are chosen. `curved` heeds second derivatives."""
    x = point.x
    slopes = np.abs(cleaned(problem.gradient(x)))
    has_curves = curved and problem.objective.hessian is not None
    curves = np.abs(cleaned(problem.hessian(x).diagonal())) if has_curves else np.zeros(problem.size)
    jacobian = abs(cleaned(jacobian_of(problem, x)))
    if variables is None:
        variables = _natural_lengths(problem, point, slopes, curves, jacobian)
    variables = _power_of_two(variables)
    moving = variables * (problem.lower < problem.upper)
    objective = max((slopes * moving).max(initial=0.0), (curves * moving**2).max(initial=0.0))
    rows = _largest(rescaled(jacobian, None, moving), axis=1)
    objective = float(_power_of_two(np.array([objective or abs(point.value)]))[0])
    return Units(variables, objective, _power_of_two(rows))


def plain_lengths(problem: Problem, x: Vector) -> Vector:
    """Units that trust the user's own, for when the derivatives mislead."""
    return np.minimum(np.maximum(np.abs(x), 1.0), problem.upper - problem.lower)


def _natural_lengths(
    problem: Problem, point: Point, slopes: Vector, curves: Vector, jacobian: Matrix
) -> Vector:
    """How far each variable must move to matter, in some formula, as much as all of them do now."""
    size = np.abs(point.x)
    terms = float(slopes @ size + curves @ size**2 / 2)
    if not terms > 1e-8 * abs(point.value):
        terms = abs(point.value) or float(cleaned(slopes**2 / curves).max(initial=0.0))
    influence = np.maximum(slopes / terms, np.sqrt(curves / (2 * terms))) if terms else np.zeros(len(size))
    if problem.has_rows:
        row_terms = jacobian @ size + problem.constraints.violations(problem.rows(point.x))
        shares = rescaled(jacobian, cleaned(1 / row_terms), np.ones(len(size)))
        influence = np.maximum(influence, _largest(shares, axis=0))
    longest = np.where(size > 0, np.maximum(_MOST_TIMES_ITS_VALUE * size, 1.0), _LARGEST_UNIT_AT_ZERO)
    lengths = np.where(influence > 0, np.minimum(1 / influence, longest), np.where(size > 0, size, 1.0))
    return np.minimum(lengths, problem.upper - problem.lower)


def _largest(matrix: Matrix, axis: int) -> Vector:
    if isinstance(matrix, np.ndarray):
        return np.asarray(matrix.max(axis=axis, initial=0.0))
    if not min(matrix.shape):
        return np.zeros(matrix.shape[1 - axis])
    return np.asarray(matrix.max(axis=axis).toarray()).ravel()


def _power_of_two(sizes: Vector) -> Vector:
    exponents = np.round(np.log2(np.where((sizes > 0) & (sizes < np.inf), sizes, 1.0)))
    return np.asarray(2.0 ** np.clip(exponents, -_LARGEST_EXPONENT, _LARGEST_EXPONENT))


class Scaled:
    """A smooth or kinked continuous problem in other units. Evaluations count on the original's meter."""

    def __init__(self, original: Problem, units: Units) -> None:
        self._original, self.units = original, units
        rows, unit, per_row = original.constraints, units.variables, 1 / units.rows
        linear = rows.linear_count
        scaled_rows = rows
        if original.has_rows:
            scaled_rows = replace(
                rows,
                lower=rows.lower * per_row,
                upper=rows.upper * per_row,
                matrix=sparse(rescaled(rows.matrix, per_row[:linear], unit)) if linear else rows.matrix,
                nonlinear=rows.nonlinear and _scaled_rows(rows.nonlinear, unit, per_row[linear:]),
            )
        self.problem = replace(
            original,
            objectives=(Objective(_scaled_objective(original.objective, unit, 1 / units.objective)),),
            lower=original.lower / unit,
            upper=original.upper / unit,
            constraints=scaled_rows,
            without_kinks=None,
        )

    def inward(self, point: Point) -> Point:
        return self.problem.point(point.x / self.units.variables, point.value / self.units.objective)

    def outward(self, point: Point) -> Point:
        return self._original.point(point.x * self.units.variables, point.value * self.units.objective)


def _scaled_objective(function: Function, unit: Vector, factor: float) -> Function:
    value, gradient, hessian, both = function.value, function.gradient, function.hessian, factor * unit
    return Function(
        lambda y: factor * value(y * unit),
        None if gradient is None else lambda y: both * gradient(y * unit),
        None if hessian is None else lambda y: rescaled(hessian(y * unit), both, unit),
    )


def _scaled_rows(function: VectorFunction, unit: Vector, factors: Vector) -> VectorFunction:
    values, jacobian, hessian = function.values, function.jacobian, function.hessian
    return VectorFunction(
        function.size,
        lambda y: factors * values(y * unit),
        None if jacobian is None else lambda y: rescaled(jacobian(y * unit), factors, unit),
        None if hessian is None else lambda y, w: rescaled(hessian(y * unit, w * factors), unit, unit),
    )
