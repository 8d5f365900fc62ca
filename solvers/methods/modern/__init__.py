"""General methods that SCOOP did not have, and on which `auto` draws."""

from solvers.core.method import Method
from solvers.methods.modern import differential_evolution, interior_point, levenberg_marquardt

METHODS: tuple[Method, ...] = (
    interior_point.METHOD,
    levenberg_marquardt.METHOD,
    differential_evolution.METHOD,
)
