"""What every constrained program in the catalogue must do."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import solvers
from solvers import catalogue
from solvers.core.errors import InputError
from solvers.core.functions import Function
from solvers.core.problem import Objective
from tests.samples import REPORT, expected, is_solved
from tests.solvers.methods.constrained.models import (
    DISC,
    DISC_OPTIMUM,
    PROGRAMS,
    every_program,
    fitting,
    parse,
    report,
    trace,
)

REPORT_PROBLEMS = ("barrier", "c1-box", "c2-wilde", "c3-wood", "c4-colville", "c5-paviani", "c6-equalities")
AWKWARD = {
    "start far outside": (f"{DISC}; start x = -40, y = 70", DISC_OPTIMUM),
    "optimum far beyond the box": ("minimize (x-5000)^2 + (y+3000)^2 + 1; x + y >= 0", 1),
    "no slope at the start": ("minimize (x-0.1)^2 + y^2; x^2 + y^2 >= 1", 0.81),
    "can from the origin": ("minimize 2pi*r^2 + 2pi*r*h; pi*r^2*h >= 1000; r, h >= 0", 553.5810446),
    "no value nearby": ("minimize x - 2sqrt(x) + y - log(y) + 1; x + y <= 25; start x = 9, y = 9", 1),
    "infinite slope at the start": ("maximize sqrt(x) + sqrt(y); x + 2y <= 6; x, y >= 0", 3),
    "fixed variable": ("minimize (x-1)^2 + (y-2)^2; x = 3; x + y >= 6", 5),
    "repeated equality": ("minimize x^4 + y^4; x + y = 2; 2x + 2y = 4; start x = 3, y = 0", 2),
    "no objective": ("x^2 + y^2 <= 4; x + y >= 2.5", 0),
    "no constraints": ("minimize (x-30)^2 + 10(y-x)^2 + 2", 2),
}
HOPELESS = {
    "conflict": ("minimize x + y; x^2 + y^2 <= 1; x + y >= 3", "infeasible"),
    "curved conflict": ("minimize x^2; x*y >= 4; x^2 + y^2 <= 1", "not_found"),
    "open valley": ("minimize y^2 - x; x + y >= 1", "unbounded"),
    "open line": ("minimize z^2 - x - 0.3y; x - 0.7y = 1.1", "unbounded"),
    "overflow": ("minimize -exp(x^2); c: x >= 1", "unbounded"),
    "objective without values": ("minimize sqrt(-1 - x^2) + y; x + y >= 1", "not_found"),
    "constraint without values": ("minimize x + y; log(-1 - x^2) >= y", "not_found"),
}


@pytest.mark.parametrize(
    ("name", "problem"),
    [(m.name, name) for name in REPORT_PROBLEMS for m in PROGRAMS if not m.obstacle(report(name).problem)],
)
def test_solves_the_problems_of_the_report(name, problem):
    result = solvers.solve(report(problem), name)
    assert is_solved(result, expected(REPORT)[f"{problem}.scoop"]), result.message
    assert [stage.method for stage in result.stages] == [name]


@pytest.mark.parametrize(("name", "case"), fitting(AWKWARD))
def test_solves_awkward_models(name, case):
    text, optimum = AWKWARD[case]
    result = solvers.solve(parse(text), name)
    assert result.status.is_optimum and "broke down" not in result.message
    assert result.objective == pytest.approx(optimum, rel=1e-6)


@pytest.mark.parametrize(("name", "case"), fitting(HOPELESS))
def test_ends_by_itself_where_there_is_no_answer(name, case):
    text, status = HOPELESS[case]
    result = solvers.solve(parse(text), name)
    assert result.status == status and "broke down" not in result.message


@every_program
@pytest.mark.parametrize(("objective", "row", "constant"), [(1e-8, 1e8, 0), (1e8, 1e-8, 0), (1, 1, 1e6)])
def test_is_unmoved_by_scale(name, objective, row, constant):
    model = parse(f"minimize {constant} + {objective}*((x-2)^2 + (y-1)^2); {row}*(x^2 + y^2) <= {row}")
    result = solvers.solve(model, name)
    assert result.status.is_optimum
    assert (result.objective - constant) / objective == pytest.approx(DISC_OPTIMUM, rel=1e-6)


@every_program
@settings(max_examples=2)
@given(seed=st.integers(0, 10**6))
def test_finds_the_planted_optimum_of_a_convex_program(name, seed):
    """At the point, the objective's slope is balanced by those of a ball and a plane that pass through it."""
    random = np.random.default_rng(seed)
    answer, to_centre, normal = random.uniform(-2, 2, (3, 3))
    normal *= -np.sign(normal @ to_centre)
    centre, target = answer + to_centre, answer - to_centre + normal
    text = (
        f"let t = {target.tolist()}; let c = {centre.tolist()}; let a = {normal.tolist()}\n"
        "minimize sum((x[i] - t[i])^2 for i in 1..3)\n"
        f"sum((x[i] - c[i])^2 for i in 1..3) <= {to_centre @ to_centre}\n"
        f"sum(a[i]*x[i] for i in 1..3) <= {normal @ answer}"
    )
    result = solvers.solve(solvers.parse(text), name, seed=seed)
    assert result.objective == pytest.approx(np.sum((answer - target) ** 2), rel=1e-5)


