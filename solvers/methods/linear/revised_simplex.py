"""LPM: Dantzig's two-phase revised simplex method."""

from solvers.core.functions import Degree
from solvers.core.method import Family, Method, Takes
from solvers.core.options import NoOptions
from solvers.core.problem import Problem
from solvers.core.progress import Search, Start
from solvers.methods.linear.narration import narrate, open_tableau
from solvers.methods.linear.primal import Primal


def search(problem: Problem, start: Start, options: NoOptions) -> Search:
    tableau = open_tableau(problem, start)
    return (yield from narrate(problem, tableau, Primal(tableau).pivots()))


METHOD = Method(
    "LPM",
    Family.LINEAR,
    "two-phase revised simplex method",
    "Linear models of up to a few thousand rows; once feasible, it stays so while it improves.",
    search,
    aliases=("revised simplex", "primal simplex"),
    takes=Takes.LINEAR_CONSTRAINTS,
    degree=Degree.LINEAR,
)
