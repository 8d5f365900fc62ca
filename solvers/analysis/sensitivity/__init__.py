"""SENSE: what each limit is worth and how far that holds, and how far each cost can move."""

from solvers.analysis.sensitivity.analysis import analyse

__all__ = ["analyse"]
