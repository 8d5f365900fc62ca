"""AJM: the exponential penalty of Allran and Johnsen (1970), with Suzuki's weights, formula (4-10)."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from solvers.core.arrays import Vector
from solvers.core.constraints import Constraints
from solvers.core.method import Family, Method, Takes
from solvers.core.options import option
from solvers.core.problem import Problem
from solvers.core.progress import Ending, Iterate, Point, Search, Start
from solvers.methods.constrained.convergence import Precision
from solvers.methods.constrained.feasible_start import feasible_start, no_feasible_start
from solvers.methods.constrained.penalty import Penalized, Units, inner_option
from solvers.methods.constrained.restoration import restore
from solvers.methods.constrained.safeguards import runaway, too_large

_MOST_ATTEMPTS = 5
_MOST_ROUNDS = 200
# Beyond this, rounding in a constraint shows in its exponential.
_STEEPEST = 1e12
_HEAVIEST = 1e15
# At this exponent the penalty is 22,000 times its weight: the objective has outrun it.
_ESCAPE = 10.0


@dataclass(frozen=True)
class Options:
    inner: str = inner_option("VA09A")
    weight: float = option(
        50.0, "The weight w of each penalty; 1 is the unweighted form.", above=0, at_most=1e12
    )
    steepness: float = option(1.0, "The first value of -t in exp(t g).", above=0, at_most=1e9)
    growth: float = option(8.0, "Multiplies t after each round.", at_least=1.2, at_most=1e3)
    adapt: bool = option(True, "Scale the model, and raise the weights if the search escapes the region.")
    tolerance: float = option(1e-9, "Relative gain left at the walls at which it ends.", above=0, below=1)


def search(problem: Problem, start: Start, options: Options) -> Search:
    start = yield from feasible_start(problem, start)
    if not start.point.is_feasible:
        return no_feasible_start(problem, start)
    point, steepness = start.point, options.steepness
    precision = Precision.at(problem, start.x, options.tolerance)
    for _ in range(_MOST_ATTEMPTS):
        ending = yield from _rounds(problem, point, steepness, start.random, precision, options)
        point = ending.point or point
        if ending.failed or ending.ray is not None or (aside := precision.step_aside(point)) is None:
            break
        # Gentle walls would push the point back to where it was.
        point, steepness = aside, 100 * steepness
        yield Iterate(point, "step aside")
    return ending


def _rounds(
    problem: Problem,
    point: Point,
    steepness: float,
    random: np.random.Generator,
    precision: Precision,
    options: Options,
) -> Search:
    rows, weight, origin = problem.constraints, options.weight, point.x
    units = Units.at(problem, origin) if options.adapt else Units(1.0, np.ones(len(rows)))
    path: list[Vector] = []
    for _ in range(_MOST_ROUNDS):
        penalty = partial(_penalty, rows, steepness / units.rows, weight)
        penalized, leash = Penalized(problem, units, penalty, point.x), _ESCAPE / min(steepness, _ESCAPE)
        x = min([point.x, *_forecast(problem, path, options.growth)], key=penalized.value)
        reached = yield from penalized.minimize(options.inner, x, random, f"t = {-steepness:.3g}", leash)
        if units.violation(problem, reached.x) > leash:
            if not options.adapt or weight > _HEAVIEST:
                reason = f"the objective outran the penalty, whose weight of {weight:g} is too small"
                return Ending(reason, point, failed=True)
            weight, path = 100 * weight, []
            yield Iterate(
                point, "raise weights", f"The search escaped, so the weights were raised to {weight:g}."
            )
            continue
        point, path = reached, [*path[-2:], reached.x]
        if ending := runaway(problem, origin, point):
            return ending
        left = units.objective * _gain_left(rows, steepness / units.rows, weight, problem.rows(point.x))
        if left <= precision.negligible(point.value) or steepness > _STEEPEST:
            break
        steepness *= options.growth
    if point.violation > 0:
        point = problem.point(restore(problem, point.x))
        yield Iterate(point, "meet the constraints")
    return Ending("the penalty no longer holds the point back", point)


def _exponents(rows: Constraints, steepness: Vector, values: Vector) -> Vector:
    """t g, for the lower limits and for the upper ones."""
    return np.array([steepness * (rows.lower - values), steepness * (values - rows.upper)])


def _penalty(
    rows: Constraints, steepness: Vector, weight: float, values: Vector
) -> tuple[Vector, Vector, Vector]:
    low, high = weight * np.exp(_exponents(rows, steepness, values))
    return low + high, steepness * (high - low), steepness**2 * (low + high)


def _gain_left(rows: Constraints, steepness: Vector, weight: float, values: Vector) -> float:
    """Each wall's push times its distance: about what the objective would gain at the walls."""
    exponents = _exponents(rows, steepness, values)
    exponents = exponents[np.isfinite(exponents)]
    return float(weight * np.exp(exponents) @ (np.abs(exponents) + 1))


def _forecast(problem: Problem, path: list[Vector], growth: float) -> list[Vector]:
    """The minima lie near x* + (a + b ln t) / t, so three of them tell the next."""
    if len(path) < 3:
        return []
    return [problem.clip(path[2] + 2 * (path[2] - path[1]) / growth - (path[1] - path[0]) / growth**2)]


METHOD = Method(
    "AJM",
    Family.CONSTRAINED,
    "Allran and Johnsen's exponential penalty with weights, around an unconstrained program",
    "Inequalities, approached from the inside with the unconstrained program of your choice.",
    search,
    Options,
    aliases=("exponential_penalty",),
    takes=Takes.ANY_CONSTRAINTS & ~Takes.EQUALITIES,
    derivatives=1,
    needs_feasible_start=True,
    further_obstacle=too_large,
)
