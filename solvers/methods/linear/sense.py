"""SENSE: LPM, followed by the analysis of its answer's prices and ranges."""

from dataclasses import replace

from solvers.core.options import NoOptions
from solvers.core.problem import Problem
from solvers.core.progress import Search, Start
from solvers.methods.linear import revised_simplex


def search(problem: Problem, start: Start, options: NoOptions) -> Search:
    ending = yield from revised_simplex.search(problem, start, options)
    return replace(ending, wants_sensitivity=True)


METHOD = replace(
    revised_simplex.METHOD,
    name="SENSE",
    description="LPM, then shadow prices and ranges of right-hand sides and costs",
    suits="Linear models, to learn what each limit is worth and how far the data may change.",
    search=search,
    aliases=("sensitivity",),
)
