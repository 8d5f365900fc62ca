"""Programs for nonlinear models with constraints."""

from solvers.core.method import Method
from solvers.methods.constrained import (
    approximation_programming,
    complex_method,
    controlled_random_search,
    feasible_directions,
    flexible_tolerance,
)

METHODS: tuple[Method, ...] = (
    flexible_tolerance.METHOD,
    complex_method.METHOD,
    controlled_random_search.METHOD,
    approximation_programming.METHOD,
    feasible_directions.METHOD,
)
