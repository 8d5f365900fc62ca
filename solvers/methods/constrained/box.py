"""A finite box around the region, for the programs that need one."""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from solvers.core.arrays import Vector
from solvers.core.options import option
from solvers.core.problem import Problem
from solvers.core.progress import Iterate, Point
from solvers.core.verdict import Status
from solvers.methods.constrained.cuts import Enclosure
from solvers.methods.constrained.scales import sizes
from solvers.methods.linear import solve_linear

# Each open side costs linear programs, which is not worth it for very many.
_MOST_SIDES = 60
_SIDES_AN_ITERATE = 4
_ROUNDS_OF_TANGENTS = 8
# The constraints are taken to imply no limit that is further off than this many sizes.
_HORIZON = 1e4


@dataclass(frozen=True)
class BoxOptions:
    box_size: float = option(
        2.0,
        "How far the first box reaches on a side that nothing limits, in multiples of the start's size.",
        above=0,
        at_most=1e9,
    )


@dataclass(frozen=True)
class Box:
    lower: Vector
    upper: Vector

    @property
    def width(self) -> Vector:
        return self.upper - self.lower


def derive_box(problem: Problem, point: Point, options: BoxOptions) -> Generator[Iterate, None, Box]:
    """The bounds, completed from the constraints or else by `box_size`. Searches may leave it later."""
    sides = np.array([problem.lower, problem.upper])
    open_sides = np.argwhere(np.isinf(sides))
    size, chosen = sizes(problem, point.x), False
    measures = problem.has_rows and len(open_sides) <= _MOST_SIDES
    for done, (side, index) in enumerate(open_sides):
        if measures and done and done % _SIDES_AN_ITERATE == 0:
            yield Iterate(point, "measure the region")
        sign = 1 if side else -1
        reach = _extent(problem, point.x, index, sign) if measures else np.inf
        if reach == np.inf:
            reach, chosen = options.box_size, True
        sides[side, index] = point.x[index] + sign * reach * size[index]
    box = Box(sides[0], sides[1])
    if len(open_sides):
        yield Iterate(point, "derive a box", _account(problem, box, sorted(set(open_sides[:, 1])), chosen))
    return box


def _account(problem: Problem, box: Box, derived: list[int], chosen: bool) -> str:
    ranges = [f"{problem.names[i]} from {box.lower[i]:.4g} to {box.upper[i]:.4g}" for i in derived[:3]]
    shown = ", ".join(ranges) + (", ..." if len(derived) > 3 else "")
    if chosen:
        return f"A box was derived around the start ({shown}); the search may leave it."
    return f"A box was derived from the constraints ({shown})."


def _extent(problem: Problem, centre: Vector, index: int, sign: int) -> float:
    """How many sizes the region reaches from `centre` along one axis, at most."""
    enclosure = Enclosure(problem, centre)
    unit, costs = sizes(problem, centre), np.zeros(problem.size)
    costs[index] = -sign
    least, most = np.clip((np.array([problem.lower, problem.upper]) - centre) / unit, -_HORIZON, _HORIZON)
    for _ in range(_ROUNDS_OF_TANGENTS):
        found = solve_linear(costs, *enclosure.rows(centre, unit), least, most, meter=problem.meter)
        if found.status is not Status.OPTIMAL:
            return np.inf
        if not enclosure.cut_off(_just_outside(problem, centre, unit * found.x)):
            break
    reach = float(sign * found.x[index])
    return max(reach, 0.0) if reach < _HORIZON / 10 else np.inf


def _just_outside(problem: Problem, centre: Vector, step: Vector) -> Vector:
    """Halves the step while it still leaves the region: tangents near the edge cut deepest."""
    rows = problem.constraints
    for _ in range(30):
        if not rows.violations(problem.rows(centre + step / 2))[rows.is_convex].any():
            break
        step = step / 2
    return problem.clip(centre + step)
