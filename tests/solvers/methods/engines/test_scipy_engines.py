import threading

import pytest

import solvers
from solvers.methods.engines.scipy_engines import METHODS
from tests.samples import REPORT

NAMES = [method.name for method in METHODS]


@pytest.mark.parametrize("name", NAMES)
def test_each_streams_true_iterates_to_a_minimum_on_a_bound(name):
    steps = []
    model = solvers.parse("min 100*(y - x^2)^2 + (1 - x)^2\nx <= 0.5\nstart x = -1.2, y = 1")
    result = solvers.solve(model, name, callback=steps.append)
    assert (result.status, result.objective) == ("local_optimum", pytest.approx(0.25))
    assert [stage.method for stage in result.stages] == [name]
    assert len(steps) > 5
    for step in steps:
        x, y = step.x["x"], step.x["y"]
        assert x <= 0.5
        assert step.objective == pytest.approx(100 * (y - x**2) ** 2 + (1 - x) ** 2)


@pytest.mark.parametrize("name", NAMES)
def test_each_stops_when_asked_and_leaves_no_thread(name):
    before = threading.active_count()
    result = solvers.solve(solvers.read(REPORT / "enzyme.scoop"), name, callback=lambda s: s.iteration == 3)
    assert (result.status, result.iterations, threading.active_count()) == ("feasible", 3, before)


@pytest.mark.parametrize("name", NAMES)
def test_each_steps_back_from_where_the_formula_has_no_value(name):
    result = solvers.solve(solvers.parse("min (log(x) + 3)^2\nstart x = 0.9"), name)
    assert result.objective < 1e-10


@pytest.mark.parametrize("name", ["SLSQP", "trust-constr"])
@pytest.mark.parametrize(("file", "value"), [("c2-wilde", -23.7222205), ("c6-equalities", 961.7151721)])
def test_the_constrained_engines_solve_the_reports_problems(name, file, value):
    result = solvers.solve(solvers.read(REPORT / f"{file}.scoop"), name)
    assert (result.status, result.objective) == ("local_optimum", pytest.approx(value))


def test_least_squares_refuses_other_objectives():
    with pytest.raises(solvers.InputError, match="not a sum of squares"):
        solvers.solve(solvers.parse("min sin(x)"), "least_squares")


def test_slsqp_starts_afresh_when_it_gives_up_near_the_answer():
    start = {"x1": 1.8336686335863281, "x2": 1.356315919357875}
    result = solvers.solve(solvers.read(REPORT / "c2-wilde.scoop"), "SLSQP", start=start)
    assert (result.status, result.objective) == ("local_optimum", pytest.approx(-23.7222205))


@pytest.mark.parametrize("name", [*NAMES, "auto", "interior-point", "Levenberg-Marquardt"])
@pytest.mark.parametrize(("fixed", "value"), [("x = 4\ny = 2", 4), ("y = 2", 0)])
def test_fixed_variables_break_nothing(name, fixed, value):
    result = solvers.solve(solvers.parse(f"min (x*y - 6)^2\n{fixed}"), name)
    assert result.objective == pytest.approx(value, abs=1e-9)
    assert "broke down" not in result.message
