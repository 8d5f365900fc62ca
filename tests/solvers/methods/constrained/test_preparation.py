"""The feasible start, the derived box, and the projection on which both rest."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers.core.follow import exhaust
from solvers.core.meter import Meter
from solvers.methods.constrained.box import BoxOptions, derive_box
from solvers.methods.constrained.feasible_start import feasible_start
from solvers.methods.constrained.least_distance import least_distance
from tests.solvers.methods.constrained.models import DISC, parse, start_of


def found_from(text, *x):
    problem = parse(text).problem
    return exhaust(feasible_start(problem, start_of(problem, *x))).point


def box_of(text, *x, **options):
    problem = parse(text).problem
    return exhaust(derive_box(problem, start_of(problem, *x).point, BoxOptions(**options)))


def test_a_feasible_start_is_left_alone():
    problem = parse(DISC).problem
    assert list(feasible_start(problem, start_of(problem, 0.1, 0.2))) == []


@pytest.mark.parametrize(
    ("text", "x"),
    [
        ("x^2 + y^2 = 4; x*y = 1", (0, 0)),
        ("x + y >= 1e9; x - y <= -5", (0, 0)),
        ("exp(x) + y^2 <= 1", (40, 3)),
        ("x + y >= 3; x + y <= 3; x^2 <= y", (9, -9)),
        ("minimize log(x - 2) + y; x^2 + y^2 <= 16", (0, 0)),
    ],
)
def test_finds_a_feasible_start(text, x):
    assert found_from(text, *x).is_feasible


def test_stays_near_the_start():
    assert found_from(DISC, 3, 3).x == pytest.approx([0.5**0.5] * 2)
    assert found_from("x^2*y >= 1000; x, y >= 0", 0.1, 0.1).x.max() < 50


def test_gives_the_nearest_miss_where_nothing_is_feasible():
    assert found_from("x^2 + y^2 <= 1; x + y >= 3", 20, -7).violation < 2


def test_a_box_follows_from_linear_constraints():
    box = box_of("x + 2y <= 600; x, y >= 0", 1, 1)
    assert (box.lower.tolist(), box.upper) == ([0, 0], pytest.approx([600, 300]))


def test_a_box_closely_holds_a_convex_region():
    box = box_of("(x-5)^2 + 4y^2 <= 100", 5, 0)
    assert (box.lower <= [-5, -5]).all() and (box.upper >= [15, 5]).all()
    assert box.width == pytest.approx([20, 10], rel=0.1)


def test_the_option_sizes_only_the_sides_that_nothing_limits():
    box = box_of("x*y >= 1; 0 <= x <= 3", 2, 10, box_size=5)
    assert (box.lower.tolist(), box.upper.tolist()) == ([0, -40], [3, 60])


@given(st.integers(0, 10**6), st.integers(1, 6), st.integers(1, 12))
def test_least_distance_meets_the_conditions_of_optimality(seed, size, count):
    random = np.random.default_rng(seed)
    matrix = random.integers(-2, 3, (count, size)).astype(float)
    inside = matrix @ random.integers(-3, 4, size)
    lower, upper = (
        inside - random.choice([0, 1, np.inf], count),
        inside + random.choice([0, 1, np.inf], count),
    )
    d, multipliers = least_distance(matrix, lower, upper, Meter())
    values = matrix @ d
    assert (lower - 1e-9 <= values).all() and (values <= upper + 1e-9).all()
    assert d == pytest.approx(multipliers @ matrix, abs=1e-9)
    assert (values - lower)[multipliers > 1e-9] == pytest.approx(0, abs=1e-9)
    assert (upper - values)[multipliers < -1e-9] == pytest.approx(0, abs=1e-9)


def test_least_distance_reports_a_contradiction():
    matrix = np.array([[1.0, 1.0], [2.0, 2.0]])
    assert least_distance(matrix, np.array([3, -np.inf]), np.array([np.inf, 2]), Meter()) is None
