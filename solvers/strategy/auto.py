"""`auto`: follows the problem's plan, checks the answer, and looks further unless it is proved."""

from dataclasses import dataclass, replace

from solvers.core.follow import start_at, translate
from solvers.core.method import Family, Method, Takes
from solvers.core.options import option
from solvers.core.problem import Problem, Reformulation
from solvers.core.progress import Ending, Iterate, Search, Start
from solvers.strategy.answer import announced
from solvers.strategy.effort import EFFORTS
from solvers.strategy.equations import solve_equations
from solvers.strategy.footing import find_footing
from solvers.strategy.global_phase import look_further
from solvers.strategy.goals import ranked_search, with_options
from solvers.strategy.local import projected, rewritten, settle
from solvers.strategy.plan import Kind, kind_of
from solvers.strategy.whole_numbers import solve_whole_numbers

_DONE = "no further search was needed"


@dataclass(frozen=True)
class Options:
    effort: str = option("normal", "How long to look for better minima.", choices=tuple(EFFORTS))


def search(problem: Problem, start: Start, options: Options) -> Search:
    kind, effort = kind_of(problem), EFFORTS[options.effort]
    if kind is Kind.RANKED:
        return (yield from ranked_search(problem, start, with_options(METHOD, options)))
    if not start.point.has_values:
        start = replace(start, point=(yield from find_footing(problem, start, effort)))
        if not start.point.has_values:
            return Ending("a start where they have values would help", start.point)
    if problem.has_integers and (smooth := rewritten(problem)):
        return (yield from _without_kinks(problem, smooth, start, options))
    if problem.has_integers:
        answer = yield from solve_whole_numbers(problem, start, effort)
    elif kind is Kind.EQUATIONS:
        answer = yield from solve_equations(problem, start, effort)
    else:
        answer = yield from settle(problem, start)
    if answer.is_confirmed:
        yield announced(problem, answer)
    elif answer.is_final:
        note = f"After {answer.method}, the check showed the model to be {answer.verdict.status}."
        yield Iterate(answer.point, answer.verdict.status, note, answer.method)
    if problem.has_integers:
        return answer.ending()
    if answer.is_final or kind in (Kind.LINEAR, Kind.EQUATIONS) or (problem.lower == problem.upper).all():
        return answer.ending(_DONE if answer.is_final else "every method was tried")
    answer, minima = yield from look_further(problem, start, answer, effort)
    reason = _DONE if answer.is_final else "the search for a better answer was over"
    return replace(answer.ending(reason), minima=minima)


def _without_kinks(problem: Problem, smooth: Reformulation, start: Start, options: Options) -> Search:
    inner = search(smooth.problem, start_at(smooth.problem, smooth.lift(start.x), start), options)
    ending = yield from translate(inner, lambda iterate: projected(problem, iterate))
    return Ending(
        ending.reason,
        ending.point and problem.point(ending.point.x[: problem.size]),
        ray=None if ending.ray is None else ending.ray[: problem.size],
        infeasible=ending.infeasible,
        bound=ending.bound,
    )


METHOD = Method(
    "auto",
    Family.STRATEGY,
    "chooses the methods, checks the answer, and looks for better minima",
    "Any model. Choose it unless you want to watch one method at work.",
    search,
    Options,
    takes=Takes.EVERYTHING,
    derivatives=2,
)
