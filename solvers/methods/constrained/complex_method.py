"""COMPLX: the complex method of Box (1965)."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass
from itertools import cycle

import numpy as np

from solvers.core.arrays import Vector
from solvers.core.method import Family, Method, Takes
from solvers.core.options import option
from solvers.core.problem import Problem
from solvers.core.progress import Ending, Iterate, Point, Search, Start
from solvers.methods.constrained.box import BoxOptions, derive_box
from solvers.methods.constrained.convergence import Precision
from solvers.methods.constrained.feasible_start import feasible_start, no_feasible_start
from solvers.methods.constrained.population import Population, Region, around, scatter
from solvers.methods.constrained.safeguards import runaway, too_large
from solvers.methods.constrained.scales import sizes, without_jacobian

# A complex flattens against constraints, so it is built anew: over these shares of the sizes, in turn.
_REACHES = (1e-1, 1e-3, 1.0)
_MOST_COMPLEXES = 60
_STEPS_A_VARIABLE = 1000
_HALVINGS_TO_BEST = 20
_HALVINGS_TO_CENTROID = 5


@dataclass(frozen=True)
class Options(BoxOptions):
    points: int = option(0, "Points in the complex, at least n + 1; 0 means 2n.", at_least=0, at_most=10_000)
    reflection: float = option(
        1.3, "How far the worst point is thrown beyond the centroid.", above=0, below=10
    )
    tolerance: float = option(
        1e-10, "Relative spread of values at which a complex has shrunk.", above=0, below=1
    )
    restarts: int = option(3, "New complexes in a row that must gain nothing before it ends.", at_least=0)


def search(problem: Problem, start: Start, options: Options) -> Search:
    problem = without_jacobian(problem)
    start = yield from feasible_start(problem, start)
    if not start.point.is_feasible:
        return no_feasible_start(problem, start)
    region, best = Region.around(problem, start.point), start.point
    box = first_box = yield from derive_box(problem, best, options)
    count = (
        max(options.points, problem.size + 1) if options.points else max(2 * problem.size, problem.size + 2)
    )
    precision, idle = Precision.at(problem, start.x, options.tolerance), 0
    for _, reach in zip(range(_MOST_COMPLEXES), cycle(_REACHES)):
        before = best
        complex_ = yield from scatter(region, best, box, count, start.random)
        best = yield from _shrink(complex_, region, start.x, precision, options)
        if ending := runaway(problem, start.x, best):
            return ending
        idle = 0 if precision.has_gained(before, best) else idle + 1
        if idle >= options.restarts:
            if not options.restarts or (aside := precision.step_aside(best)) is None:
                return Ending("the complex shrank to a point that new complexes did not improve", best)
            best, idle = aside, 0
            yield Iterate(best, "step aside")
        size = sizes(problem, best.x)
        box = around(problem, best.x, reach * size if reach < 1 else np.maximum(first_box.width, size))
    return Ending(f"it was still gaining after {_MOST_COMPLEXES} complexes", best)


def _shrink(
    complex_: Population, region: Region, origin: Vector, precision: Precision, options: Options
) -> Generator[Iterate, None, Point]:
    values = complex_.values
    for _ in range(_STEPS_A_VARIABLE * region.problem.size):
        if precision.has_shrunk(complex_.points, values) or runaway(region.problem, origin, complex_.best):
            break
        worst, second_worst = int(values.argmax()), np.partition(values, -2)[-2]
        for x, action in _candidates(complex_, worst, region.problem, options.reflection):
            trial = region.point(region.problem.clip(x))
            if trial is not None and trial.value <= second_worst and trial.value < values[worst]:
                complex_.put(worst, trial)
                yield Iterate(complex_.best, action)
                break
        else:
            break
    return complex_.best


def _candidates(
    complex_: Population, worst: int, problem: Problem, reflection: float
) -> Iterator[tuple[Vector, str]]:
    """Places for the worst point, to be tried until one is feasible and no longer the worst."""
    points = complex_.points
    centroid = (points.sum(axis=0) - points[worst]) / (len(points) - 1)
    x = problem.clip(centroid + reflection * (centroid - points[worst]))
    yield x, "reflect"
    for _ in range(_HALVINGS_TO_CENTROID):
        x = (x + centroid) / 2
        yield x, "reflect and retract"
    # The centroid may itself be poor or infeasible; the best point never is (Guin, 1968).
    x = centroid
    for _ in range(_HALVINGS_TO_BEST):
        x = (x + complex_.best.x) / 2
        yield x, "retract to the best point"


METHOD = Method(
    "COMPLX",
    Family.CONSTRAINED,
    "Box's complex method",
    "A few variables under inequalities, with formulas that may be rough; every point is feasible.",
    search,
    Options,
    aliases=("complex", "complex_method"),
    takes=Takes.ANY_CONSTRAINTS & ~Takes.EQUALITIES,
    needs_feasible_start=True,
    needs_box=True,
    further_obstacle=too_large,
)
