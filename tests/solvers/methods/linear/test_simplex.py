"""What makes LPM, DUAL and DUOPLX the methods that they are."""

from itertools import pairwise

import numpy as np
import pytest

import solvers
from solvers import catalogue
from solvers.core.run import Run
from solvers.methods.linear import dual, primal
from solvers.methods.linear.tableau import Tableau
from tests.solvers.methods.linear.programs import ended, oracle, problem_of, program_of, random_program

DIET = "min 2 bread + 3 milk; energy: bread + milk >= 4; protein: bread + 3 milk >= 6; bread, milk >= 0"
LPM, DUAL, DUOPLX = map(catalogue.find, ("LPM", "DUAL", "DUOPLX"))


def covering(size):
    random = np.random.default_rng(size)
    matrix = random.random((size, size)) * (random.random((size, size)) < 0.3) + np.eye(size)
    return program_of(1 + random.random(size), matrix, 1, np.inf, 0, np.inf)


def actions(text, method):
    return [iterate.action for iterate in ended(solvers.parse(text).problem, method)[1]]


def test_the_log_names_the_phase_and_the_variables():
    assert actions(DIET, LPM) == [
        "phase 1: milk enters, energy leaves",
        "phase 2: bread enters, protein leaves",
    ]
    assert actions(DIET, DUAL) == [
        "dual phase 2: milk enters, protein leaves",
        "dual phase 2: bread enters, energy leaves",
    ]
    assert actions("max x; 0 <= x <= 1", LPM) == ["phase 2: x moves to its bound"]


def test_lpm_stays_feasible_and_improves_in_phase_two():
    iterates = ended(problem_of(covering(30)), LPM)[1]
    points = [iterate.point for iterate in iterates if iterate.action.startswith("phase 2")]
    assert len(points) > 5 and all(point.is_feasible for point in points)
    assert all(later.value <= earlier.value + 1e-12 for earlier, later in pairwise(points))


def test_dual_keeps_its_prices_feasible_and_raises_their_bound():
    program = covering(30)
    run, iterates = ended(problem_of(program), DUAL)
    tableaus = [Tableau(program, iterate.basis) for iterate in iterates]
    assert len(tableaus) > 5
    assert all(each.gains(each.reduced_costs(each.costs)).max() < 1e-9 for each in tableaus)
    bounds = [program.costs @ each.point() for each in tableaus]
    assert bounds == sorted(bounds) and bounds[-1] == pytest.approx(run.best.value)


def test_dual_flips_boxed_variables_without_pivots():
    knapsack = program_of(np.arange(1, 51), np.ones(50), 30.5, np.inf, 0, 1)
    run, iterates = ended(problem_of(knapsack), DUAL)
    assert (len(iterates), run.best.value) == (1, 465 + 31 / 2)


@pytest.mark.parametrize(("first", "second"), [(LPM, DUAL), (DUAL, LPM)])
def test_a_switch_keeps_the_basis(first, second):
    run = Run(problem_of(covering(30)), first)
    before = [run.step() for _ in range(12)][-1].basis
    run.switch(second)
    assert len(set(run.step().basis.basic) - set(before.basic)) <= 1
    list(iter(run.step, None))
    run.switch(first)
    assert run.step() is None


@pytest.mark.parametrize("method", [LPM, DUAL])
def test_perturbation_leaves_no_trace_in_the_answer(method, monkeypatch):
    monkeypatch.setattr(primal, "_STALL", 1)
    monkeypatch.setattr(dual, "_STALL", 1)
    for seed in (1, 2, 4, 5):
        program = random_program("degenerate", seed, size=40)
        point = ended(problem_of(program), method)[0].ending.point
        assert point.value == pytest.approx(oracle(program)[1], abs=1e-9) and point.violation < 1e-10


def test_steepest_edge_crosses_the_klee_minty_cube():
    size = 12
    powers = np.subtract.outer(np.arange(size), np.arange(size))
    matrix = np.tril(2.0 ** (powers + 1), -1) + np.eye(size)
    cube = program_of(
        -(2.0 ** np.arange(size)[::-1]), matrix, -np.inf, 5.0 ** np.arange(1, size + 1), 0, np.inf
    )
    run, iterates = ended(problem_of(cube), LPM)
    assert run.best.value == pytest.approx(-(5.0**size)) and len(iterates) < 4 * size


def test_duoplex_goes_first_to_the_row_that_faces_the_objective():
    angles = np.linspace(0, np.pi / 2, 91)
    polygon = program_of(
        [-np.cos(0.7), -np.sin(0.7)], np.c_[np.cos(angles), np.sin(angles)], -np.inf, 1, 0, np.inf
    )
    run, (first, *rest) = ended(problem_of(polygon), DUOPLX)
    assert first.action.startswith("to the facing row") and first.action.endswith("r41 leaves")
    assert not first.point.is_feasible and rest[0].action.startswith("restoring")
    assert run.best.value == pytest.approx(oracle(polygon)[1])
