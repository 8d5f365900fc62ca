"""Programs for linear models."""

from solvers.core.method import Method

METHODS: tuple[Method, ...] = ()
