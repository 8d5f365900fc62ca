import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers.methods.descent.lines import BY_VALUES, LINE_SEARCHES
from solvers.methods.descent.lines.line import Line

first_steps = st.floats(-6, 6).map(lambda power: 10**power)


def valley(limit=math.inf, wall=50.0):
    """Lowest at ln 3, and without a value beyond the wall."""

    def value(step):
        assert 0 <= step <= limit
        return math.exp(step) - 3 * step if step < wall else math.inf

    return Line(value, 1.0, 1e-12, lambda step: math.exp(step) - 3, -2.0, limit)


@pytest.mark.parametrize("name", LINE_SEARCHES)
@given(step=first_steps, wall=st.floats(1.2, 50))
def test_finds_the_minimum_from_any_first_step(name, step, wall):
    assert LINE_SEARCHES[name](valley(wall=wall), step, 1e-5) == pytest.approx(math.log(3), rel=1e-3)


@pytest.mark.parametrize("name", LINE_SEARCHES)
@given(step=first_steps)
def test_stops_at_the_limit(name, step):
    assert LINE_SEARCHES[name](valley(limit=0.5), step, 1e-3) == 0.5


@pytest.mark.parametrize("name", LINE_SEARCHES)
def test_takes_no_step_if_the_slope_was_wrong(name):
    assert LINE_SEARCHES[name](Line(lambda step: step, 0.0, 1e-12, lambda _: 1.0, -1.0), 1.0, 0.01) == 0


@pytest.mark.parametrize("name", BY_VALUES)
@pytest.mark.parametrize("lowest", [-40.0, -0.01, 0.3])
def test_searches_both_ways_when_the_slope_is_unknown(name, lowest):
    line = Line(lambda step: abs(step - lowest), abs(lowest), 1e-12)
    assert BY_VALUES[name](line, 1.0, 1e-6) == pytest.approx(lowest, rel=1e-4)


def parabola(steps):
    return Line(
        lambda step: steps.append(step) or (step - 2) ** 2, 4.0, 1e-12, lambda step: 2 * step - 4, -4.0
    )


@pytest.mark.parametrize(("name", "evaluations"), [("quadratic", 3), ("cubic", 2)])
def test_a_polynomial_fit_is_exact_on_a_parabola(name, evaluations):
    steps = []
    assert LINE_SEARCHES[name](parabola(steps), 3.0, 0.01) == pytest.approx(2, rel=1e-12)
    assert len(steps) == evaluations


def test_wolfe_accepts_a_first_step_that_is_good_enough():
    steps = []
    assert LINE_SEARCHES["wolfe"](parabola(steps), 1.0, 0.9) == 1
    assert steps == [1]


def test_fibonacci_keeps_to_a_grid_and_golden_section_to_its_ratio():
    planned, golden = [], []
    LINE_SEARCHES["fibonacci"](parabola(planned), 3.0, 0.1)
    LINE_SEARCHES["golden"](parabola(golden), 3.0, 0.1)
    assert planned[:2] == golden[:2] == [3, 9]
    assert [step * 89 / 9 for step in planned[2:6]] == pytest.approx([34, 55, 21, 13])
    assert golden[2] == pytest.approx(3 + 6 * 0.381966)
