"""DUAL: Lemke's dual simplex method."""

from dataclasses import replace

from solvers.core.options import NoOptions
from solvers.core.problem import Problem
from solvers.core.progress import Search, Start
from solvers.methods.linear import revised_simplex
from solvers.methods.linear.dual import Dual
from solvers.methods.linear.narration import narrate, open_tableau


def search(problem: Problem, start: Start, options: NoOptions) -> Search:
    tableau = open_tableau(problem, start)
    return (yield from narrate(problem, tableau, Dual(tableau).pivots()))


METHOD = replace(
    revised_simplex.METHOD,
    name="DUAL",
    description="dual simplex method",
    suits="Linear models that meet demands at least cost; it nears the answer from outside the constraints.",
    search=search,
    aliases=("dual simplex", "DUALP"),
)
