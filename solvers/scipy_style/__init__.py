"""Minimizing plain Python functions, with the conventions of `scipy.optimize.minimize`."""

from solvers.scipy_style.minimizing import minimize, scipy_method

__all__ = ["minimize", "scipy_method"]
