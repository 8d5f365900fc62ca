import numpy as np
import pytest
import scipy.optimize
from hypothesis import given
from hypothesis import strategies as st

import solvers
from tests.samples import PITFALLS


def test_names_the_conflict_and_nothing_else():
    result = solvers.solve(solvers.read(PITFALLS / "contradiction.scoop"), "SLSQP")
    assert (result.status, sorted(result.conflict), result.x) == ("infeasible", ["high", "low"], {})


@pytest.mark.parametrize(
    ("text", "conflict"),
    [
        ("min x; need: x + y >= 20; x <= 4; 2y <= 12; x >= 0", {"need", "x <= 4", "2y <= 12"}),
        ("min x; x >= 5; x <= 3; y >= 0", {"x >= 5", "x <= 3"}),
        ("min x; odd: 2x + 2y = 3; other: x <= 10 + y; integer x, y", {"odd"}),
        ("min x; third: 3x = 4; low: 2x + y <= 1; y >= 0; integer x", {"third"}),
        ("min x; a: x + y >= 9; b: x - z <= 1; c: y + z <= 2; d: x + y <= 8", {"a", "d"}),
    ],
)
def test_linear_conflicts_are_quoted_as_typed(text, conflict):
    result = solvers.solve(solvers.parse(text), "HiGHS")
    assert (result.status, set(result.conflict)) == ("infeasible", conflict)


def test_constraints_that_just_touch_do_not_conflict():
    model = solvers.parse("min x; x^2 + y^2 <= 1; (x-2)^2 + y^2 <= 1; start x = 5, y = 5")
    assert solvers.solve(model, "SLSQP").status != "infeasible"


def test_a_region_that_is_not_convex_is_never_called_empty_from_a_failed_search():
    model = solvers.parse("min x; x^2 + y^2 >= 4; -3 <= x <= 3; -3 <= y <= 3; start x = 0, y = 0")
    assert solvers.solve(model, "SLSQP").status != "infeasible"


@given(st.integers(0, 10**6))
def test_every_member_of_a_conflict_is_needed(seed):
    random = np.random.default_rng(seed)
    matrix, limits = random.integers(1, 5, (9, 3)) * random.choice([-1, 1], (9, 3)), random.integers(-9, 3, 9)
    rows = {f"r{i}": (matrix[i], limits[i]) for i in range(9)}
    text = "\n".join(f"{name}: {a[0]}*x + {a[1]}*y + {a[2]}*z <= {b}" for name, (a, b) in rows.items())
    rows |= {"x >= 0": ([-1, 0, 0], 0), "y <= 2": ([0, 1, 0], 2)}

    def has_point(names):
        left, right = zip(*(rows[name] for name in names), strict=True)
        return scipy.optimize.linprog(np.zeros(3), left, right, bounds=(None, None)).status == 0

    result = solvers.solve(solvers.parse(f"{text}\nx >= 0\ny <= 2"), "HiGHS")
    assert (result.status == "infeasible") == (not has_point(rows))
    if result.status == "infeasible":
        assert not has_point(result.conflict)
        assert all(has_point(set(result.conflict) - {member}) for member in result.conflict)


def test_rows_that_meet_far_away_do_not_conflict():
    model = solvers.parse("min y; x - y >= 1; x - 1.00000001y <= 0")
    assert solvers.solve(model, "SLSQP").status != "infeasible"
