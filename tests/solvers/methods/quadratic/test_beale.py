from itertools import pairwise

import numpy as np
import pytest

from solvers.methods.quadratic.beale import METHOD
from tests.solvers.methods.quadratic.programs import program, random_program, run_through


def test_the_path_of_the_textbook_example():
    # Minimize -6x + 2x^2 - 2xy + 2y^2 with x + y <= 2 and x, y >= 0.
    problem = program([[4.0, -2], [-2, 4]], [-6, 0], [[1, 1]], [-np.inf], [2], [0, 0], [np.inf, np.inf])
    _, iterates = run_through(problem, METHOD)
    path = np.array([iterate.point.x for iterate in iterates])
    assert path == pytest.approx(np.array([[1.5, 0], [5 / 3, 1 / 3], [1.5, 0.5]]))
    assert [iterate.action for iterate in iterates] == [
        "x[1] enters, its derivative u1 is held at 0",
        "x[2] enters, r1 leaves",
        "u1 enters, its derivative u2 is held at 0",
    ]


def test_free_variables_make_the_moves_conjugate():
    factor, free = np.random.default_rng(0).standard_normal((9, 6)), np.full(6, np.inf)
    hessian = factor.T @ factor
    _, iterates = run_through(program(hessian, np.ones(6), [], [], [], -free, free), METHOD)
    moves = np.diff([np.zeros(6), *(iterate.point.x for iterate in iterates)], axis=0)
    products = moves @ hessian @ moves.T
    assert len(moves) == 6
    assert products == pytest.approx(np.diag(np.diag(products)), abs=1e-12)


def test_no_step_goes_uphill():
    for seed in range(30):
        _, iterates = run_through(random_program(seed), METHOD)
        assert all(later.point.value <= earlier.point.value + 1e-9 for earlier, later in pairwise(iterates))
