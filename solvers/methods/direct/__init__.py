"""Searches that use the objective's values alone."""

from solvers.core.method import Method
from solvers.methods.direct import hooke_jeeves, nelder_mead, rotating_axes, spherical_search

METHODS: tuple[Method, ...] = (
    hooke_jeeves.METHOD,
    rotating_axes.METHOD,
    nelder_mead.METHOD,
    spherical_search.METHOD,
)
