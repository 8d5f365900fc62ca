import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der, rosen_hess

from solvers import minimize


def bowl(x):
    return (x[0] - 1) ** 2 + (x[1] - 2) ** 2 + 1


def saddle(x):
    return x[0] ** 2 - x[1] ** 2 + x[1] ** 4


@pytest.mark.parametrize(
    ("function", "given", "fault"),
    [
        (bowl, {"jac": lambda x: 2 * x}, "jac does not match fun"),
        (saddle, {"hess": lambda x: 2 * np.eye(2)}, "hess does not match fun"),
        (
            lambda x: x[0] + x[1] ** 2,
            {"constraints": {"type": "ineq", "fun": lambda x: x[0] + x[1], "jac": lambda x: [1, 0]}},
            "a constraint's jac",
        ),
    ],
)
def test_a_wrong_derivative_does_not_earn_a_verdict(function, given, fault):
    result = minimize(function, [0, 0], "SLSQP", **given)
    assert not result.success
    assert fault in result.message


def test_a_true_minimum_is_confirmed_despite_a_wrong_jac():
    assert minimize(bowl, [0, 0], "ALSIM", jac=lambda x: 2 * x).success


@pytest.mark.parametrize(
    ("function", "given"),
    [
        (rosen, {"jac": rosen_der, "hess": rosen_hess}),
        (rosen, {"jac": rosen_der, "hess": rosen_hess, "bounds": [(0.5, 0.5), (-1, 0.1)]}),
        (lambda x: np.abs(x - 1).sum(), {"jac": lambda x: np.sign(x - 1)}),
        (lambda x: 1e9 + (x**4).sum(), {"jac": lambda x: 4 * x**3, "hess": lambda x: np.diag(12 * x**2)}),
    ],
)
def test_right_derivatives_are_not_blamed(function, given):
    assert "match" not in minimize(function, [0.5, -1], "ALSIM", **given).message


@pytest.mark.parametrize("jac", [None, rosen_der])
def test_a_confirmed_minimum_stands_when_the_search_for_others_uses_up_maxfev(jac):
    result = minimize(rosen, [-1.2, 1], jac=jac, options={"maxfev": 600})
    assert (result.success, result.nfev <= 600) == (True, True)
    assert "limit on evaluations" in result.message


@pytest.mark.parametrize(
    ("function", "start", "answer"),
    [
        (lambda x: np.exp(1e7 * x[0]) - 3e7 * x[0], [1e-7], [1e-7 * np.log(3)]),
        (lambda x: rosen(x * [1e9, 1]) + 1, [2e-9, 3], [1e-9, 1]),
        (bowl, [1e-9, 1e-9], [1, 2]),
    ],
)
def test_a_tiny_start_sets_the_differences_only_where_it_is_a_true_size(function, start, answer):
    result = minimize(function, start, options={"effort": "quick"})
    assert result.success
    assert result.x == pytest.approx(answer, rel=1e-4, abs=0)
