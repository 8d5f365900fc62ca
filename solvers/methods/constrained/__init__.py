"""Programs for nonlinear models with constraints."""

from solvers.core.method import Method
from solvers.methods.constrained import (
    approximation_programming,
    complex_method,
    controlled_random_search,
    cutting_planes,
    exponential_penalty,
    feasible_directions,
    flexible_tolerance,
    shifted_penalty,
)

METHODS: tuple[Method, ...] = (
    flexible_tolerance.METHOD,
    complex_method.METHOD,
    controlled_random_search.METHOD,
    approximation_programming.METHOD,
    cutting_planes.METHOD,
    exponential_penalty.METHOD,
    shifted_penalty.METHOD,
    feasible_directions.METHOD,
)
