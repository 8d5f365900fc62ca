"""The suite that LPM, DUAL, DUOPLX and DECOMP share."""

from dataclasses import replace

import numpy as np
import pytest

from solvers import catalogue
from solvers.core.run import Run
from tests.solvers.methods.linear.programs import (
    KINDS,
    ended,
    oracle,
    problem_of,
    program_of,
    proved_bound,
    random_program,
    rescaled,
    solved,
)

INF = np.inf
NAMES = ("LPM", "DUAL", "DUOPLX", "DECOMP")
pytestmark = pytest.mark.parametrize("name", NAMES)


def check_against_highs(name, kind, seed, size=8):
    program, factor = random_program(kind, seed, size), 1.0
    status, value = oracle(program)
    if kind == "scaled":
        factor, program = rescaled(program, seed)
    result = solved(problem_of(program), name)
    assert result.status == status, (seed, result.message)
    if status == "optimal":
        assert result.objective / factor == pytest.approx(value, rel=1e-7, abs=1e-7), seed
        assert result.max_violation <= 1e-6, seed


def check_evidence(name, kind, seed, size=8):
    """The method's own proof holds, with no help from the checker."""
    program = random_program(kind, seed, size)
    ending = ended(problem_of(program), catalogue.find(name))[0].ending
    if ending.infeasible:
        assert proved_bound(program, 0 * program.costs, ending.multipliers) > 1e-9, seed
        return
    assert ending.point.violation <= 1e-6, seed
    if ending.ray is None:
        bound = proved_bound(program, program.costs, ending.multipliers)
        assert bound == pytest.approx(ending.point.value, rel=1e-7, abs=1e-7), seed
        return
    rates = np.concatenate([ending.ray, program.matrix @ ending.ray]) / np.abs(ending.ray).max()
    assert program.costs @ ending.ray < 0, seed
    assert np.isinf(np.concatenate([program.upper, program.row_upper])[rates > 1e-9]).all(), seed
    assert np.isinf(np.concatenate([program.lower, program.row_lower])[rates < -1e-9]).all(), seed


@pytest.mark.parametrize("kind", KINDS)
def test_agrees_with_highs_on_random_programs(name, kind):
    for seed in range(12):
        check_against_highs(name, kind, seed)


@pytest.mark.parametrize("kind", ["degenerate", "redundant", "infeasible", "unbounded", "blocks"])
def test_endings_carry_their_proof(name, kind):
    for seed in range(12, 27):
        check_evidence(name, kind, seed)


@pytest.mark.parametrize("kind", ["degenerate", "free", "infeasible"])
def test_agrees_with_highs_on_sparse_factors(name, kind):
    check_against_highs(name, kind, seed=1, size=250)


@pytest.mark.parametrize(
    ("program", "status", "value"),
    [
        pytest.param(program_of([1, -2], [], [], [], -1, 3), "optimal", -7, id="no rows"),
        pytest.param(program_of([1, 0], [], [], [], -INF, INF), "unbounded", None, id="nothing but a cost"),
        pytest.param(program_of([1, 1], [1, 1], 2, INF, -INF, INF), "optimal", 2, id="no bounds"),
        pytest.param(program_of([1, 1], [[0, 0], [1, 0]], [-1, 2], 5, 0, 9), "optimal", 2, id="empty row"),
        pytest.param(program_of([1, 1], [0, 0], 1, 2, 0, 9), "infeasible", None, id="false empty row"),
        pytest.param(program_of([1, -1], [1, 0], 1, 2, 0, INF), "unbounded", None, id="empty column"),
        pytest.param(
            program_of([1, 1], [1, 1], 0, 9, [3, 0], [2, 1]), "infeasible", None, id="crossed bounds"
        ),
        pytest.param(program_of([1, 1], [1, 1], 3, 2, 0, 9), "infeasible", None, id="crossed limits"),
        pytest.param(program_of([0, 0], [1, 1], 3, 3, 0, 2), "optimal", 0, id="no costs"),
        pytest.param(
            program_of([1, 2], [1, 1], 3, 1e30, [-1e30, 0], 1e30), "optimal", 3, id="1e30 for endless"
        ),
        pytest.param(
            program_of([-1, 0], [1, -1], 0, 0, 0, [INF, 1e12]), "optimal", -1e12, id="far bound binds"
        ),
        pytest.param(
            program_of([1e9, 2e-3, 1e-3], [1, 1, 1], 5, INF, 0, INF), "optimal", 5e-3, id="big M cost"
        ),
        pytest.param(program_of([-1, -1], [1e-9, 2e-9], -INF, 1, 0, INF), "optimal", -1e9, id="tiny row"),
        pytest.param(
            program_of([1, 2], [[0.1, 0.1], [0.3, 0.3]], [1e8 / 3, 1e8], [1e8 / 3, 1e8], 0, INF),
            "optimal",
            1e9 / 3,
            id="rows that agree only to rounding",
        ),
        pytest.param(
            program_of(
                [-0.75, 20, -0.5, 6], [[0.25, -8, -1, 9], [0.5, -12, -0.5, 3]], -INF, 0, 0, [INF, INF, 1, INF]
            ),
            "optimal",
            -1.25,
            id="Beale's cycle",
        ),
    ],
)
def test_edge_cases(name, program, status, value):
    result = solved(problem_of(program), name)
    assert (result.status, result.objective) == (status, value and pytest.approx(value, rel=1e-9))


@pytest.mark.parametrize("factor", [1e-8, 1e8])
def test_the_scale_of_the_costs_changes_nothing(name, factor):
    program = random_program("blocks", 1)
    result = solved(problem_of(replace(program, costs=factor * program.costs)), name)
    assert result.objective / factor == pytest.approx(oracle(program)[1])


def test_a_wholly_degenerate_assignment_program(name):
    size = 14
    matrix = np.vstack([np.kron(np.eye(size), np.ones(size)), np.kron(np.ones(size), np.eye(size))])
    program = program_of(np.random.default_rng(0).integers(1, 4, size**2), matrix, 1, 1, 0, INF)
    assert solved(problem_of(program), name).objective == pytest.approx(oracle(program)[1])


@pytest.mark.parametrize("other", NAMES)
def test_a_switch_at_any_pivot_reaches_the_optimum(name, other):
    program = random_program("blocks", 2)
    for steps in (1, 3, 6):
        run = Run(problem_of(program), catalogue.find(name))
        for _ in range(steps):
            run.step()
        run.switch(catalogue.find(other))
        list(iter(run.step, None))
        assert run.best.value == pytest.approx(oracle(program)[1])
