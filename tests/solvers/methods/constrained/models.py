"""Models and helpers that the tests of the constrained programs share."""

from functools import cache

import numpy as np
import pytest

import solvers
from solvers import catalogue
from solvers.core.method import Family
from solvers.core.progress import Start
from solvers.solving import begin
from tests.samples import REPORT

PROGRAMS = [method for method in catalogue.METHODS if method.family is Family.CONSTRAINED]
WILDE_OPTIMUM = -23.7222205
# The point of the unit disc nearest to (2, 1), at a squared distance of 6 - 2 sqrt(5).
DISC = "minimize (x-2)^2 + (y-1)^2; x^2 + y^2 <= 1"
DISC_OPTIMUM = 6 - 2 * 5**0.5

every_program = pytest.mark.parametrize("name", [method.name for method in PROGRAMS])
parse = cache(solvers.parse)


@cache
def report(name):
    return solvers.read(REPORT / f"{name}.scoop")


def fitting(models):
    """Each program with each of the named model texts that it takes."""
    return [
        pytest.param(method.name, key, id=f"{method.name}-{key}")
        for key, (text, *_) in models.items()
        for method in PROGRAMS
        if not method.obstacle(parse(text).problem)
    ]


def trace(model, name, **settings):
    """The finished run, and all its iterates."""
    run = begin(model.problem, name, **settings)
    iterates = list(iter(run.step, None))
    assert "broke down" not in run.ending.reason
    return run, iterates


def start_of(problem, *x):
    return Start(problem.point(np.array(x, dtype=float)), np.random.default_rng(0))
