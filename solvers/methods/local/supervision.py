"""The options and limits that all these searches have, and the end of one that does not converge."""

from contextlib import closing

import numpy as np

from solvers.core.arrays import Vector
from solvers.core.options import option
from solvers.core.problem import Problem
from solvers.core.progress import Ending, Search, Start

# A search has run away once it is this many times farther out than its start, or about to overflow.
_FAR = 1e20
_DEEP = -1e250
_MOST_DENSE_VARIABLES = 3000


def step_option(default: float) -> float:
    return option(default, "the first step, as a fraction of each variable's size", above=0)


def tolerance_option(default: float) -> float:
    return option(default, "ends when steps change no variable by more than this fraction", above=0, below=1)


def patience_option(default: int) -> int:
    return option(default, "gives up after this many iterations for each variable, and one more", at_least=1)


def too_many_for_a_matrix(problem: Problem) -> str:
    if problem.size <= _MOST_DENSE_VARIABLES:
        return ""
    return f"more than {_MOST_DENSE_VARIABLES:,} variables, as it keeps a full square matrix"


def supervise(search: Search, problem: Problem, start: Start, patience: int) -> Search:
    """Passes the iterates on, until the search ends, runs away or has had its share of iterations."""
    far = _FAR**2 * max(float(start.x @ start.x), 1.0)
    earlier = latest = start.point
    with closing(search):
        if not (problem.lower < problem.upper).any():
            return Ending("no variable is free to move")
        for _ in range(patience * (problem.size + 1)):
            try:
                iterate = next(search)
            except StopIteration as stop:
                ending: Ending = stop.value
                return ending
            yield iterate
            if iterate.point.value < latest.value:
                earlier, latest = latest, iterate.point
                if latest.value < _DEEP or latest.x.dot(latest.x) > far:
                    ray = _ray(problem, latest.x - earlier.x)
                    return Ending("the objective kept falling as the search ran away", latest, ray=ray)
    return Ending("it was still creeping on when its patience ran out")


def _ray(problem: Problem, step: Vector) -> Vector | None:
    """The step without the variables that a bound will stop, or that merely follow a valley's floor."""
    step = np.where(np.isinf(np.where(step > 0, problem.upper, problem.lower)), step, 0.0)
    longest = np.abs(step).max()
    return np.where(np.abs(step) > 1e-6 * longest, step / longest, 0.0) if longest > 0 else None
