"""The lexicographically least of a program's optimal vertices, on which Gomory's proof of an end rests."""

import numpy as np

from solvers.core.arrays import Indices, Vector
from solvers.core.verdict import Status
from solvers.methods.linear.primal import Primal
from solvers.methods.linear.tableau import TOLERANCE, Pivots, Tableau


def least_optimum(tableau: Tableau, order: Indices, signs: Vector) -> Pivots:
    """From an optimal basis, minimizes each variable times its sign in turn, keeping all earlier gains."""
    bounds = tableau.true_lower, tableau.true_upper
    tableau.true_lower, tableau.true_upper = tableau.lower, tableau.upper = bounds[0].copy(), bounds[1].copy()
    _hold(tableau, tableau.reduced_costs(tableau.costs), tableau.cost_tolerance)
    status = Status.OPTIMAL
    for variable in order.tolist():
        if status is not Status.OPTIMAL or not (tableau.can_rise.any() or tableau.can_fall.any()):
            break
        costs = np.zeros(len(tableau.x))
        costs[variable] = signs[variable]
        reduced = tableau.reduced_costs(costs)
        if tableau.gains(reduced).max() > TOLERANCE:
            tableau.change_costs(costs[: tableau.width])
            status = yield from Primal(tableau).pivots()
            reduced = tableau.reduced_costs(costs)
        _hold(tableau, reduced, TOLERANCE)
    tableau.true_lower, tableau.true_upper = bounds
    tableau.change_costs(tableau.program.costs)
    tableau.settle()
    # Rounding may have cost the vertex its optimality; almost always this makes no pivot.
    return (yield from Primal(tableau).pivots())


def _hold(tableau: Tableau, reduced: Vector, tolerance: float) -> None:
    """Fixes the variables that could not move without a loss."""
    held = np.abs(reduced) > tolerance
    tableau.lower[held] = tableau.upper[held] = tableau.x[held]
    tableau.can_rise[held] = tableau.can_fall[held] = 0.0
