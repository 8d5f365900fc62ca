"""Random feasible points, from which COMPLX and CORASE begin and begin again."""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from solvers.core.arrays import Dense, Vector
from solvers.core.problem import Problem
from solvers.core.progress import FEASIBILITY_TOLERANCE, Iterate, Point
from solvers.methods.constrained.box import Box
from solvers.methods.constrained.restoration import Tangents, restore
from solvers.methods.constrained.scales import ROUNDING, sizes, usable

_DRAWS = 10
_HALVINGS = 40
_POINTS_AN_ITERATE = 25


@dataclass(frozen=True)
class Region:
    """The feasible points."""

    problem: Problem
    allowance: Vector
    """Each row may be broken by rounding, or as far as at the start: a region may have no inside."""

    @staticmethod
    def around(problem: Problem, point: Point) -> "Region":
        here = Tangents.at(problem, point.x, sizes(problem, point.x))
        rounding = np.minimum(10 * (here.noise() + ROUNDING) * here.norm, FEASIBILITY_TOLERANCE / 10)
        return Region(problem, np.maximum(problem.constraints.violations(here.values), rounding))

    def point(self, x: Vector) -> Point | None:
        """Evaluates the objective only if `x`, which must be within the bounds, meets the constraints."""
        problem, violation = self.problem, 0.0
        if problem.has_rows:
            violations = problem.constraints.violations(problem.rows(x))
            if (violations > self.allowance).any():
                return None
            violation = float(violations.max())
        value = problem.value(x)
        return Point(x, value, violation) if value < np.inf else None


class Population:
    def __init__(self, members: list[Point]) -> None:
        self.members = members
        self.points: Dense = np.array([member.x for member in members])
        self.values: Vector = np.array([member.value for member in members])

    @property
    def best(self) -> Point:
        return self.members[int(self.values.argmin())]

    def put(self, place: int, point: Point) -> None:
        self.members[place], self.points[place], self.values[place] = point, point.x, point.value


def scatter(
    region: Region, first: Point, box: Box, count: int, random: np.random.Generator
) -> Generator[Iterate, None, Population]:
    """`first` and random points of the box. One that stays infeasible is drawn in by halves, as Box did."""
    inside = _inside(region, first, box)
    members, best = [first], first
    while len(members) < count:
        for _ in range(_DRAWS):
            x = random.uniform(box.lower, box.upper)
            if (point := region.point(x)) is not None:
                break
        for _ in range(_HALVINGS):
            if point is not None:
                break
            x = (x + inside) / 2
            point = region.point(x)
        members.append(point or _on_the_edge(region, random.uniform(box.lower, box.upper)) or first)
        best = min(best, members[-1], key=lambda member: member.value)
        if len(members) % _POINTS_AN_ITERATE == 0 or len(members) == count:
            yield Iterate(best, f"scatter {len(members)} points")
    return Population(members)


def around(problem: Problem, x: Vector, reach: Vector) -> Box:
    return Box(problem.clip(x - reach), problem.clip(x + reach))


def _inside(region: Region, first: Point, box: Box) -> Vector:
    """A point well inside the region: halving towards one in a corner would seldom become feasible."""
    problem = region.problem
    if not problem.has_rows:
        return first.x
    here = Tangents.at(problem, first.x, usable(box.width))
    for depth in 0.2 / 4.0 ** np.arange(10):
        step = here.projection(depth)
        if step is not None and np.abs(step).max() <= 1 and problem.violation(here.moved(step)) == 0:
            return here.moved(step)
    return first.x


def _on_the_edge(region: Region, x: Vector) -> Point | None:
    return region.point(restore(region.problem, x))
