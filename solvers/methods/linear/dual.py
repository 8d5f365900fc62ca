"""The dual simplex method with bounded variables.

Pricing is by dual steepest edge (Forrest and Goldfarb, 1992). The ratio test flips boxed variables for as
long as that pays, and then chooses as Harris's does. Phase 1 is the same method under unit bounds.
"""

import numpy as np

from solvers.core.arrays import Indices, Mask, Vector
from solvers.core.verdict import Status
from solvers.methods.linear.primal import Primal
from solvers.methods.linear.tableau import FAR, TOLERANCE, ZERO, Pivot, Pivots, Tableau

PHASE_ONE = "dual phase 1"
PHASE_TWO = "dual phase 2"
_STALL = 15
_SMALL_PIVOT = 1e-7


class CleanUp(Primal):
    """Removes what shifted costs have left, and finds the ray of an unbounded program."""

    phases = ("primal clean-up", "primal clean-up")


class Dual:
    def __init__(self, tableau: Tableau) -> None:
        self.tableau = tableau
        self.costs = tableau.costs.copy()
        self.reduced = tableau.reduced_costs(self.costs)
        self.weights = np.ones(tableau.height)
        self.shunned: list[int] = []
        self.stalled = 0

    def pivots(self) -> Pivots:
        tableau = self.tableau
        if tableau.has_crossed_bounds:
            return Status.INFEASIBLE
        x, tolerance = tableau.x.copy(), tableau.tolerance
        lower = np.where(tableau.lower > -FAR, tableau.lower, -np.inf)
        upper = np.where(tableau.upper < FAR, tableau.upper, np.inf)
        if (np.where(self.reduced > 0, lower == -np.inf, upper == np.inf) & self._has_sign()).any():
            # At this program's optimum, the reduced costs of the wrong sign have their least sum.
            tableau.lower, tableau.upper = -1.0 * np.isinf(lower), 1.0 * np.isinf(upper)
            tableau.tolerance = np.full(len(x), TOLERANCE)
            yield from self._iterate(PHASE_ONE)
            tableau.x, tableau.tolerance, self.costs = x, tolerance, tableau.costs.copy()
        tableau.lower, tableau.upper = lower, upper
        status = yield from self._iterate(PHASE_TWO)
        tableau.settle()
        return (yield from CleanUp(tableau).pivots()) if status is Status.OPTIMAL else status

    def _iterate(self, phase: str) -> Pivots:
        tableau = self.tableau
        self._refresh()
        while not tableau.is_exhausted:
            if tableau.factors.is_worn:
                self._refresh()
            breaches = tableau.breaches()
            if not breaches.any():
                return Status.OPTIMAL
            scores = breaches * breaches / self.weights
            if self.shunned:
                scores[self.shunned] *= 1e-30
            position = int(scores.argmax())
            inverse_row = tableau.factors.inverse_row(position)
            row = tableau.factors.transposed @ inverse_row
            choice = self._ratio_test(row, breaches[position], tableau.tolerance[tableau.basic[position]])
            if choice is None:
                if not tableau.is_fresh:
                    self._refresh()
                elif not tableau.forgive(np.array([position]), np.sign(breaches[position]) * inverse_row):
                    return Status.INFEASIBLE
                continue
            entering, flips = choice
            column = tableau.factors.column(entering)
            if self._is_safe(position, column[position], row[entering]):
                self._update_weights(position, column, inverse_row)
                self._update_costs(entering, row, breaches[position])
                yield Pivot(
                    phase, entering, self._take(position, entering, column, flips, breaches[position])
                )
        return Status.NOT_FOUND

    def _has_sign(self) -> Mask:
        return np.abs(self.reduced) > self.tableau.cost_tolerance

    def _refresh(self) -> None:
        """Puts each nonbasic variable at the bound that its reduced cost favours, or shifts that cost."""
        tableau = self.tableau
        tableau.refresh()
        self.reduced = tableau.reduced_costs(self.costs)
        lower, upper, has_sign = tableau.lower, tableau.upper, self._has_sign()
        nearer = np.where(tableau.x - lower <= upper - tableau.x, lower, upper)
        favoured = np.where(has_sign, np.where(self.reduced > 0, lower, upper), nearer)
        shifts = self.reduced * (has_sign & np.isinf(favoured))
        self.costs -= shifts
        self.reduced -= shifts
        tableau.x = np.where(
            np.isfinite(favoured), favoured, np.where(np.isfinite(nearer), nearer, tableau.x)
        )
        tableau.recompute()

    def _ratio_test(self, row: Vector, breach: float, tolerance: float) -> tuple[int, Indices] | None:
        """The entering variable, and those that flip on the way; None if nothing can mend the breach."""
        tableau = self.tableau
        helps = row if breach > 0 else -row
        candidates = (np.maximum(helps * tableau.can_rise, -helps * tableau.can_fall) > ZERO).nonzero()[0]
        if not len(candidates):
            return None
        steps = self.reduced[candidates] / helps[candidates]
        order = steps.argsort(kind="stable")
        candidates, steps = candidates[order], steps[order]
        sizes = np.abs(row[candidates])
        mended = (sizes * (tableau.upper[candidates] - tableau.lower[candidates])).cumsum()
        first = int(mended.searchsorted(abs(breach) * (1 - 1e-12) - tolerance))
        if first == len(candidates):
            return None
        reach = max((steps[first:] + 0.5 * tableau.cost_tolerance / sizes[first:]).min(), 0.0)
        best = first + int((sizes[first:] * (steps[first:] <= reach)).argmax())
        if first and sizes[best] < (sound := 0.01 * sizes[:first].max()):
            best = first = int((sizes[:first] >= sound).nonzero()[0][-1])
        return int(candidates[best]), candidates[:first]

    def _is_safe(self, position: int, by_column: float, by_row: float) -> bool:
        """Whether to take this pivot. A small one is taken only on fresh factors, when no other is left."""
        if abs(by_column) > _SMALL_PIVOT and abs(by_column - by_row) <= 1e-7 * abs(by_column):
            return True
        if self.tableau.factors.updates:
            self._refresh()
        elif position not in self.shunned:
            self.shunned.append(position)
        elif by_column * by_row > 0:
            return True
        else:  # Even the pivot's sign is in doubt: leave this breach to the clean-up's own tests.
            self.tableau.lower[self.tableau.basic[position]] = -np.inf
            self.tableau.upper[self.tableau.basic[position]] = np.inf
        return False

    def _update_weights(self, position: int, column: Vector, inverse_row: Vector) -> None:
        """Carries the squared lengths of the inverse's rows over to the next basis."""
        length, ratios = inverse_row.dot(inverse_row), column / column[position]
        self.weights += ratios * (ratios * length - 2 * self.tableau.factors.solve(inverse_row))
        self.weights[position] = length / column[position] ** 2
        np.maximum(self.weights, 1e-4, out=self.weights)

    def _update_costs(self, entering: int, row: Vector, breach: float) -> None:
        step = self.reduced[entering] / row[entering]
        if step * breach < 0:  # Shift the cost, so that no step goes backwards.
            self.costs[entering] -= self.reduced[entering]
            step = 0.0
        self.reduced -= step * row
        self.reduced[entering] = 0.0
        self.stalled = self.stalled + 1 if abs(step) <= TOLERANCE else 0

    def _take(self, position: int, entering: int, column: Vector, flips: Indices, breach: float) -> int:
        tableau, leaving = self.tableau, self.tableau.basic[position]
        if len(flips):
            self._flip(flips)
        bound = tableau.upper[leaving] if breach > 0 else tableau.lower[leaving]
        tableau.move(entering, column, (tableau.x[leaving] - bound) / column[position])
        tableau.exchange(position, entering, column, bound)
        self.shunned.clear()
        if self.stalled >= _STALL:
            self._perturb()
        return int(leaving)

    def _flip(self, flips: Indices) -> None:
        tableau, factors = self.tableau, self.tableau.factors
        rises = tableau.can_rise[flips]
        tableau.x[flips] = np.where(rises, tableau.upper[flips], tableau.lower[flips])
        tableau.can_rise[flips], tableau.can_fall[flips] = 1 - rises, rises
        tableau.x[tableau.basic] -= factors.solve(factors.matrix @ tableau.x)

    def _perturb(self) -> None:
        """Breaks ties among the reduced costs unevenly: steps are then positive, and cannot cycle."""
        tableau = self.tableau
        shifts = 1e-6 * (1 + np.abs(self.costs)) * tableau.jitter() * (tableau.can_rise - tableau.can_fall)
        self.costs += shifts
        self.reduced += shifts
        self.stalled = 0
