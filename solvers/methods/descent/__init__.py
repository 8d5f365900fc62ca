"""Descent methods: a direction and a line search."""

from solvers.core.method import Method

METHODS: tuple[Method, ...] = ()
