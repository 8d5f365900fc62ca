"""A finite box around the region, for the programs that need one."""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from solvers.core.arrays import Dense, Vector
from solvers.core.options import option
from solvers.core.problem import Problem
from solvers.core.progress import Iterate, Point
from solvers.methods.constrained.scales import finite, lengths, sizes
from solvers.methods.linear import solve_linear

# Each open side costs linear programs, which is not worth it for very many.
_MOST_SIDES = 60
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
    enclosure = _Enclosure(problem, point.x) if problem.has_rows and len(open_sides) <= _MOST_SIDES else None
    for side, index in open_sides:
        sign = 1 if side else -1
        reach = np.inf if enclosure is None else enclosure.reach(index, sign)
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


class _Enclosure:
    """Tangents to the convex constraints, which enclose the region, in steps from a point within it."""

    def __init__(self, problem: Problem, centre: Vector) -> None:
        self.problem, self.centre, self.unit = problem, centre, sizes(problem, centre)
        self.slopes: Dense = np.empty((0, problem.size))
        self.lower: Vector = np.empty(0)
        self.upper: Vector = np.empty(0)
        self._add_tangents(centre, only_broken=False)

    def reach(self, index: int, sign: int) -> float:
        """How many sizes the region extends along one axis."""
        costs = np.zeros(self.problem.size)
        costs[index] = -sign
        least = np.maximum((self.problem.lower - self.centre) / self.unit, -_HORIZON)
        most = np.minimum((self.problem.upper - self.centre) / self.unit, _HORIZON)
        for _ in range(_ROUNDS_OF_TANGENTS):
            found = solve_linear(
                costs, self.slopes, self.lower, self.upper, least, most, meter=self.problem.meter
            )
            if found.status != "optimal":
                return np.inf
            if not self._add_tangents(self._nearer(found.x), only_broken=True):
                break
        reach = float(sign * found.x[index])
        return max(reach, 0.0) if reach < _HORIZON / 10 else np.inf

    def _nearer(self, step: Vector) -> Vector:
        """The nearest of the halves of the step that still leaves the region: its tangents cut deepest."""
        rows = self.problem.constraints
        for _ in range(30):
            halfway = self.problem.rows(self.centre + self.unit * step / 2)
            if not (rows.violations(halfway)[rows.is_convex] > 0).any():
                break
            step = step / 2
        return self.problem.clip(self.centre + self.unit * step)

    def _add_tangents(self, x: Vector, only_broken: bool) -> bool:
        rows, values = self.problem.constraints, self.problem.rows(x)
        wanted = rows.is_convex & np.isfinite(values)
        if only_broken:
            wanted &= (rows.violations(values) > 0) & (np.arange(len(rows)) >= rows.linear_count)
        jacobian = finite(self.problem.jacobian(x))[wanted]
        at_centre = values[wanted] + jacobian @ (self.centre - x)
        norm = lengths(jacobian * self.unit)
        self.slopes = np.vstack([self.slopes, jacobian * self.unit / norm[:, None]])
        self.lower = np.concatenate([self.lower, (rows.lower[wanted] - at_centre) / norm])
        self.upper = np.concatenate([self.upper, (rows.upper[wanted] - at_centre) / norm])
        return bool(wanted.any())
