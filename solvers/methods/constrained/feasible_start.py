"""Finding a feasible point, for the programs that must start from one."""

from collections.abc import Generator
from dataclasses import replace
from itertools import islice

import numpy as np

from solvers.core.arrays import Vector
from solvers.core.problem import Problem
from solvers.core.progress import Ending, Iterate, Start
from solvers.methods.constrained.restoration import approach, restore
from solvers.methods.constrained.scales import sizes

_ATTEMPTS = 30
# A convex region has no false hollows to be caught in.
_CONVEX_ATTEMPTS = 3
_STEPS = 100


def feasible_start(problem: Problem, start: Start) -> Generator[Iterate, None, Start]:
    """Newton steps on the constraints, from the start and then from random points ever further from it.

    If none of them leads to a feasible point, the start that is returned is the nearest miss.
    """
    best = start.point
    if best.is_feasible:
        # A point from another program may lean on the tolerance.
        polished = problem.point(restore(problem, best.x)) if best.violation else best
        return replace(start, point=polished) if polished.is_feasible else start
    misses = 0
    for attempt in range(_ATTEMPTS):
        point = start.point
        if attempt:
            point = problem.point(_elsewhere(problem, start, reach=0.1 * 1.4**attempt))
            yield Iterate(point, "try another start")
        for x in islice(approach(problem, point.x), _STEPS):
            point = problem.point(x)
            yield Iterate(point, "seek a feasible start")
        if point.is_feasible:
            yield Iterate(point, "feasible start", "The start was not feasible, so a feasible one was found.")
            return replace(start, point=point, basis=None)
        best = point if point.beats(best) else best
        misses += point.value + point.violation < np.inf
        if misses == _CONVEX_ATTEMPTS and problem.constraints.is_convex.all():
            break
    return replace(start, point=best, basis=None)


def no_feasible_start(problem: Problem, start: Start) -> Ending:
    convex = bool(problem.constraints.is_convex.all()) and start.point.value < np.inf
    return Ending("no feasible start was found", start.point, infeasible=convex)


def _elsewhere(problem: Problem, start: Start, reach: float) -> Vector:
    spread = reach * sizes(problem, start.x)
    lower, upper = problem.clip(start.x - spread), problem.clip(start.x + spread)
    return start.random.uniform(lower, upper)
