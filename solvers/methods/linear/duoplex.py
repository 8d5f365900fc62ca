"""DUOPLX: Künzi's duoplex method, for many rows and few variables.

The optimum usually lies on the constraint that faces the objective most squarely. So the first step goes
straight there, through any rows in the way, where the simplex method would walk from vertex to vertex. The
second stage mends the broken rows, one at a time and never breaking a sound one, and then improves.
"""

from dataclasses import replace

import numpy as np

from solvers.core.arrays import Vector, sparse
from solvers.core.options import NoOptions
from solvers.core.problem import Problem
from solvers.core.progress import Search, Start
from solvers.methods.linear import revised_simplex
from solvers.methods.linear.narration import narrate, open_tableau
from solvers.methods.linear.primal import Primal
from solvers.methods.linear.program import LinearProgram
from solvers.methods.linear.tableau import FAR, Pivot, Pivots, Tableau


class RowByRow(Primal):
    """Künzi's multiphase method: each broken row in turn, the worst first, is the objective."""

    phases = ("restoring", "improving")
    target = 0

    def penalties(self, breaches: Vector) -> Vector:
        if not breaches[self.target]:
            self.target = int(np.abs(breaches).argmax())
        penalties = np.zeros(len(breaches))
        penalties[self.target] = np.sign(breaches[self.target])
        return penalties


def search(problem: Problem, start: Start, options: NoOptions) -> Search:
    tableau = open_tableau(problem, start)
    return (yield from narrate(problem, tableau, _pivots(tableau, leap=start.basis is None)))


def _pivots(tableau: Tableau, leap: bool) -> Pivots:
    if leap and (pivot := _leap(tableau)):
        yield pivot
    return (yield from RowByRow(tableau).pivots())


def _leap(tableau: Tableau) -> Pivot | None:
    """From the basis of slacks, makes the facing row bind, by the variable that gains most on the way."""
    if (facing := _facing_row(tableau.program)) is None:
        return None
    row, is_upper = facing
    slack = tableau.width + row
    limit = tableau.upper[slack] if is_upper else tableau.lower[slack]
    gap, rates = limit - tableau.x[slack], -tableau.row(row)
    can_move = np.where(rates * gap >= 0, tableau.can_rise, tableau.can_fall) > 0
    candidates = np.flatnonzero(can_move & (np.abs(rates) > 1e-3))
    if not len(candidates):
        return None
    changes = gap / rates[candidates]
    best = int((tableau.costs[candidates] * changes).argmin())
    entering = int(candidates[best])
    column = tableau.factors.column(entering)
    tableau.move(entering, column, changes[best])
    return Pivot("to the facing row", entering, tableau.exchange(row, entering, column, limit))


def _facing_row(program: LinearProgram) -> tuple[int, bool] | None:
    """The row whose outward normal lies nearest the direction of improvement, and on which side."""
    matrix = sparse(program.matrix)
    lengths = np.sqrt(matrix.multiply(matrix).sum(axis=1))
    cosines = matrix @ -program.costs / np.where(lengths > 0, lengths, 1.0)
    limits = np.where(cosines > 0, program.row_upper, program.row_lower)
    nearness = np.abs(cosines) * (np.abs(limits) < FAR)
    if not nearness.any():
        return None
    row = int(nearness.argmax())
    return row, bool(cosines[row] > 0)


METHOD = replace(
    revised_simplex.METHOD,
    name="DUOPLX",
    description="Künzi's duoplex method",
    suits="Linear models with many constraints and few variables.",
    search=search,
    aliases=("duoplex",),
)
