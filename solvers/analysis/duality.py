"""Proofs for linear programs: prices that bound the objective, or that show the rows to contradict."""

import numpy as np

from solvers.core.arrays import Vector
from solvers.core.problem import Problem
from solvers.core.progress import Ending, Point
from solvers.core.verdict import Status, Verdict
from solvers.methods.engines.highs_program import Finding, HighsProgram, Region

_GAP = 1e-7
# A reduced cost this small beside the terms that make it up counts as zero.
_CANCELLATION = 1e-10
_ROUNDING = 1e-12


def judge_linear(problem: Problem, point: Point, ending: Ending | None) -> Verdict:
    """Tries the method's prices first. Prices from anywhere will do, as they are verified here."""
    offered = None if ending is None else ending.multipliers
    if offered is not None and (verdict := _proof(problem, point, offered)):
        return verdict
    if ending is not None and ending.was_cut_short:
        return _proof(problem, point, np.zeros(len(problem.constraints))) or Verdict(
            Status.FEASIBLE, "a better one may exist"
        )
    objective = problem.objective.polynomial
    assert objective is not None
    program = HighsProgram(Region.of(problem), problem.meter, objective.linear)
    for tolerance in (1e-7, 1e-10):
        program.set(dual_feasibility_tolerance=tolerance)
        if program.solve() is not Finding.OPTIMAL:
            return Verdict(Status.FEASIBLE, "no prices were found that prove it best")
        if verdict := _proof(problem, point, program.multipliers):
            return verdict
    if objective.value(program.x) < point.value:
        return Verdict(Status.FEASIBLE, "a better point exists", better=program.x)
    return Verdict(Status.FEASIBLE, "no prices were found that prove it best")


def _proof(problem: Problem, point: Point, prices: Vector) -> Verdict | None:
    objective, region = problem.objective.polynomial, Region.of(problem)
    assert objective is not None
    if len(prices) != len(region.row_lower) or not np.isfinite(prices).all():
        return None
    prices, reduced = _priced(region, objective.linear, prices)
    gap = _weighted_slack(prices, region.matrix @ point.x, region.row_lower, region.row_upper)
    gap += _weighted_slack(reduced, point.x, region.lower, region.upper)
    terms = np.abs(objective.linear) @ np.abs(point.x) + np.abs(prices) @ (
        abs(region.matrix) @ np.abs(point.x)
    )
    # Variables may miss zero by rounding, but one huge cost must not excuse a real gap.
    near_zero = min(_ROUNDING * np.abs(objective.linear).max(initial=0) / 100, _GAP)
    allowed = _GAP * min(abs(point.value), terms) + _ROUNDING * terms + near_zero
    if gap > allowed:
        return None
    return Verdict(Status.OPTIMAL, "the model is linear, and its prices prove that", prices, reduced)


def contradicts(region: Region, weights: Vector) -> bool:
    """Whether the rows, summed with these weights, ask for more than the bounds allow (Farkas's lemma)."""
    weights, reduced = _priced(region, np.zeros(len(region.lower)), weights)
    limits = np.concatenate(
        [_pressed(weights, region.row_lower, region.row_upper), _pressed(reduced, region.lower, region.upper)]
    )
    terms = np.concatenate([weights, reduced]) * limits
    return bool(np.isfinite(terms).all() and terms.sum() > 1e-11 * np.abs(terms).sum())


def _priced(region: Region, costs: Vector, prices: Vector) -> tuple[Vector, Vector]:
    """The prices without those that press on a limit that is not there, and the reduced costs."""
    prices = np.where(np.isfinite(_pressed(prices, region.row_lower, region.row_upper)), prices, 0.0)
    reduced = costs - region.matrix.T @ prices
    sizes = abs(region.matrix).T
    terms = np.abs(costs) + sizes @ np.abs(prices)
    # Every price carries rounding from the largest of them.
    noise = _ROUNDING * np.minimum(
        terms.max(initial=0.0), sizes.sum(axis=1) * np.abs(prices).max(initial=0.0)
    )
    return prices, np.where(np.abs(reduced) <= _CANCELLATION * terms + noise, 0.0, reduced)


def _pressed(prices: Vector, lower: Vector, upper: Vector) -> Vector:
    return np.where(prices > 0, lower, np.where(prices < 0, upper, 0.0))


def _weighted_slack(prices: Vector, values: Vector, lower: Vector, upper: Vector) -> float:
    return float(np.abs(prices) @ np.abs(values - _pressed(prices, lower, upper)))
