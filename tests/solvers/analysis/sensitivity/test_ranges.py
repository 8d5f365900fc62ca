"""Prices and ranges of random programs, against HiGHS's solutions inside and just outside them."""

from dataclasses import replace

import numpy as np
import pytest

from solvers.analysis.sensitivity import analyse, ranging
from solvers.core.constraints import StatedBounds
from solvers.core.verdict import Status, Verdict
from solvers.methods.linear import revised_simplex
from tests.solvers.methods.linear.programs import ended, oracle, problem_of, random_program, solved

OUTSIDE = 0.01


def typed_bounds(program, random):
    """Each finite bound, typed with some factor; and some again, as tight or looser."""
    entries = []
    for variable, (lower, upper) in enumerate(zip(program.lower, program.upper, strict=True)):
        spans = [(lower, upper)] if random.random() < 0.4 else [(lower, np.inf), (-np.inf, upper)]
        spans += [(-np.inf, upper + random.integers(0, 2))] * (random.random() < 0.3)
        for span in spans:
            factor = random.choice([1.0, 2.0, -0.5])
            entries.append((variable, factor, *sorted(factor * end for end in span)))
    return StatedBounds(
        [f"b{index}" for index in range(len(entries))], *map(np.array, zip(*entries, strict=True))
    )


def with_limit(program, stated, name, old, new):
    index = int(name[1:]) - (name[0] == "r")
    ends = np.array(
        [program.row_lower, program.row_upper] if name[0] == "r" else [stated.lower, stated.upper]
    )
    ends[:, index] = np.where(ends[:, index] == old, new, ends[:, index])
    if name[0] == "r":
        return replace(program, row_lower=ends[0], row_upper=ends[1])
    lows, highs = np.where(stated.coefficient > 0, ends, ends[::-1]) / stated.coefficient
    lower, upper = np.full((2, len(program.lower)), [[-np.inf], [np.inf]])
    np.maximum.at(lower, stated.variable, lows)
    np.minimum.at(upper, stated.variable, highs)
    return replace(program, lower=lower, upper=upper)


def check_prices(program, stated, prices, value, sign, widest=True):
    for name, price in prices.items():

        def excess(rhs, name=name, price=price):
            """Over what the price predicts. The least value is convex, so this is never negative."""
            moved = oracle(with_limit(program, stated, name, price.rhs, rhs))[1]
            return moved - value - sign * price.dual * (rhs - price.rhs)

        for end, way in zip(price.range, (-1, 1), strict=True):
            inside = end if np.isfinite(end) else price.rhs + 1000 * way
            assert excess(inside) == pytest.approx(0, abs=1e-6), (name, price)
            assert not widest or np.isinf(end) or excess(end + way * OUTSIDE) > 1e-9, (name, price)
        assert not widest or price.one_sided == (price.rhs in price.range), (name, price)


def check_costs(program, costs, x, sign, widest=True):
    for variable, cost in enumerate(costs.values()):

        def regret(coefficient, variable=variable):
            changed = program.costs.copy()
            changed[variable] = sign * coefficient
            return changed @ x - oracle(replace(program, costs=changed))[1]

        assert cost.cost == sign * program.costs[variable]
        for end, way in zip(cost.range, (-1, 1), strict=True):
            inside = end if np.isfinite(end) else cost.cost + 1000 * way
            assert regret(inside) == pytest.approx(0, abs=1e-6), (variable, cost)
            assert not widest or np.isinf(end) or regret(end + way * OUTSIDE) > 1e-9, (variable, cost)


def check_random_program(kind, seed, method="LPM", size=5, widest=True):
    program, sign = random_program(kind, seed, size), (1, -1)[seed % 2]
    status, value = oracle(program)
    if status != "optimal":
        return None
    stated, problem = typed_bounds(program, np.random.default_rng(seed)), problem_of(program)
    problem = replace(problem, stated_bounds=stated, objectives=(replace(problem.objectives[0], sign=sign),))
    result = solved(problem, method, sensitivity=True)
    assert len(result.sensitivity.variables) == problem.size
    check_prices(program, stated, result.sensitivity.constraints, value, sign, widest)
    check_costs(program, result.sensitivity.variables, np.array(list(result.x.values())), sign, widest)
    return result.sensitivity


@pytest.mark.parametrize("kind", ["plain", "degenerate", "redundant", "free"])
def test_ranges_are_true_and_the_widest(kind):
    assert sum(check_random_program(kind, seed) is not None for seed in range(12)) >= 8


@pytest.mark.parametrize("method", ["DUAL", "DUOPLX", "DECOMP", "HiGHS"])
def test_after_any_linear_method(method):
    assert check_random_program("blocks", 1, method)


def test_with_no_time_for_pivots_ranges_are_true_and_said_to_be_short(monkeypatch):
    monkeypatch.setattr(ranging, "_WORK", 0)
    assert "may reach further" in check_random_program("degenerate", 1, size=8, widest=False).notes[-1]


def test_a_basis_of_another_point_or_none_changes_nothing():
    program = random_program("blocks", 2)
    run, iterates = ended(problem_of(program), revised_simplex.METHOD)
    reports = [
        analyse(run.problem, run.best, Verdict(Status.OPTIMAL, ""), basis)
        for basis in (run.basis, iterates[0].basis, None)
    ]
    sentences = [[part.sentence for part in (each.constraints | each.variables).values()] for each in reports]
    assert sentences[0] == sentences[1] == sentences[2]
