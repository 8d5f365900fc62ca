import numpy as np
import pytest

from solvers.methods.quadratic.conditions import Conditions
from solvers.methods.quadratic.wolfe import METHOD
from tests.solvers.methods.quadratic.programs import program, random_program, run_through


def test_the_short_form_is_enough_for_a_definite_hessian():
    problem = program([[4.0, -2], [-2, 4]], [-6, 0], [[1, 1]], [-np.inf], [2], [0, 0], [np.inf, np.inf])
    run, iterates = run_through(problem, METHOD)
    assert run.best.x == pytest.approx([1.5, 0.5])
    assert all(iterate.action.startswith("short form") for iterate in iterates)
    assert "artificial x[1] leaves" in " ".join(iterate.action for iterate in iterates)


def test_the_long_form_takes_over_for_a_singular_one():
    problem = program(np.diag([2.0, 0]), [0, -2], [[-1, 1]], [-np.inf], [3], [0, 0], [np.inf, np.inf])
    run, iterates = run_through(problem, METHOD)
    assert run.best.x == pytest.approx([1, 4])
    assert "long form" in run.notes[0]
    assert "raising the weight" in iterates[-1].action


def test_every_pivot_keeps_the_equations_and_complementarity(monkeypatch):
    pivot, checked = Conditions.pivot, []

    def checked_pivot(self, edge):
        pivot(self, edge)
        z, w, region = self.values[self.z], self.values[self.w], self.program.region
        assert np.abs(self.matrix @ self.values).max() < 1e-8
        assert (z - region.lower)[w > 1e-9] == pytest.approx(0, abs=1e-9)
        assert (region.upper - z)[w < -1e-9] == pytest.approx(0, abs=1e-9)
        checked.append(edge)

    monkeypatch.setattr(Conditions, "pivot", checked_pivot)
    assert not any(run_through(random_program(seed), METHOD)[0].ending.failed for seed in range(30))
    assert len(checked) > 100
