"""Programs for a quadratic or a general objective under linear constraints."""

from solvers.core.method import Method
from solvers.methods.quadratic import beale, keele, wolfe

METHODS: tuple[Method, ...] = (beale.METHOD, wolfe.METHOD, keele.METHOD)
