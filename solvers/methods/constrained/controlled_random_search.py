"""CORASE: the controlled random search of Price (1977), with Suzuki's choice of the point to reflect."""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from solvers.core.arrays import Vector
from solvers.core.method import Family, Method, Takes
from solvers.core.options import option
from solvers.core.problem import Problem
from solvers.core.progress import Ending, Iterate, Search, Start
from solvers.methods.constrained.box import BoxOptions, derive_box
from solvers.methods.constrained.convergence import Precision
from solvers.methods.constrained.feasible_start import feasible_start, no_feasible_start
from solvers.methods.constrained.population import Population, Region, around, scatter
from solvers.methods.constrained.safeguards import runaway, too_large
from solvers.methods.constrained.scales import sizes, without_jacobian

_POINTS_A_VARIABLE = 20
_MOST_STORES = 5
_LATER_REACH = 0.1
_TRIALS_A_ROUND = 25
# Both are in trials for each stored point.
_MOST_TRIALS = 3000
_MOST_FAILURES = 50


@dataclass(frozen=True)
class Options(BoxOptions):
    points: int = option(0, "Stored points, at least n + 2; 0 means 20n.", at_least=0, at_most=25_000)
    reflection: float = option(1.0, "How far the pole is thrown beyond the centroid.", above=0, below=10)
    accelerate: bool = option(True, "Reflect the simplex's worst point (Suzuki), not a random one (Price).")
    tolerance: float = option(
        1e-8, "Relative spread of the stored values at which it ends.", above=0, below=1
    )


def search(problem: Problem, start: Start, options: Options) -> Search:
    problem = without_jacobian(problem)
    start = yield from feasible_start(problem, start)
    if not start.point.is_feasible:
        return no_feasible_start(problem, start)
    region = Region.around(problem, start.point)
    box = yield from derive_box(problem, start.point, options)
    count = max(options.points or _POINTS_A_VARIABLE * problem.size, problem.size + 2)
    precision, best = Precision.at(problem, start.x, options.tolerance), start.point
    for _ in range(_MOST_STORES):
        store = yield from scatter(region, best, box, count, start.random)
        ending = yield from _evolve(store, region, start, precision, options)
        # The store may have been squeezed flat against a constraint before it reached the minimum.
        if ending.ray is not None or (aside := precision.step_aside(store.best)) is None:
            return ending
        best, box = aside, around(problem, aside.x, _LATER_REACH * sizes(problem, aside.x))
        yield Iterate(best, "step aside")
    return Ending(f"it was still gaining after {_MOST_STORES} stores of points", best)


def _evolve(
    store: Population, region: Region, start: Start, precision: Precision, options: Options
) -> Search:
    count, failures = len(store.values), 0
    for _ in range(_MOST_TRIALS * count // _TRIALS_A_ROUND):
        replaced = yield from _round(store, region, start.random, options)
        failures = 0 if replaced else failures + _TRIALS_A_ROUND
        if ending := runaway(region.problem, start.x, store.best):
            return ending
        if precision.has_shrunk(store.points, store.values):
            return Ending("the stored points agree within the tolerance", store.best)
        if failures > _MOST_FAILURES * count:
            return Ending("no reflection improves the stored points any more", store.best)
    return Ending("the stored points did not come together", store.best)


def _round(
    store: Population, region: Region, random: np.random.Generator, options: Options
) -> Generator[Iterate, None, int]:
    """A number of trials, each of which replaces the worst stored point if it is better."""
    problem, replaced = region.problem, 0
    draws = random.random((_TRIALS_A_ROUND, len(store.values)))
    for simplex in draws.argsort(axis=1)[:, : problem.size + 1]:
        pole = simplex[store.values[simplex].argmax() if options.accelerate else -1]
        centroid = (store.points[simplex].sum(axis=0) - store.points[pole]) / problem.size
        x = centroid + options.reflection * (centroid - store.points[pole])
        trial, worst = region.point(_within_bounds(problem, x, centroid)), int(store.values.argmax())
        if trial is not None and trial.value < store.values[worst]:
            store.put(worst, trial)
            replaced += 1
    yield Iterate(store.best, f"reflect {_TRIALS_A_ROUND}, keep {replaced}")
    return replaced


def _within_bounds(problem: Problem, x: Vector, centroid: Vector) -> Vector:
    """Halfway to a bound that it would cross: on the bound, the store would soon lie flat."""
    clipped = problem.clip(x)
    return x if clipped is x else problem.clip(np.where(clipped == x, x, (clipped + centroid) / 2))


METHOD = Method(
    "CORASE",
    Family.CONSTRAINED,
    "Price's controlled random search, accelerated",
    "A few variables and several minima, with inequalities or without; it takes many evaluations.",
    search,
    Options,
    aliases=("controlled_random_search",),
    takes=Takes.ANY_CONSTRAINTS & ~Takes.EQUALITIES,
    needs_feasible_start=True,
    needs_box=True,
    further_obstacle=too_large,
)
