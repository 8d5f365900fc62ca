"""Methods that choose a direction of descent, and then a step along it."""

from solvers.core.method import Method
from solvers.methods.descent import (
    accelerated_gradient,
    conjugate_directions,
    davidon_fletcher_powell,
    difference_metrics,
    dog_leg,
    factored_quasi_newton,
    fletcher_reeves,
    newton,
    parallel_tangents,
    switching_metric,
)

METHODS: tuple[Method, ...] = (
    conjugate_directions.METHOD,
    accelerated_gradient.METHOD,
    parallel_tangents.METHOD,
    fletcher_reeves.CGD,
    fletcher_reeves.VA08A,
    davidon_fletcher_powell.METHOD,
    difference_metrics.ALVAM,
    switching_metric.METHOD,
    dog_leg.METHOD,
    factored_quasi_newton.METHOD,
    difference_metrics.VA10A,
    newton.METHOD,
)
