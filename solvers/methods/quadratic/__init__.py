"""Programs for a quadratic objective under linear constraints."""

from solvers.core.method import Method

METHODS: tuple[Method, ...] = ()
