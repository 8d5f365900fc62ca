"""Kelley's (1960) cutting planes for a convex region, as in the report's Table 2."""

from dataclasses import dataclass

import numpy as np

from solvers.core.arrays import Vector
from solvers.core.functions import Curvature
from solvers.core.options import option
from solvers.core.problem import Problem
from solvers.core.progress import Ending, Iterate, Point, Search, Start
from solvers.core.verdict import Status
from solvers.methods.constrained.box import BoxOptions, derive_box
from solvers.methods.constrained.convergence import Precision, is_within
from solvers.methods.constrained.cuts import Enclosure, Plane
from solvers.methods.constrained.feasible_start import feasible_start, no_feasible_start
from solvers.methods.constrained.restoration import restore
from solvers.methods.constrained.safeguards import runaway
from solvers.methods.constrained.scales import lengths, sizes, usable
from solvers.methods.linear import solve_linear

_PROGRAMS_A_VARIABLE = 1000
_CUTS_A_VARIABLE = 5
_SMALLEST_BOX = 1e-13


@dataclass(frozen=True)
class Options(BoxOptions):
    gap: float = option(1e-10, "Relative gap to the tangents' bound at which it ends.", above=0, below=1)


def search(problem: Problem, start: Start, options: Options) -> Search:
    """The box follows the best feasible point: it grows when that reaches a side, so it cuts nothing off."""
    start = yield from feasible_start(problem, start)
    if not start.point.is_feasible:
        return no_feasible_start(problem, start)
    best = settled = start.point
    box = yield from derive_box(problem, best, options)
    reach = usable(np.maximum(box.upper - best.x, best.x - box.lower))
    enclosure, planes = Enclosure(problem, best.x), [Plane.at(problem, best)]
    convex = Curvature.CONVEX in problem.objective.shape.curvature
    precision = Precision.at(problem, start.x, options.gap)
    last_promise = np.inf
    most_cuts = _CUTS_A_VARIABLE * problem.size + 10
    for _ in range(_PROGRAMS_A_VARIABLE * problem.size):
        if (solution := _lowest_vertex(problem, enclosure, planes, best, reach)) is None:
            return Ending("the linear program could not be solved", best, failed=True)
        step, promise = solution
        if (
            promise <= precision.negligible(best.value)
            or (reach <= _SMALLEST_BOX * (np.abs(best.x) + 1e-3)).all()
        ):
            if not precision.has_gained(settled, best):
                if (aside := precision.step_aside(best)) is None:
                    return Ending("the cuts leave no room for a better point", best)
                best = aside
            # A small box, or a distant tangent to an objective that is not convex, may hide a way down.
            settled, reach = best, np.maximum(reach, 0.01 * sizes(problem, best.x))
            planes = [*(planes if convex else []), Plane.at(problem, best)]
            continue
        vertex = problem.point(best.x + reach * step)
        cuts = enclosure.cut_off(vertex.x) if vertex.violation > 0 else 0
        trial = problem.point(restore(problem, vertex.x)) if vertex.violation > 0 else vertex
        ratio = (best.value - trial.value) / promise if is_within(problem, trial) else -np.inf
        if trial.value < np.inf:
            planes.append(Plane.at(problem, trial))
        if vertex.violation > 1e-6:
            yield Iterate(vertex, f"cut off the vertex ({cuts} {'cut' if cuts == 1 else 'cuts'})")
        if ratio > 0:
            best = trial
            yield Iterate(best, "better point")
        elif vertex.violation <= 1e-6:
            yield Iterate(best, "cut under the objective")
        if ending := runaway(problem, start.x, best):
            return ending
        depths = np.array([plane.depth_under(best) for plane in planes])
        valid = convex | (depths >= 0)
        if ratio > 0.5 and np.abs(step).max() > 0.99:
            reach = 2 * reach
        elif ratio < -1 or (ratio <= 0 and (not convex or promise > 0.999 * last_promise)):
            reach = reach * 0.7
        planes = [planes[index] for index in np.sort(depths.argsort()[:most_cuts]) if valid[index]]
        enclosure.keep_nearest(best.x, reach, most_cuts)
        last_promise = promise
    return Ending("the cuts stalled", best)


def _lowest_vertex(
    problem: Problem, enclosure: Enclosure, planes: list[Plane], best: Point, reach: Vector
) -> tuple[Vector, float] | None:
    """The step, in units of `reach`, to the lowest point that the cuts leave, and its promised gain."""
    slopes = np.array([plane.slope for plane in planes]) * reach
    depths = np.array([max(plane.depth_under(best), 0.0) for plane in planes])
    # The last variable is the height above the best value, which every plane holds up.
    height = float(lengths(slopes[depths.argmin()]))
    floors = np.column_stack([slopes / height, np.full(len(planes), -1.0)])
    norm = lengths(floors)
    walls, lower, upper = enclosure.rows(best.x, reach)
    found = solve_linear(
        np.append(np.zeros(problem.size), 1.0),
        np.vstack([np.column_stack([walls, np.zeros(len(walls))]), floors / norm[:, None]]),
        np.concatenate([lower, np.full(len(planes), -np.inf)]),
        np.concatenate([upper, depths / height / norm]),
        np.append(np.maximum((problem.lower - best.x) / reach, -1.0), -np.inf),
        np.append(np.minimum((problem.upper - best.x) / reach, 1.0), np.inf),
        meter=problem.meter,
    )
    return (found.x[:-1], -found.value * height) if found.status is Status.OPTIMAL else None