@every_program
def test_evaluates_no_formula_outside_the_bounds(name):
    model = parse(f"{DISC}; 0 <= x <= 0.5; 0.2 <= y <= 3; start x = 0.5, y = 3")
    problem, seen = model.problem, []

    def watched(formula):
        return lambda x: (seen.append(x.copy()), formula(x))[1]

    function, rows = problem.objective, problem.constraints
    objective = Objective(Function(watched(function.value), shape=function.shape))
    curved = replace(rows.nonlinear, values=watched(rows.nonlinear.values), jacobian=None)
    problem = replace(problem, objectives=(objective,), constraints=replace(rows, nonlinear=curved))
    run, _ = trace(replace(model, problem=problem), name)
    assert run.best.x == pytest.approx([0.5, 0.75**0.5], abs=1e-5)
    assert (np.array(seen) >= problem.lower).all() and (np.array(seen) <= problem.upper).all()


@pytest.mark.parametrize("name", [method.name for method in PROGRAMS if method.derivatives == 0])
def test_programs_without_derivatives_ask_for_none(name):
    model, asked = parse(f"{DISC}; start x = 3, y = 3"), []
    rows = model.problem.constraints
    rows = replace(rows, nonlinear=replace(rows.nonlinear, jacobian=asked.append))
    run, _ = trace(replace(model, problem=replace(model.problem, constraints=rows)), name)
    assert run.best.value == pytest.approx(DISC_OPTIMUM)
    assert not asked and run.meter.gradient == run.meter.hessian == 0


@every_program
def test_says_what_it_did_and_repeats_it_from_the_same_seed(name):
    method, model = catalogue.find(name), parse(f"{DISC}; start x = 3, y = 3")
    (run, iterates), (_, again) = trace(model, name, seed=4), trace(model, name, seed=4)
    assert all(iterate.action for iterate in iterates)
    assert [it.point.x.tolist() for it in iterates] == [it.point.x.tolist() for it in again]
    notes = " ".join(run.notes)
    assert ("box was derived" in notes) == method.needs_box
    assert "a feasible one was found" in notes or not method.needs_feasible_start


@pytest.mark.parametrize("name", ["COMPLX", "CORASE", "AJM", "FEDIRC"])
def test_refuses_equalities_and_names_those_that_take_them(name):
    with pytest.raises(InputError, match=rf"{name} cannot take equality h[12]; .*SIMPLEX.*MAP.*PWM"):
        solvers.solve(report("c6-equalities"), name)


@every_program
def test_refuses_a_model_too_large_for_dense_matrices(name):
    with pytest.raises(InputError, match="more than 1,000 variables"):
        solvers.solve(parse("minimize sum((x[i] - 1)^2 for i in 1..1001)"), name)
