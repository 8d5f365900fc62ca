import math
from concurrent.futures import ThreadPoolExecutor

import pytest

from solvers.benchmark import report
from solvers.benchmark.report import Part
from solvers.benchmark.tables import tables
from solvers.benchmark.trials import Record, Trial, choose, perform, perform_all
from solvers.core.errors import InputError


def record(method, reached_after, seconds=1.0, final=0.0, case=0):
    return Record(
        Trial(method, report.cases()[case], 20_000), 1.0, final, 0.0, 1, 5000, seconds, reached_after
    )


def test_the_whole_evaluation_has_the_reports_runs():
    parts = [trial.case.part for trial in choose([], [], 100)]
    assert [parts.count(part) for part in Part] == [16 * 80, 16 * 4, 5 * 5 + 2]
    assert sum(row["total"] for row in report.printed("stability").values()) == 1033
    assert [case.problem().size for case in report.cases() if case.part is Part.SIZES] == [4, 8, 10, 20]


def test_filters():
    assert len(choose(["rotax", "rotating axes"], [], 100)) == 84
    assert len(choose(["PWM"], ["Constrained"], 100)) == 6
    assert [trial.case.name for trial in choose(["ROTAX"], ["constrained"], 100)] == ["c3-wood", "c5-paviani"]
    with pytest.raises(InputError, match="Choose from"):
        choose([], ["banana"], 100)
    with pytest.raises(InputError, match="LPM cannot"):
        choose(["LPM"], [], 100)


def test_one_run_tells_what_a_lower_limit_would_have_given():
    case = report.cases()[3]
    whole = perform(Trial("ALSIM", case, 20_000))
    assert whole.first_value == pytest.approx(100 * (16.69 - 27.855**2) ** 2 + 26.855**2)
    assert perform(Trial("ALSIM", case, whole.reached_after)).succeeded()
    assert not perform(Trial("ALSIM", case, whole.reached_after - 1)).succeeded()


def test_any_executor_gives_the_same_runs():
    trials = choose(["VA09A"], ["gauss"], 500)
    with ThreadPoolExecutor(2) as executor:
        pooled = [(each.final_value, each.evaluations) for each in perform_all(trials, executor)]
    assert pooled == [(each.final_value, each.evaluations) for each in perform_all(trials)]


def test_efficiency_is_the_reports_formula_and_finite_at_an_exact_answer():
    assert record("FPD", 1, seconds=2.0, final=math.exp(-20)).efficiency == pytest.approx(10)
    assert record("FPD", 1).efficiency == pytest.approx(32 * math.log(10))


def test_the_tables_set_our_figures_beside_those_of_1979():
    records = [
        record("FPD", 50),
        record("FPD", 3000),
        record("ALPART", 9, seconds=4.0),
        record("ALPART", None),
    ]
    stability, efficiency = tables(records)
    assert stability.header == ["program", "rosenbrock", "total", "in 2,000"]
    assert stability.rows == [
        ["FPD", "2 (10)", "2 (10)", "1"],
        ["ALPART", "1 (9)", "1 (9)", "1"],
        ["all", "", "3 (19)", "2"],
    ]
    assert efficiency.rows == [["FPD", "1.00 (1)"], ["ALPART", "0.25 (0.02)"]]


def test_a_constrained_run_shows_its_evaluations_and_marks_a_miss():
    (table,) = tables([record("MAP", None, case=-1), record("PWM", 70, case=-1)])
    assert table.rows == [["MAP", "5,000* (5)"], ["PWM", "5,000"]]
