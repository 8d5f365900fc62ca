import math
import threading

import numpy as np
import pytest

from solvers.core.errors import InputError, ModelError
from solvers.core.functions import Function
from solvers.core.meter import OUT_OF_EVALUATIONS, OUT_OF_ITERATIONS, OUT_OF_TIME, STOPPED
from solvers.core.method import Family, Method
from solvers.core.problem import Problem
from solvers.core.progress import Ending, Iterate
from solvers.core.run import Limits, Run
from solvers.methods.engines.adapter import stream


def bowl(value=lambda x: float((x[0] - 10) ** 2), **bounds):
    return Problem.of(Function(value), 1, **bounds)


def method(search, name="test"):
    return Method(name, Family.DIRECT, "", "", search)


def march(problem, start, options):
    x = start.x
    while True:
        x = x + 1
        yield Iterate(problem.point(x))


def finish(run):
    while run.step():
        pass
    return run


@pytest.mark.parametrize(
    ("limits", "reason", "iterations"),
    [
        (Limits(iterations=20), OUT_OF_ITERATIONS, 20),
        (Limits(evaluations=5), OUT_OF_EVALUATIONS, 4),
        (Limits(seconds=0), OUT_OF_TIME, 0),
    ],
)
def test_a_limit_ends_the_run_at_its_best_point(limits, reason, iterations):
    run = finish(Run(bowl(), method(march), limits=limits))
    assert (run.ending.reason, run.iterations, run.best.x[0]) == (reason, iterations, min(iterations, 10))


def test_a_stop_is_seen_inside_a_step():
    def endless(problem, start, options):
        while True:
            problem.value(start.x)
        yield

    run = Run(bowl(), method(endless))
    threading.Timer(0.01, run.stop).start()
    assert run.step() is None
    assert run.ending.reason == STOPPED


def test_a_switch_goes_on_from_the_best_point_with_the_counts():
    run = Run(bowl(), method(march, "first"))
    for _ in range(15):
        run.step()
    run.switch(method(march, "second"))
    assert run.step().point.x[0] == 11
    assert [(stage.method, stage.iterations) for stage in run.stages] == [("first", 15), ("second", 1)]
    assert run.meter.objective == 17


def test_a_method_that_breaks_down_loses_nothing():
    def fragile(problem, start, options):
        yield Iterate(problem.point(start.x + 9))
        raise np.linalg.LinAlgError("singular")

    run = finish(Run(bowl(), method(fragile)))
    assert run.ending.failed and "singular" in run.ending.reason
    assert run.best.value == 1


@pytest.mark.parametrize(
    "value", [lambda x: math.nan, lambda x: -math.inf, lambda x: math.exp(1e4), lambda x: 1 / 0]
)
def test_no_value_is_the_worst_value(value):
    assert bowl(value).value(np.zeros(1)) == math.inf


def test_neither_values_nor_differences_are_taken_outside_the_bounds():
    problem = bowl(lambda x: math.sqrt(x[0] - 1) ** 4 + x[0], lower=np.ones(1))
    assert problem.value(np.zeros(1)) == 1
    assert problem.gradient(np.ones(1)) == pytest.approx([1])


def test_the_start_is_moved_to_where_the_formulas_have_values():
    assert math.isfinite(Run(bowl(lambda x: np.log(x[0] - 40)), method(march)).best.value)


def test_an_engine_runs_only_while_it_is_stepped_and_ends_with_its_search():
    reported = []

    def search(problem, start, options):
        def engine(report):
            for step in range(100):
                reported.append(threading.current_thread())
                report(Iterate(problem.point(start.x + step)))
            return Ending("done")

        return stream(engine)

    run = Run(bowl(), method(search))
    run.step(), run.step()
    run.close()
    assert len(reported) == 2
    assert not reported[0].is_alive()


def test_a_negative_limit_is_refused():
    with pytest.raises(InputError, match="time limit"):
        Limits(seconds=-1)


def test_the_caret_stands_under_the_fault_after_wide_letters():
    error = ModelError("unexpected", file="a.scoop", line=2, column=4, text="労働 ?")
    assert str(error) == "a.scoop, line 2, column 4: unexpected\n  労働 ?\n       ^"
