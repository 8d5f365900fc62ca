"""Programs for linear models."""

from solvers.core.method import Method
from solvers.methods.linear import dantzig_wolfe, dual_simplex, duoplex, revised_simplex, sense
from solvers.methods.linear.program import LinearSolution
from solvers.methods.linear.subroutine import solve_linear

__all__ = ["METHODS", "LinearSolution", "solve_linear"]

METHODS: tuple[Method, ...] = (
    revised_simplex.METHOD,
    dual_simplex.METHOD,
    duoplex.METHOD,
    dantzig_wolfe.METHOD,
    sense.METHOD,
)
