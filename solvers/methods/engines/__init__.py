"""Other libraries' solvers, under their own names."""

from solvers.core.method import Method

METHODS: tuple[Method, ...] = ()
