"""The simplex method as a subroutine, for programs that solve many small linear programs unseen."""

import math

import numpy as np

from solvers.core.arrays import Matrix, Vector
from solvers.core.meter import Meter
from solvers.core.progress import Basis
from solvers.core.verdict import Status
from solvers.methods.linear.dual import Dual
from solvers.methods.linear.primal import Primal
from solvers.methods.linear.program import LinearProgram, LinearSolution
from solvers.methods.linear.tableau import Pivots, Tableau


def solve_linear(
    costs: Vector,
    matrix: Matrix,
    row_lower: Vector,
    row_upper: Vector,
    lower: Vector,
    upper: Vector,
    basis: Basis | None = None,
    meter: Meter | None = None,
) -> LinearSolution:
    """Minimizes `costs @ x` with `row_lower <= matrix @ x <= row_upper` and `lower <= x <= upper`.

    `basis` may come from a program with other data, or from one without the last rows.
    """
    width, height = len(lower), len(row_lower)
    entries = matrix if isinstance(matrix, np.ndarray) else matrix.data
    with np.errstate(all="ignore"):
        is_sound = math.isfinite(costs.sum() + entries.sum())
        is_sound &= np.concatenate([lower, row_lower, -upper, -row_upper]).max(initial=0.0) < math.inf
        if not is_sound:
            slacks = Basis(np.arange(width, width + height), np.zeros(width + height, dtype=bool))
            x = np.clip(np.zeros(width), lower, upper)
            return LinearSolution(Status.NOT_FOUND, x, math.nan, np.zeros(height), slacks)
        program = LinearProgram(costs, matrix, row_lower, row_upper, lower, upper)
        tableau = Tableau(program, basis and with_added_rows(basis, width + height), meter=meter)
        return tableau.solution(finish(resume(tableau) if basis else Primal(tableau).pivots()))


def with_added_rows(basis: Basis, size: int) -> Basis:
    """The basis for a program that has grown to `size` variables and rows: the new slacks join it."""
    added = np.arange(len(basis.at_upper), size)
    if not len(added):
        return basis
    return Basis(np.concatenate([basis.basic, added]), np.concatenate([basis.at_upper, added < 0]))


def resume(tableau: Tableau) -> Pivots:
    """The dual method from a basis that has lost only its feasibility; otherwise the primal one."""
    if tableau.breaches().any():
        gains = tableau.gains(tableau.reduced_costs(tableau.costs))
        if gains.max() <= tableau.cost_tolerance:
            return Dual(tableau).pivots()
    return Primal(tableau).pivots()


def finish(pivots: Pivots) -> Status:
    while True:
        try:
            next(pivots)
        except StopIteration as stop:
            status: Status = stop.value
            return status
