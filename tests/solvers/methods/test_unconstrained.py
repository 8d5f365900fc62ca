"""What every one of the 16 programs must do."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import lsq_linear

from solvers import catalogue
from solvers.analysis.conclusion import conclude
from solvers.core.errors import InputError
from solvers.core.functions import Function
from solvers.core.problem import Problem
from solvers.methods.unconstrained import METHODS, find
from tests.solvers.methods.objectives import finished, iterates, problem_of, rosenbrock, started

INF = math.inf
NAMES = [method.name for method in METHODS]
every_program = pytest.mark.parametrize("name", NAMES)


def test_names_and_aliases_find_the_same_program_in_the_catalogue():
    assert len(METHODS) == 16
    for method in METHODS:
        for name in (method.name.lower(), *method.aliases):
            assert find(name) is catalogue.find(name) is method
    with pytest.raises(InputError, match="ROTAX"):
        find("MAP")


@every_program
@pytest.mark.parametrize(
    ("function", "start", "answer"),
    [
        pytest.param(rosenbrock, [-1.2, 1], [1, 1], id="valley"),
        pytest.param(lambda x: x[0] ** 2 - 154 * x[0], [0], [77], id="one variable"),
        pytest.param(lambda x: x[0] - np.log(x[0]) + (x[1] - 2) ** 2 / x[0], [30, 5], [1, 2], id="NaN"),
        pytest.param(
            lambda x: np.exp(x[0] - 1) - x[0] + np.exp((x[1] - 2) ** 2), [40, 26], [1, 2], id="overflow"
        ),
        pytest.param(lambda x: rosenbrock(x * [1e4, 1e-4]), [-1.2e-4, 1e4], [1e-4, 1e4], id="badly scaled"),
        pytest.param(lambda x: rosenbrock(x * 1e7), [-1.2e-7, 1e-7], [1e-7, 1e-7], id="tiny variables"),
        pytest.param(lambda x: 5 + rosenbrock(x), [1e-13, 0], [1, 1], id="tiny by chance"),
        pytest.param(lambda x: (x[0] - 1e9) ** 2 + (x[1] - 1) ** 2, [0, 0], [1e9, 1], id="far away"),
    ],
)
def test_ends_at_a_confirmed_minimum(name, function, start, answer):
    run = finished(name, problem_of(function, start))
    assert run.best.x == pytest.approx(answer, rel=1e-4)
    assert conclude(run).status == "local_optimum"


@every_program
@pytest.mark.parametrize("factor", [2.0**-200, 2.0**200])
def test_the_scale_of_the_objective_changes_nothing(name, factor):
    plain = finished(name, problem_of(rosenbrock, [-1.2, 1]))
    scaled = finished(name, problem_of(lambda x: factor * rosenbrock(x), [-1.2, 1]))
    assert scaled.best.x.tolist() == plain.best.x.tolist()
    assert scaled.meter.objective == plain.meter.objective


@every_program
@pytest.mark.parametrize(
    ("start", "lower", "upper", "answer"),
    [
        pytest.param([-1.2, 1], [-2, -2], [0.5, 2], [0.5, 0.25], id="face"),
        pytest.param([3, 0], [2, -INF], [INF, 3], [2, 3], id="corner"),
        pytest.param([0, 0], [0, 0], None, [1, 1], id="from lower bounds"),
        pytest.param([2, 2], [0, 0], [2, 2], [1, 1], id="from upper bounds"),
        pytest.param([0, 5], [3, -INF], [3, INF], [3, 9], id="one fixed"),
        pytest.param([0, 5], [3, 4], [3, 4], [3, 4], id="all fixed"),
    ],
)
def test_keeps_within_bounds(name, start, lower, upper, answer):
    problem = problem_of(rosenbrock, start, lower, upper)
    run = started(name, problem)
    while iterate := run.step():
        assert problem.violation(iterate.point.x) == 0
    assert run.best.x == pytest.approx(answer, rel=1e-6)
    assert conclude(run).status.is_optimum


@every_program
@pytest.mark.parametrize("seed", range(4))
def test_agrees_with_bounded_least_squares(name, seed):
    random = np.random.default_rng(seed)
    size = 3 + seed
    matrix, target = random.standard_normal((size + 2, size)), 3 * random.standard_normal(size + 2)
    lower, upper = np.zeros(size), np.where(random.random(size) < 0.5, 0.5, INF)
    function = Function(
        lambda x: np.sum((matrix @ x - target) ** 2) / 2, lambda x: (matrix @ x - target) @ matrix
    )
    run = finished(name, problem_of(function, random.integers(0, 2, size) / 2, lower, upper))
    assert run.best.x == pytest.approx(lsq_linear(matrix, target, (lower, upper), "bvls").x, abs=1e-6)


@every_program
def test_leaves_a_bound_where_the_gradient_is_infinite(name):
    root = Function(lambda x: x[0] - 2 * np.sqrt(x[0]), lambda x: 1 - 1 / np.sqrt(x))
    assert finished(name, problem_of(root, [0], [0])).best.x == pytest.approx([1], rel=1e-6)


@every_program
@pytest.mark.parametrize(
    ("function", "start", "lower"),
    [
        (lambda x: x[0] + x[1] ** 2, [0, 1], None),
        (lambda x: -np.exp(x[0]), [0], None),
        (lambda x: x[0] - x[1], [1, 1], [0, 0]),
    ],
)
def test_ends_on_an_unbounded_objective_with_the_direction(name, function, start, lower):
    run = finished(name, problem_of(function, start, lower))
    assert run.ending.ray is not None
    assert conclude(run).status == "unbounded"


@every_program
def test_slides_along_the_edge_of_the_objectives_domain(name):
    def value(x):
        return (x[0] + 1) ** 2 + (x[1] - 3) ** 2 + (x[2] - x[1]) ** 2 + 0 * np.sqrt(x[0].real)

    run = finished(name, problem_of(value, [0.5, 0, 0]))
    assert run.best.x == pytest.approx([0, 3, 3], abs=1e-3)
    assert run.meter.objective < 10_000


@every_program
def test_ends_where_there_is_nothing_to_gain_or_no_value(name):
    assert finished(name, problem_of(lambda x: 0 * x[0], [1, 2])).best.x.tolist() == [1, 2]
    run = started(name, problem_of(Function(lambda _: math.nan), [1, 2]))
    while run.step():
        pass
    assert run.ending.failed
    assert "value" in run.ending.reason


@every_program
def test_gives_up_when_its_patience_runs_out(name):
    run = finished(name, problem_of(rosenbrock, [-1.2, 1]), patience=2)
    assert run.iterations == 6
    assert "patience" in run.ending.reason


@every_program
def test_asks_only_for_the_derivatives_in_its_record(name):
    problem = problem_of(rosenbrock, [-1.2, 1])
    exact = replace(problem.objective, hessian=problem.hessian)
    meter = finished(name, problem_of(exact, [-1.2, 1])).meter
    assert (meter.gradient > 0) + (meter.hessian > 0) == find(name).derivatives
    by_values = {"ALPS", "ROTAX", "ALSIM", "SPASE", "ALCODR", "ALAG", "ALPART", "ALVAM", "VA10A"}
    assert (meter.gradient == 0) == (name in by_values)


@every_program
def test_needs_no_derivative_to_be_given(name):
    run = finished(name, problem_of(Function(rosenbrock), [-1.2, 1]))
    assert run.best.x == pytest.approx([1, 1], rel=1e-5)


def test_no_two_take_the_same_path():
    problem = problem_of(Function(rosenbrock), [-1.2, 1])
    exact = problem_of(rosenbrock, [-1.2, 1])
    paths = {
        tuple(step.point.value for step in iterates(name, exact if find(name).derivatives else problem)[:25])
        for name in NAMES
    }
    assert len(paths) == 16


@pytest.mark.parametrize("first", NAMES)
def test_a_switch_to_any_other_never_loses_ground(first):
    for second in METHODS:
        run = started(first, problem_of(rosenbrock, [-1.2, 1], [-2, -2], [2, 2]))
        values = [run.step().point.value for _ in range(5)]
        run.switch(second)
        values += [run.step().point.value for _ in range(8)]
        assert values == sorted(values, reverse=True)
        assert run.best.value == values[-1]
    run.switch(METHODS[NAMES.index(first) - 1])
    while run.step():
        pass
    assert run.best.value < 1e-10


def test_programs_that_keep_a_full_matrix_refuse_huge_problems():
    huge = Problem.of(Function(np.sum), 10_000)
    able = {method.name for method in METHODS if not method.obstacle(huge)}
    assert able == {"ALPS", "ALAG", "ALPART", "CGD", "VA08A", "MINIM"}
