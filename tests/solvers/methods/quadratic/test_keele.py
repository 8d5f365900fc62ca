from dataclasses import replace

import numpy as np
import pytest

import solvers
from solvers.core.problem import Objective
from solvers.methods.quadratic import beale
from solvers.methods.quadratic.keele import METHOD
from tests import samples
from tests.solvers.methods.quadratic.programs import program, run_through


@pytest.mark.parametrize("file", ["c3-wood.scoop", "c4-colville.scoop", "c5-paviani.scoop"])
def test_the_reports_problems(file):
    result = solvers.solve(solvers.read(samples.REPORT / file), "KEELE")
    assert samples.is_solved(result, samples.expected(samples.REPORT)[file])


def test_it_evaluates_only_feasible_points_and_never_the_hessian():
    problem = solvers.read(samples.REPORT / "c4-colville.scoop").problem
    function, visited = problem.objective, []
    watched = replace(function, value=lambda x: visited.append(x) or function.value(x))
    run, iterates = run_through(replace(problem, objectives=(Objective(watched),)), METHOD)
    assert max(map(problem.violation, visited)) < 1e-10
    assert run.meter.hessian == 0
    actions = " ".join(iterate.action for iterate in iterates)
    assert "meet" in actions and "release" in actions


def test_the_metric_learns_a_narrow_valley():
    # Projected steepest descent would need tens of thousands of steps.
    model = solvers.parse("min (x-1)^2 + 100(y-2)^2 + 10000(z-3)^2 + (w-4)^2; x + y + z + w = 10")
    result = solvers.solve(model, "KEELE")
    assert result.objective < 1e-14
    assert result.iterations < 40


@pytest.mark.parametrize("scale", ["1e-8", "1", "1e8"])
def test_a_start_on_limits_where_the_objective_has_no_value(scale):
    text = (
        f"min {scale} * (-ln(x - y) - ln(y) - ln(3 - x)); x - y >= 0; y >= 0; 2x + y <= 5; start x = 9, y = 9"
    )
    result = solvers.solve(solvers.parse(text), "KEELE")
    assert result.status.is_optimum
    assert list(result.x.values()) == pytest.approx([2, 1], abs=1e-5)


def test_it_does_not_jam_among_many_bounds():
    random, none = np.random.default_rng(1), np.zeros(100)
    factors, returns = random.standard_normal((15, 100)), random.random(100)
    problem = program(factors.T @ factors, none, [none + 1, returns], [1, 0.8], [1, np.inf], none, none + 1)
    run, iterates = run_through(problem, METHOD)
    assert run.best.value == pytest.approx(run_through(problem, beale.METHOD)[0].best.value, abs=1e-12)
    assert len(iterates) < 400


def test_a_general_objective_that_falls_without_limit():
    assert solvers.solve(solvers.parse("min exp(-y) - x; x - y <= 1"), "KEELE").status == "unbounded"
