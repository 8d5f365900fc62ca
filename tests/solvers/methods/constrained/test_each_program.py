"""What makes each program the method that it is named for."""

import numpy as np
import pytest

import solvers
from solvers import catalogue
from solvers.core.errors import InputError
from solvers.core.problem import Problem
from solvers.methods import unconstrained
from solvers.methods.constrained import linearization
from solvers.solving import begin, switch
from tests.solvers.methods.constrained.models import DISC, DISC_OPTIMUM, WILDE_OPTIMUM, parse, report, trace

BOWL = "minimize (x-0.3)^2 + 2(y-0.6)^2 + 1; 0 <= x <= 1; 0 <= y <= 1"
# Named, so that they are constraints with penalties, and not bounds that the inner program keeps.
PROBLEM_4_9 = "minimize -exp(x^2); left: x >= -1; right: x <= 1; start x = 0"


@pytest.fixture
def evaluated(monkeypatch):
    """The points at which the objective is evaluated."""
    points, value = [], Problem.value
    monkeypatch.setattr(Problem, "value", lambda self, x: (points.append(x.copy()), value(self, x))[1])
    return points


def test_simplex_strays_by_less_as_its_polyhedron_shrinks():
    _, iterates = trace(report("c6-equalities"), "SIMPLEX")
    violations = [iterate.point.violation for iterate in iterates]
    assert max(violations[:10]) > 0.1 and max(violations[-10:]) < 1e-9
    assert any("tighten" in iterate.action for iterate in iterates)
    assert {"reflect", "contract"} <= {iterate.action for iterate in iterates}


def test_simplex_says_that_it_is_not_for_linear_programs():
    assert "not the simplex method for linear programs" in catalogue.find("SIMPLEX").description


@pytest.mark.parametrize(
    ("options", "count", "reflection"), [({}, 4, 1.3), ({"points": 7, "reflection": 1}, 7, 1)]
)
def test_complx_throws_its_worst_point_through_the_centroid(evaluated, options, count, reflection):
    problem = parse(BOWL).problem
    run = begin(problem, "COMPLX", options=options)
    assert run.step().action == f"scatter {count} points"
    points = np.array([evaluated[0], *evaluated[1 - count :]])
    worst = np.argmax([problem.objective.value(x) for x in points])
    centroid = np.delete(points, worst, axis=0).mean(axis=0)
    evaluated.clear()
    run.step()
    assert evaluated[0] == pytest.approx(np.clip(centroid + reflection * (centroid - points[worst]), 0, 1))


@pytest.mark.parametrize("seed", range(10))
def test_ten_steps_of_complx_and_then_map_solve_wildes_problem(seed):
    run = begin(report("c2-wilde").problem, "COMPLX", seed=seed)
    assert all(run.step() for _ in range(10))
    switch(run, "MAP")
    while run.step():
        pass
    assert run.best.value == pytest.approx(WILDE_OPTIMUM)


@pytest.mark.parametrize("name", ["COMPLX", "CORASE", "FEDIRC"])
def test_every_iterate_is_feasible_and_no_worse_than_the_last(name):
    _, iterates = trace(report("c2-wilde"), name)
    assert max(iterate.point.violation for iterate in iterates) < 1e-12
    assert (np.diff([iterate.point.value for iterate in iterates]) <= 0).all()


def test_corase_needs_fewer_evaluations_on_wildes_problem_when_accelerated():
    def counts(accelerate):
        options = {"accelerate": accelerate, "tolerance": 1e-5}
        runs = [trace(report("c2-wilde"), "CORASE", seed=seed, options=options)[0] for seed in range(20)]
        assert [run.best.value for run in runs] == pytest.approx([WILDE_OPTIMUM] * 20, rel=1e-4)
        return np.array([run.meter.objective for run in runs])

    assert (1.5 * counts(True) < counts(False)).all()


def test_corase_stores_twenty_points_a_variable_and_finds_the_lowest_of_several_minima():
    model = parse(
        "minimize x^2 + y^2 + 3sin(2x)^2 + 3sin(2y)^2 + 1; -4 <= x <= 4; -4 <= y <= 4; start x = 3, y = 3"
    )
    run, iterates = trace(model, "CORASE")
    assert iterates[1].action == "scatter 40 points"
    assert run.best.value == pytest.approx(1)


def test_map_steps_to_a_corner_of_its_move_limits():
    run = begin(
        parse("minimize (x-20)^2 + (y+9)^2; start x = 10, y = 0").problem, "MAP", options={"move_limit": 0.1}
    )
    assert run.step().point.x == pytest.approx([11, -0.1])


def test_map_solves_a_linear_program_for_each_move(monkeypatch):
    calls, solve_linear = [], linearization.solve_linear
    monkeypatch.setattr(
        linearization, "solve_linear", lambda *a, **k: calls.append(1) or solve_linear(*a, **k)
    )
    run, iterates = trace(parse(DISC), "MAP", options={"pattern_moves": False})
    assert run.best.value == pytest.approx(DISC_OPTIMUM)
    assert {iterate.action for iterate in iterates} <= {"linear program", "shrink move limits"}
    assert len(calls) > len(iterates)


