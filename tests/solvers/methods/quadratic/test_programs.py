"""What all three programs must do."""

import numpy as np
import pytest

import solvers
from solvers.analysis.checker import judge
from solvers.core.errors import InputError
from solvers.methods.quadratic import METHODS, beale, wolfe
from tests.solvers.methods.quadratic.programs import by_highs, program, random_program, rescaled, run_through

each_program = pytest.mark.parametrize("method", METHODS, ids=lambda method: method.name)
each_pivoting_program = pytest.mark.parametrize(
    "method", [beale.METHOD, wolfe.METHOD], ids=["QBEAL", "QWOLF"]
)


def assert_agrees(problem, method, expected, weight=1.0):
    run, _ = run_through(problem, method)
    status = judge(run.problem, run.best, run.ending, explain=False).status
    assert not run.ending.failed
    assert run.ending.infeasible == (expected == "infeasible")
    assert (run.ending.ray is not None) == (expected == "unbounded")
    assert status == (expected if isinstance(expected, str) else "optimal")
    if isinstance(expected, float):
        # HiGHS now and then stops short, so a lower value at a feasible point is no fault.
        assert run.best.value / weight <= expected + 1e-7 * (1 + abs(expected))
    return status


@each_program
def test_against_highs(method):
    problems = [random_program(seed) for seed in range(120)] + [random_program(seed, 30) for seed in range(8)]
    seen = {assert_agrees(problem, method, by_highs(problem)) for problem in problems}
    assert seen == {"optimal", "infeasible", "unbounded"}


@each_pivoting_program
def test_units_change_nothing(method):
    for seed in [*range(1000, 1060), 3151, 3270]:
        problem = random_program(seed, 10)
        weight, other = rescaled(problem, seed, digits=4)
        assert_agrees(other, method, by_highs(problem), weight)


@each_program
def test_multipliers_are_the_prices_of_the_rows(method):
    def solved(limits):
        problem = program(np.diag([2.0, 4, 2]), [0, 0, -3], rows, limits * [1, np.inf], limits, -free, free)
        return run_through(problem, method)[0]

    rows, limits, free = [[100, 100, 100], [-1, 0, 1]], np.array([400.0, -1]), np.full(3, np.inf)
    run = solved(limits)
    prices = [(solved(limits + step).best.value - run.best.value) / 1e-5 for step in 1e-5 * np.eye(2)]
    assert run.ending.multipliers == pytest.approx(prices, rel=1e-3)
    assert all(prices)


@each_program
def test_a_program_on_which_the_simplex_method_cycles(method):
    # Beale's example of 1955.
    rows = [[0.25, -60, -0.04, 9], [0.5, -90, -0.02, 3], [0, 0, 1, 0]]
    costs, none = [-0.75, 150, -0.02, 6], np.full(4, np.inf)
    problem = program(np.zeros((4, 4)), costs, rows, -none[:3], [0, 0, 1], np.zeros(4), none)
    assert run_through(problem, method)[0].best.value == pytest.approx(-0.05)


@each_program
def test_coefficients_that_are_only_rounding_errors(method):
    hessian, none = [[2.0, 1, 0], [1, 2, 0], [0, 0, 0]], np.full(3, np.inf)
    problem = program(hessian, [1e-15, -5, 1e-17], [[1, 1, 1e-14]], [1], [np.inf], np.zeros(3), none)
    assert_agrees(problem, method, -6.25)


@each_program
def test_an_infeasible_start_is_mended_aloud(method):
    problem = program(2 * np.eye(2), [0, 0], [[1, 1]], [2], [2], [0, 0], [9, 9], start=[9, 8])
    run, iterates = run_through(problem, method)
    assert "not feasible" in iterates[0].note
    assert all(iterate.point.is_feasible for iterate in iterates)
    assert run.best.x == pytest.approx([1, 1])


@each_program
def test_bounds_that_cross(method):
    problem = program(np.eye(1), [0], [], [], [], [2], [1])
    assert run_through(problem, method)[0].ending.infeasible


@each_program
def test_a_model_too_large_for_dense_matrices_is_refused(method):
    none = np.zeros(1001)
    assert "1,000 variables" in method.obstacle(program(np.eye(1001), none, [], [], [], none, none))


@each_pivoting_program
def test_convexity_is_required(method):
    for text, cause in (("min x*y; x + y = 1", "not convex"), ("max x^2; 0 <= x <= 1", "not concave")):
        with pytest.raises(InputError, match=f"{method.name} cannot take .*{cause}.*KEELE"):
            solvers.solve(solvers.parse(text), method.name)
    result = solvers.solve(solvers.parse("max 4x - x^2 - y^2; x + y <= 1"), method.name)
    assert (result.status, result.objective) == ("optimal", pytest.approx(3.5))
