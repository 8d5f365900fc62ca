"""QWOLF: Wolfe's simplex method for quadratic programs (1959).

The short form drives artificial variables out of the Kuhn-Tucker conditions. That is sure to succeed only
for a positive definite Hessian. Where it stalls, the long form first meets the conditions without the
objective's linear term, and then raises that term's weight from nothing to its full size.
"""

import math
from collections.abc import Callable, Generator

import numpy as np

from solvers.core.arrays import Vector
from solvers.core.functions import Degree
from solvers.core.method import Family, Method, Takes
from solvers.core.options import NoOptions
from solvers.core.problem import Problem
from solvers.core.progress import Ending, Iterate, Search, Start
from solvers.methods.quadratic.conditions import Conditions
from solvers.methods.quadratic.program import QuadraticProgram, choose, obstacle
from solvers.methods.quadratic.region import enter

# Relative to the terms of the conditions: where the pivots stop, and what is accepted if they stall.
_MET = 1e-14
_NEARLY_MET = 1e-10


def search(problem: Problem, start: Start, options: NoOptions) -> Search:
    first = yield from enter(problem, start.point)
    if isinstance(first, Ending):
        return first
    program = QuadraticProgram(problem)
    conditions = Conditions(program, first.x / program.units, with_linear_term=True)
    if not (yield from _remove_artificials(conditions, "short form", start.random)):
        note = (
            "Wolfe's short form stalled, as it can when the Hessian is singular, so the long form took over."
        )
        yield Iterate(program.point(conditions.x), "drop the linear term", note)
        conditions = Conditions(program, conditions.x, with_linear_term=False)
        if not (yield from _remove_artificials(conditions, "long form", start.random)):
            return program.stalled(conditions.x)
        if ending := (yield from _raise_weight(conditions, start.random)):
            return ending
    return program.solved(conditions.x, conditions.values[conditions.w], "the Kuhn-Tucker conditions are met")


def _remove_artificials(
    conditions: Conditions, phase: str, random: np.random.Generator
) -> Generator[Iterate, None, bool]:
    costs = np.zeros(len(conditions.values))
    costs[conditions.a] = 1.0
    yield from _simplex(conditions, costs, lambda: conditions.unmet() <= _MET, phase, random)
    return conditions.unmet() <= _NEARLY_MET


def _raise_weight(
    conditions: Conditions, random: np.random.Generator
) -> Generator[Iterate, None, Ending | None]:
    program, weight, full = conditions.program, conditions.t, conditions.full_weight
    conditions.upper[conditions.a], conditions.upper[weight] = 0.0, full
    # Wolfe's cost is minus the weight. The linear term never rises along with the weight, and adding it
    # lets the pivots cross a flat stretch, where the weight cannot grow until x has moved.
    costs = np.zeros(len(conditions.values))
    costs[: program.size], costs[weight] = conditions.linear_term, -1.0

    def is_full() -> bool:
        return bool(conditions.values[weight] >= full * (1 - _MET))

    ray = yield from _simplex(conditions, costs, is_full, "long form, raising the weight", random)
    if ray is not None:
        return program.unbounded(conditions.x, ray)
    return None if conditions.values[weight] >= full * (1 - _NEARLY_MET) else program.stalled(conditions.x)


def _simplex(
    conditions: Conditions,
    costs: Vector,
    is_done: Callable[[], bool],
    phase: str,
    random: np.random.Generator,
) -> Generator[Iterate, None, Vector | None]:
    """Lowers the cost for as long as an allowed pivot can. Returns the direction of an edge without end."""
    program, idle = conditions.program, 0
    for _ in range(program.most_pivots):
        reduced, eligible = conditions.gains(costs)
        if is_done() or not eligible.any():
            break
        entering = choose(np.abs(reduced), eligible, idle, random)
        edge = conditions.edge(entering, -np.sign(reduced[entering]))
        if edge.length == math.inf:
            return edge.rates[: program.size]
        conditions.pivot(edge)
        idle = 0 if edge.length > 0 else idle + 1
        enters, leaves = conditions.name(entering), conditions.name(edge.leaving)
        action = f"{enters} moves to its limit" if enters == leaves else f"{enters} enters, {leaves} leaves"
        yield Iterate(program.point(conditions.x), f"{phase}: {action}")
    conditions.invert()
    return None


METHOD = Method(
    "QWOLF",
    Family.QUADRATIC,
    "Wolfe's simplex method for quadratic programs",
    "A convex quadratic objective under linear constraints; it pivots on the optimality conditions.",
    search,
    aliases=("Wolfe",),
    takes=Takes.LINEAR_CONSTRAINTS,
    degree=Degree.QUADRATIC,
    further_obstacle=obstacle,
)