def test_map_gets_through_tangents_that_admit_no_point_within_its_limits():
    run, iterates = trace(parse(f"{DISC}; start x = 9, y = 9"), "MAP", options={"move_limit": 0.01})
    assert iterates[0].action == "reduce violation" and not run.notes
    assert run.best.value == pytest.approx(DISC_OPTIMUM)


def test_cutpln_closes_in_on_wildes_optimum_from_outside_as_in_table_2():
    run, iterates = trace(report("c2-wilde"), "CUTPLN")
    vertices = [iterate.point for iterate in iterates if iterate.action.startswith("cut off")]
    assert 2 <= len(vertices) <= 7
    assert vertices[-1].violation < vertices[0].violation / 10
    assert vertices[-1].value < WILDE_OPTIMUM == pytest.approx(run.best.value)


def test_cutpln_takes_kinks_in_a_convex_objective():
    result = solvers.solve(parse("minimize abs(x-2) + 2abs(y-1); x^2 + y^2 <= 2"), "CUTPLN")
    assert result.x == pytest.approx({"x": 1, "y": 1})


def test_cutpln_gives_whole_numbers_to_gomorys_cuts():
    result = solvers.solve(parse("maximize y; 3x + 2y <= 6; 2y <= 3x; x, y >= 0; integer x, y"), "CUTPLN")
    assert (result.status, result.objective) == ("optimal", 1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("minimize x; ring: x^2 + y^2 >= 1", r"not recognised as convex \(constraint ring\)"),
        ("minimize x; circle: x^2 + y^2 = 1", r"not recognised as convex \(constraint circle\)"),
        ("minimize (x - 0.4)^2; integer x", "whole numbers in a nonlinear model"),
    ],
)
def test_cutpln_refuses_what_its_cuts_would_get_wrong(text, cause):
    with pytest.raises(InputError, match=cause):
        solvers.solve(parse(text), "CUTPLN")


@pytest.mark.parametrize("inner", ["ROTAX", "VA09A"])
def test_ajm_needs_its_weights_on_problem_4_9(inner):
    options = {"inner": inner, "adapt": False}
    run, iterates = trace(parse(PROBLEM_4_9), "AJM", options={**options, "weight": 1})
    assert run.ending.failed and "outran the penalty" in run.ending.reason
    assert iterates[-1].point.violation > 10
    run, _ = trace(parse(PROBLEM_4_9), "AJM", options={**options, "weight": 50})
    assert run.best.value == pytest.approx(-np.e)


def test_ajm_raises_weights_that_are_too_small_and_says_so():
    run, _ = trace(parse(PROBLEM_4_9), "AJM", options={"weight": 1})
    assert run.best.value == pytest.approx(-np.e)
    assert "weights were raised" in run.notes[0]


def test_ajm_minimizes_formula_4_10_in_each_round():
    """x + 50 exp(t x) is least at ln(-50 t) / -t."""
    _, iterates = trace(parse("minimize x; wall: x >= 0; start x = 9"), "AJM", options={"adapt": False})
    ends = {iterate.action.split(":")[0]: iterate.point.x[0] for iterate in iterates}
    assert [ends[f"t = -{t}"] for t in (1, 8, 64)] == pytest.approx(
        [np.log(50 * t) / t for t in (1, 8, 64)], rel=1e-5
    )


def test_pwm_meets_an_equality_by_shifts_with_no_growth_of_its_weights():
    run, iterates = trace(parse("minimize x^2 + 2y^2; x + y = 3; start x = 1, y = 1"), "PWM")
    rounds = [iterate for iterate in iterates if iterate.action.startswith("shift")]
    assert min(iterate.point.violation for iterate in rounds) < 1e-7
    assert not any(
        iterate.action.startswith("raise") for iterate in iterates if iterate.point.violation > 1e-6
    )
    assert run.best.x == pytest.approx([2, 1], abs=1e-5)


@pytest.mark.parametrize("name", ["AJM", "PWM"])
@pytest.mark.parametrize("inner", unconstrained.METHODS, ids=lambda method: method.name)
def test_penalties_work_around_every_unconstrained_program(name, inner):
    run, _ = trace(parse(f"{DISC}; y >= 0.5"), name, options={"inner": inner.name})
    assert run.best.x == pytest.approx([0.75**0.5, 0.5], abs=1e-5)
    assert (run.meter.gradient > 0, run.meter.hessian > 0) == (inner.derivatives > 0, inner.derivatives > 1)


def test_an_unknown_inner_program_is_refused_with_the_choices():
    with pytest.raises(InputError, match=r"inner must be one of .*ROTAX"):
        solvers.solve(parse(DISC), "PWM", options={"inner": "MAP"})


@pytest.mark.parametrize("name", ["MAP", "PWM", "AJM", "FEDIRC"])
def test_programs_that_follow_slopes_leave_a_ridge_of_symmetry(name):
    model = parse("minimize y; x^2 + y^2 >= 4; y >= 0; -1 <= x <= 1; start x = 0, y = 3")
    assert trace(model, name)[0].best.value == pytest.approx(3**0.5)
