import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import diags_array

from solvers.core.functions import Function
from tests.solvers.methods.objectives import finished, iterates, problem_of, rosenbrock


def chain(wells):
    """Neighbours pull together, and each variable has wells at -1 and 1 with a hilltop at 0."""

    def gradient(x):
        return 4 * wells * x * (x**2 - 1) - 2 * np.diff(np.diff(x), prepend=0, append=0)

    def hessian(x):
        links, neighbours = np.full(len(x) - 1, -2.0), np.r_[1, np.full(len(x) - 2, 2), 1]
        return diags_array(
            [links, wells * (12 * x**2 - 4) + 2 * neighbours, links], offsets=[-1, 0, 1]
        ).tocsr()

    return Function(lambda x: wells * np.sum((x**2 - 1) ** 2) + np.sum(np.diff(x) ** 2), gradient, hessian)


def test_convergence_is_quadratic():
    errors = [
        abs(step.point.x[0]) for step in iterates("MINIM", problem_of(lambda x: np.exp(x[0]) - x[0], [1]))
    ]
    assert errors[1:4] == pytest.approx([error**2 / 2 for error in errors[:3]], rel=0.15)


def test_an_indefinite_hessian_is_modified():
    steps = iterates("MINIM", problem_of(rosenbrock, [0, 1]))
    assert steps[0].action == "modified Newton step"
    assert steps[-1].action == "Newton step"


@pytest.mark.parametrize(
    ("function", "lower", "least"),
    [
        pytest.param(lambda x: x[0] ** 2 - 2 * x[1] ** 2 + x[1] ** 4, None, -1, id="saddle"),
        pytest.param(lambda x: 4 * x[0] * x[1] + x[0] ** 4 + x[1] ** 4, None, -2, id="oblique saddle"),
        pytest.param(lambda x: (x @ x - 1) ** 2, None, 0, id="hilltop"),
        pytest.param(lambda x: (x @ x - 1) ** 2, [0, 0], 0, id="hilltop in a corner"),
    ],
)
def test_leaves_a_stationary_point_that_is_no_minimum(function, lower, least):
    assert finished("MINIM", problem_of(function, [0, 0], lower)).best.value == pytest.approx(
        least, abs=1e-12
    )


@pytest.mark.parametrize("start", [0, 1])
def test_passes_an_inflection(start):
    function = Function(
        lambda x: 4 * x[0] ** 3 + 3 * x[0] ** 4,
        lambda x: 12 * x**2 * (1 + x),
        lambda x: np.diag(24 * x + 36 * x**2),
    )
    assert finished("MINIM", problem_of(function, [start])).best.x == pytest.approx([-1])


def test_a_hessian_too_large_to_form_is_replaced_by_differences_of_the_gradient():
    function = replace(chain(wells=0.1), hessian=lambda x: diags_array(np.full(len(x), np.nan)).tocsr())
    run = finished("MINIM", problem_of(function, np.linspace(0.2, 3, 500)))
    assert run.best.x == pytest.approx(np.ones(500))
    assert run.iterations < 20


def test_a_hessian_without_values_does_not_stop_it():
    function = Function(lambda x: (x - 3) @ (x - 3), lambda x: 2 * (x - 3), lambda _: np.full((2, 2), np.nan))
    assert finished("MINIM", problem_of(function, [0, 1])).best.x == pytest.approx([3, 3])


@pytest.mark.parametrize("start", [0.0, 0.3])
def test_ten_thousand_variables_need_no_dense_matrix(start):
    function = chain(wells=10.0)
    tracemalloc.start()
    try:
        run = finished("MINIM", problem_of(function, np.full(10_000, start)))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 20e6
    assert np.abs(function.gradient(run.best.x)).max() < 1e-5
    assert np.abs(run.best.x).min() > 0.8
    assert run.iterations < 100
