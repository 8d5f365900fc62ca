import pytest

import solvers
from solvers.core.options import describe
from solvers.strategy import two_stage

VALLEY = "minimize 100*(y - x^2)^2 + (1 - x)^2\nstart x = -1.2, y = 1"
FIRST, SECOND = (option.allowed for option in describe(two_stage.Options)[:2])


def solve(text, **options):
    result = solvers.solve(solvers.parse(text), "two stage", options=options)
    return result, [stage.method for stage in result.stages]


@pytest.mark.parametrize("first", FIRST)
def test_any_direct_search_can_go_first(first):
    result, stages = solve(VALLEY, first=first)
    assert stages == [first, "VA09A"]
    assert result.status == "optimal"


@pytest.mark.parametrize("second", SECOND)
def test_any_descent_method_can_go_second(second):
    result, stages = solve(VALLEY + "\nx <= 0.5", second=second)
    assert stages == ["ALSIM", second]
    assert result.objective == pytest.approx(0.25, rel=1e-9)


def test_the_first_stage_is_coarse():
    alone = solvers.solve(solvers.parse(VALLEY), "ALSIM")
    assert solve(VALLEY)[0].stages[0].iterations < 0.7 * alone.iterations
    assert solve(VALLEY, coarse_evaluations=5)[0].stages[0].iterations <= 10


def test_another_method_goes_on_when_the_check_fails():
    result, stages = solve("minimize x*y + 10*(x^4 + y^4)", first="ALPS", second="VA06A")
    assert stages == ["ALPS", "VA06A", "VA09A"]
    assert "The check failed" in result.notes[-1]
    assert result.objective == pytest.approx(-1 / 80)


def test_an_endless_fall_ends_it_at_once():
    result, stages = solve("minimize x^3 + y^2\nstart x = -1")
    assert (result.status, stages) == ("unbounded", ["ALSIM"])


def test_methods_that_cannot_take_the_size_are_passed_over():
    result, stages = solve("minimize sum((x[i] - 1)^4 + x[i]^2 for i in 1..4000)")
    assert stages == ["TWO-STAGE", "MINIM"]
    assert result.status.is_optimum
    assert "VA09A cannot take" in result.notes[1]
