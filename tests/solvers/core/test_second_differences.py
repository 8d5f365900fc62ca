import numpy as np
import pytest
from scipy.optimize import rosen, rosen_hess

from solvers.core.differences import second_differences


def test_matches_the_hessian_from_few_values_and_within_the_bounds():
    x = np.array([0.5, -1.2, 2.0, 1.0])
    lower, upper = np.array([0.5, -np.inf, 0, 1]), np.array([9, np.inf, 2, 1])
    visited = []

    def function(at):
        visited.append(at)
        return rosen(at)

    hessian = second_differences(function, x, lower, upper)
    assert hessian[:3, :3] == pytest.approx(rosen_hess(x)[:3, :3], rel=1e-3, abs=1e-2)
    assert not hessian[3].any()
    assert len(visited) == 3 * 4 + 1
    assert np.clip(visited, lower, upper) == pytest.approx(np.array(visited), abs=1e-15)


@pytest.mark.parametrize(
    ("function", "bend"),
    [
        (lambda x: (x[0] / 1e9 - 3) ** 2 + 1, 0),
        (lambda x: 1000 + x[0] ** 2, 2),
        (lambda x: 1 + (x[0] > 1e-4), 0),
    ],
)
def test_rounding_does_not_pass_for_a_bend(function, bend):
    endless = np.full(1, np.inf)
    assert second_differences(function, np.zeros(1), -endless, endless).item() == pytest.approx(
        bend, rel=1e-2
    )
