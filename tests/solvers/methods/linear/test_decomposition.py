import numpy as np
import pytest
from scipy.linalg import block_diag

import solvers
from solvers.methods.linear.blocks import find_blocks
from tests.solvers.methods.linear.programs import oracle, problem_of, program_of, random_program, solved

PLANTS = """
maximize 4a + 3b + 5c + 2d
steel: a + b + 2c + d <= 10
north1: a + 2b <= 8
north2: 3a + b <= 9
south1: c + d <= 4
south2: c - d <= 2
a, b, c, d >= 0
"""


def test_says_what_it_found():
    result = solvers.solve(solvers.parse(PLANTS), "DECOMP")
    assert result.notes == ["DECOMP found 2 blocks of 2 variables, tied by 1 linking row (steel)."]
    assert (result.status, result.objective) == ("optimal", pytest.approx(88 / 3))


def test_an_unbounded_block_proposes_rays():
    text = "max a + b + c + 3d; link: a + b + c + 2d <= 10; n: a - b <= 1; s: d - c <= 2; a, b, c, d >= 0"
    steps = []
    result = solvers.solve(solvers.parse(text), "DECOMP", callback=steps.append)
    assert (result.status, result.objective) == ("optimal", pytest.approx(14))
    assert any("ray" in step.action for step in steps)


def test_without_blocks_it_says_so_and_still_solves():
    result = solvers.solve(solvers.parse("max x + y; x + 2y <= 4; 3x + y <= 7; x, y >= 0"), "DECOMP")
    assert result.objective == pytest.approx(3) and "no blocks" in result.notes[0]


def test_blocks_that_would_all_choose_alike_need_few_rounds():
    random, plants, markets = np.random.default_rng(0), 25, 40
    matrix = np.vstack([np.kron(np.eye(plants), np.ones(markets)), np.kron(np.ones(plants), np.eye(markets))])
    limits = np.repeat([[-np.inf, 10], [18, np.inf]], [plants, markets], axis=1)
    transport = program_of(random.integers(1, 100, plants * markets), matrix, *limits, 0, np.inf)
    result = solved(problem_of(transport), "DECOMP")
    assert result.objective == pytest.approx(oracle(transport)[1]) and result.iterations < plants


def test_finds_planted_blocks_in_any_order():
    random = np.random.default_rng(0)
    matrix = np.vstack([np.ones((3, 60)), block_diag(*[np.ones((4, 6))] * 10)])
    rows, columns = random.permutation(43), random.permutation(60)
    found = find_blocks(problem_of(program_of(np.ones(60), matrix[rows][:, columns], 0, 1, 0, 1)))
    assert sorted(rows[found.linking]) == [0, 1, 2]
    assert sorted(set(columns[block.variables] // 6).pop() for block in found.blocks) == list(range(10))


def test_finds_linking_rows_that_are_not_the_longest():
    model = solvers.parse("""
        min sum(x[k,j] for k in 1..3 for j in 1..8)
        need: sum(x[k,j] for j in 1..8) >= 1 for k in 1..3
        mix: sum(j * x[k,j] for j in 1..8) >= 2 for k in 1..3
        shared: sum(x[k,j] for k in 1..3) <= 1 for j in 1..3
        most: sum(j^2 * x[k,j] for j in 1..8) <= 99 for k in 1..3
    """)
    found = find_blocks(model.problem)
    assert [model.problem.constraints.names[row] for row in found.linking] == [
        f"shared[{j}]" for j in (1, 2, 3)
    ]


def test_blocks_share_no_variable_and_leave_nothing_out():
    splits = 0
    for seed in range(30):
        program = random_program("blocks", seed)
        if (found := find_blocks(problem_of(program))) is None:
            continue
        splits += 1
        rows = np.concatenate([found.linking, *(block.rows for block in found.blocks)])
        variables = np.concatenate([found.loose, *(block.variables for block in found.blocks)])
        assert (sorted(rows), sorted(variables)) == tuple(
            list(range(count)) for count in program.matrix.shape
        )
        for block in found.blocks:
            assert not np.delete(program.matrix[block.rows], block.variables, axis=1).any()
    assert splits > 20


@pytest.mark.parametrize(
    "matrix", [np.ones((6, 6)), np.eye(6), np.zeros((6, 6)), []], ids=["full", "bounds", "empty", "none"]
)
def test_finds_no_blocks_where_there_are_none(matrix):
    assert find_blocks(problem_of(program_of(np.ones(6), matrix, 0, 1, 0, 1))) is None
