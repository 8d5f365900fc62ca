"""Sensitivity as the user reads it, on models whose prices can be worked out by hand."""

import json
import math
import tracemalloc

import pytest

import solvers
from tests.samples import EVERYDAY, PITFALLS

PLAN = """
maximize profit: 3x + 5y + 2z
labour: 3x + 2y + 4z <= 18
x <= 4
2y <= 12
x, y, z >= 0
"""


def sensitivity(text, method="auto"):
    result = solvers.solve(solvers.parse(text), method, sensitivity=True)
    assert result.sensitivity, result.message
    return result.sensitivity


def test_the_textbook_plan():
    report = sensitivity(PLAN, "LPM")
    labour, bound, z = report.constraints["labour"], report.constraints["2y <= 12"], report.variables["z"]
    assert labour.sentence == "One more unit of labour adds 1 to profit, between 12 and 24."
    assert (bound.dual, bound.rhs, *bound.range) == pytest.approx((1.5, 12, 6, 18))
    assert bound.sentence == "One more unit on the 12 in 2y <= 12 adds 1.5 to profit, between 6 and 18."
    assert (z.reduced_cost, z.cost, *z.range) == pytest.approx((-2, 2, -math.inf, 4))
    assert z.sentence.endswith("at any level up to 4; forcing it one unit up takes 2 from profit.")
    assert report.variables["x"].range == pytest.approx((1.5, 7.5))
    assert report.notes == []


def test_sense_gives_the_analysis_unasked_and_as_strict_json():
    result = solvers.solve(solvers.read(EVERYDAY / "textbook.scoop"), "SENSE")
    printed = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert printed["sensitivity"]["variables"]["x2"]["range"] == [pytest.approx(2), None]


def test_signs_are_those_of_the_right_hand_side_as_typed():
    prices = sensitivity((PITFALLS / "dual-signs.scoop").read_text(encoding="utf-8")).constraints
    assert [prices[name].dual for name in ("cap", "floor", "spare")] == pytest.approx([3, -1, 0])


def test_a_degenerate_price_gives_both_sides():
    report = sensitivity("max profit: 2x + y; a: x + y <= 4; b: x - y <= 2; c: x <= 3; x, y >= 0")
    price = report.constraints["a"]
    assert (price.one_sided, price.dual, price.range[0]) == (True, pytest.approx(1), 4)
    assert "one unit more adds 1 to profit; one unit less takes 1.5 from profit, down to 2." in price.sentence
    assert "degenerate" in report.notes[0]


def test_a_repeated_equality_cannot_move_alone():
    price = sensitivity("min x + 2y; a: x + y = 4; b: 2x + 2y = 8; x, y >= 0").constraints["a"]
    assert price.one_sided and price.range == (4, 4)
    assert price.sentence.count("leaves no feasible point") == 2


def test_ranges_are_for_the_point_shown_even_between_vertices():
    model = solvers.parse("min x + y; need: x + y >= 4; x, y >= 0; start x = 1, y = 3")
    result = solvers.solve(model, "SLSQP", sensitivity=True)
    assert result.x == pytest.approx({"x": 1, "y": 3})
    assert result.sensitivity.variables["x"].range == (1, 1)
    assert result.sensitivity.constraints["need"].dual == pytest.approx(1)


def test_whole_numbers_are_held_fixed():
    report = sensitivity("max profit: 5n + y; wood: 2n + y <= 7.5; n, y >= 0; integer n")
    assert (report.constraints["wood"].dual, *report.constraints["wood"].range) == pytest.approx(
        (1, 6, math.inf)
    )
    assert report.variables["n"].range is None
    assert "held fixed" in report.notes[0]


def test_a_nonlinear_model_gets_multipliers():
    report = sensitivity("max x + y; disc: x^2 + y^2 <= 25; 2y <= 6")
    assert report.constraints["disc"].dual == pytest.approx(1 / 8)
    assert report.constraints["2y <= 6"].dual == pytest.approx((1 - 6 / 8) / 2)
    assert report.constraints["disc"].range is None
    assert "not linear" in report.notes[0]


def test_a_nonlinear_model_with_whole_numbers():
    report = sensitivity("min (n - 2.4)^2 + (y - 3)^2; room: n + y <= 4; integer n")
    assert report.constraints["room"].dual == pytest.approx(-2)


def test_nonlinear_constraints_that_touch_have_one_sided_prices():
    price = sensitivity("min (x-2)^2 + (y-2)^2; a: x^2 + y^2 <= 2; b: x + y <= 2").constraints["b"]
    assert price.one_sided and price.dual == 0
    assert "one unit less adds 2 to the objective" in price.sentence


def test_a_kink_makes_a_price_one_sided():
    report = sensitivity("min abs(x - 2) + 2 abs(y - 2); b: x + y <= 2; x >= 0")
    assert (list(report.constraints), list(report.variables)) == (["b", "x >= 0"], ["x", "y"])
    assert "takes 1 from the objective, up to 4; one unit less adds 2" in report.constraints["b"].sentence


def test_a_large_sparse_model_gets_no_dense_matrix():
    size = 1000
    model = solvers.parse(
        f"min sum((2 + sin(i)) * x[i] for i in 1..{size})\n"
        f"pair: x[i] + x[i+1] >= 2 + cos(i) for i in 1..{size - 1}\n x >= 0"
    )
    tracemalloc.start()
    try:
        report = solvers.solve(model, "HiGHS", sensitivity=True).sensitivity
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert len(report.variables) == size
    assert peak < 8 * size**2


def test_a_price_says_that_the_whole_numbers_are_held():
    result = solvers.solve(solvers.parse("max 3k; wood: 9k <= 100; integer k"), sensitivity=True)
    assert result.sensitivity.constraints["wood"].sentence.startswith("With the whole numbers held, one more")
