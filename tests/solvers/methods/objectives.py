"""Python functions as problems, for the tests of the unconstrained programs."""

from dataclasses import replace

import numpy as np

from solvers.core.functions import Function
from solvers.core.problem import Problem
from solvers.core.run import Run
from solvers.methods.unconstrained import find


def rosenbrock(x):
    return 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2


def problem_of(function, start, lower=None, upper=None):
    """A plain function gets its gradient by a complex step, which is exact for analytic ones."""
    if not isinstance(function, Function):
        value = function
        function = Function(
            value, lambda x: np.array([value(x + 1e-40j * axis).imag * 1e40 for axis in np.eye(len(x))])
        )
    lower, upper = (None if side is None else np.array(side, dtype=float) for side in (lower, upper))
    return replace(Problem.of(function, len(start), lower, upper), start=np.array(start, dtype=float))


def quadratic(size, seed=0):
    """A convex quadratic with distinct eigenvalues, and its minimum, where it is 0."""
    random = np.random.default_rng(seed)
    axes = np.linalg.qr(random.standard_normal((size, size))).Q
    hessian, centre = axes * np.geomspace(1, 30, size) @ axes.T, random.uniform(-2, 2, size)
    return (
        Function(
            lambda x: (x - centre) @ hessian @ (x - centre) / 2,
            lambda x: hessian @ (x - centre),
            lambda _: hessian,
        ),
        centre,
    )


def started(name, problem, seed=0, **options):
    method = find(name)
    return Run(problem, method, method.configure(options), seed=seed)


def finished(name, problem, **options):
    run = started(name, problem, **options)
    while run.step():
        pass
    assert not run.ending.failed, run.ending.reason
    return run


def iterates(name, problem, **options):
    return list(iter(started(name, problem, **options).step, None))
