"""A quick, unchecked descent, for stages that need hundreds of them."""

from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np

from solvers.core.follow import exhaust
from solvers.core.problem import Problem
from solvers.core.progress import Iterate, Point, Start
from solvers.methods.engines import scipy_common, scipy_slsqp
from solvers.strategy.answer import behind
from solvers.strategy.effort import cost
from solvers.strategy.ladder import is_fit, ladder
from solvers.strategy.local import descend, restore
from solvers.strategy.scaling import Scaled, units_at

_STEPS = 60
_STEPS_FOR_EACH_VARIABLE = 5
_MOST_STEPS = 300
_RESTORING_STEPS = 30
# Up to this cost a whole descent is over before anyone could wait for it.
_UNSEEN_COST = 6


@dataclass(frozen=True)
class Landing:
    point: Point
    has_converged: bool


def quick_descent(problem: Problem, start: Start, waiting: Iterate) -> Generator[Iterate, None, Landing]:
    """Where a descent takes long, `waiting` is yielded at each step so that the run can be paused."""
    search = _descent(problem, start)
    if cost(problem) <= _UNSEEN_COST:
        return exhaust(search)
    return (yield from behind(waiting, search))


def _descent(problem: Problem, start: Start) -> Generator[Iterate, None, Landing]:
    if start.point.value + start.point.violation == np.inf:
        return Landing(start.point, False)
    landing = yield from _minimize(problem, start)
    if landing.point.is_feasible or not problem.has_rows:
        return landing
    point = yield from restore(problem, start, _RESTORING_STEPS)
    if not point.is_feasible:
        return Landing(point if point.beats(landing.point) else landing.point, False)
    landing = yield from _minimize(problem, replace(start, point=point))
    return landing if landing.point.is_feasible else Landing(point, False)


def _minimize(problem: Problem, start: Start) -> Generator[Iterate, None, Landing]:
    steps = min(_STEPS + _STEPS_FOR_EACH_VARIABLE * problem.size, _MOST_STEPS)
    if is_fit(problem) or cost(problem) > _UNSEEN_COST:
        rung = next(ladder(problem))
        options = replace(rung.options, tolerance=1e-10)
        outcome = yield from descend(problem, start, replace(rung, options=options, iterations=steps))
        return Landing(outcome.point, not (outcome.ending.failed or outcome.ending.was_cut_short))
    # Called without a thread, whose hand-overs would cost more than the steps.
    scaled = Scaled(problem, units_at(problem, start.point))
    taken: list[Iterate] = []
    begin = Start(scaled.inward(start.point), start.random)
    ending = scipy_slsqp.run(scaled.problem, begin, scipy_common.Options(1e-11, steps), taken.append)
    point = scaled.outward(ending.point or begin.point)
    return Landing(point, point.is_feasible and len(taken) < steps - 1)
