"""Programs for nonlinear models with constraints."""

from solvers.core.method import Method

METHODS: tuple[Method, ...] = ()
