"""Searches that use the objective's values alone."""

from solvers.core.method import Method

METHODS: tuple[Method, ...] = ()
