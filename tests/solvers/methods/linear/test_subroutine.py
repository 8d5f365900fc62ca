from dataclasses import astuple, replace

import numpy as np
import pytest

from solvers.core.meter import Halt, Meter
from solvers.core.progress import Basis
from solvers.methods.linear import solve_linear
from solvers.methods.linear.subroutine import finish, resume
from solvers.methods.linear.tableau import Tableau
from tests.solvers.methods.linear.programs import KINDS, oracle, program_of, random_program

PLAN = program_of([-3, -5], [[3, 2], [0, 2]], -np.inf, [18, 12], 0, [4, np.inf])


def solve(program, **settings):
    return solve_linear(*astuple(program), **settings)


def test_gives_the_point_the_value_and_the_multipliers():
    solution = solve(PLAN)
    assert solution.status == "optimal"
    assert [*solution.x, solution.value, *solution.multipliers] == pytest.approx([2, 6, -36, -1, -1.5])


def test_a_warm_start_needs_no_pivot_after_a_small_change():
    tableau = Tableau(replace(PLAN, row_upper=np.array([19.0, 12.0])), solve(PLAN).basis)
    assert tableau.solution(finish(resume(tableau))).value == pytest.approx(-37)
    assert tableau.pivots == 0


def test_a_basis_serves_after_rows_are_added():
    cut = program_of([-3, -5], [[3, 2], [0, 2], [1, 1]], -np.inf, [18, 12, 7], 0, [4, np.inf])
    assert solve(cut, basis=solve(PLAN).basis).value == pytest.approx(-33)


@pytest.mark.parametrize("size", [8, 200])
@pytest.mark.parametrize("kind", ["degenerate", "redundant", "free"])
def test_any_basis_is_mended_however_singular(kind, size):
    for seed in range(1, 15 if size < 100 else 3):
        program, random = random_program(kind, seed, size), np.random.default_rng(seed)
        count = sum(program.matrix.shape)
        solution = solve(
            program, basis=Basis(random.integers(0, count, len(program.matrix)), random.random(count) < 0.5)
        )
        status, value = oracle(program)
        assert solution.status == status
        assert status != "optimal" or solution.value == pytest.approx(value, abs=1e-7)


@pytest.mark.parametrize("factor", [1e-12, 1e-8, 1e7, 1e11])
def test_the_scale_of_the_limits_changes_nothing(factor):
    for kind in KINDS:
        for seed in range(6):
            program = random_program(kind, seed, 10)
            solution = solve_linear(
                program.costs, program.matrix, *(factor / 3 * side for side in astuple(program)[2:])
            )
            status, value = oracle(program)
            assert solution.status == status, (kind, seed)
            assert status != "optimal" or solution.value * 3 / factor == pytest.approx(value, abs=1e-7)


def test_rounding_errors_in_the_matrix_do_not_spoil_the_scaling():
    noisy = replace(PLAN, matrix=np.array([[3, 2], [1e-17, 2]]))
    assert solve(noisy).x == pytest.approx([2, 6])


def test_the_answer_is_a_vertex_even_where_costs_tie():
    solution = solve(program_of([0, 0], [1, 1], -np.inf, 1, -2, 3))
    assert np.isin([*solution.x, solution.x.sum()], [-2, 3, 1]).sum() >= 2


@pytest.mark.parametrize("part", ["costs", "matrix", "row_upper"])
def test_data_without_a_value_gives_no_answer(part):
    assert solve(replace(PLAN, **{part: getattr(PLAN, part) * np.nan})).status == "not_found"


def test_a_stop_is_seen():
    with pytest.raises(Halt):
        solve(PLAN, meter=Meter(halt="stop"))
