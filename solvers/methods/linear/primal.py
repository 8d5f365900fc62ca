"""The two-phase primal simplex method with bounded variables.

Phase 1 minimizes the sum of the breaches of bounds, from any basis. Pricing is by projected steepest edge
(Forrest and Goldfarb, 1992), and the ratio test is Harris's (1973).
"""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Vector
from solvers.core.verdict import Status
from solvers.methods.linear.tableau import FAR, TOLERANCE, ZERO, Pivot, Pivots, Tableau

_STALL = 30
_SMALL_PIVOT = 1e-7
# Phase 2 lets rounding breach a bound by this many tolerances, and mends that at the end.
_DRIFT = 1e3


class Stop(NamedTuple):
    """What ends a move along an edge."""

    step: float
    position: int | None
    """None for the entering variable's own bound, or for nothing at all if the step is infinite."""
    value: float
    """Where the variable that stops it comes to rest."""


class Primal:
    phases = ("phase 1", "phase 2")

    def __init__(self, tableau: Tableau) -> None:
        self.tableau = tableau
        self.reference = np.ones(len(tableau.x))
        self.reference[tableau.basic] = 0.0
        self.weights = np.ones(len(tableau.x))
        self.costs = self.reduced = tableau.costs
        self.breaches: Vector | None = None
        """Present during phase 1."""
        self.shunned: list[int] = []
        self.stalled = self.relapses = 0

    def pivots(self) -> Pivots:
        tableau = self.tableau
        if tableau.has_crossed_bounds:
            return Status.INFEASIBLE
        self._choose_phase()
        while not tableau.is_exhausted:
            if tableau.factors.is_worn:
                self._refresh()
            entering = self._price()
            if entering is not None:
                pivot = self._advance(entering)
                if pivot is not None:
                    yield pivot
                elif tableau.ray is not None:
                    return Status.UNBOUNDED
            elif not self._is_settled():
                self._settle()
            elif self.breaches is not None:
                if not tableau.forgive(
                    self.costs[tableau.basic].nonzero()[0], tableau.multipliers(self.costs)
                ):
                    return Status.INFEASIBLE
                self._choose_phase()
            elif not (yield from self.move_to_vertex()):
                return Status.OPTIMAL
        return Status.NOT_FOUND

    def penalties(self, breaches: Vector) -> Vector:
        """The costs of the basic variables in phase 1."""
        return np.sign(breaches)

    def _choose_phase(self, reprice: bool = True) -> None:
        tableau, breaches = self.tableau, self.tableau.breaches()
        if breaches.any():
            penalties = self.penalties(breaches)
            reprice = reprice or not (penalties == self.costs[tableau.basic]).all()
            costs = np.zeros(len(tableau.x))
            costs[tableau.basic] = penalties
            self.reduced = tableau.reduced_costs(costs) if reprice else self.reduced + costs - self.costs
            self.breaches, self.costs = breaches, costs
        else:
            self.breaches, self.costs = None, tableau.costs
            self.reduced = tableau.reduced_costs(self.costs)

    def _refresh(self) -> None:
        tableau = self.tableau
        tableau.refresh()
        drifted = np.abs(tableau.breaches()) > _DRIFT * tableau.tolerance[tableau.basic]
        if self.breaches is not None or drifted.any():
            self._choose_phase()
        else:
            self.reduced = tableau.reduced_costs(self.costs)

    def _is_settled(self) -> bool:
        tableau = self.tableau
        if not tableau.is_fresh or tableau.lower is not tableau.true_lower:
            return False
        return self.breaches is not None or not tableau.breaches().any()

    def _settle(self) -> None:
        was_feasible = self.breaches is None
        self.tableau.settle()
        self._choose_phase()
        if was_feasible and self.breaches is not None:
            self.relapses += 1
            if self.relapses > 3:  # The tolerance is finer than the arithmetic.
                self.tableau.tolerance *= 3

    def _price(self) -> int | None:
        """The variable whose edge falls most steeply."""
        gains = self.tableau.gains(self.reduced)
        gains *= gains > (self.tableau.cost_tolerance if self.breaches is None else TOLERANCE)
        scores = gains * gains / self.weights
        if self.shunned:
            scores[self.shunned] *= 1e-30
        if not len(scores):
            return None
        best = int(scores.argmax())
        return best if scores[best] > 0 else None

    def _advance(self, entering: int) -> Pivot | None:
        """Follows one edge. Gives nothing if the edge proves false, unsafe or endless."""
        tableau = self.tableau
        column = tableau.factors.column(entering)
        sizes = np.abs(column)
        basic_costs = self.costs[tableau.basic] * (sizes > 1e-3 * ZERO)
        reduced = self.costs[entering] - basic_costs.dot(column)
        if reduced * self.reduced[entering] <= 0 or abs(reduced) <= 1e-12 * np.abs(basic_costs).dot(sizes):
            self.reduced[entering] = 0.0
            return None
        self.reduced[entering] = reduced
        direction = -1.0 if reduced > 0 else 1.0
        stop = self._ratio_test(entering, direction, column)
        if stop.step == math.inf:
            self._follow_ray(entering, direction, column)
            return None
        is_small = stop.position is not None and sizes[stop.position] < _SMALL_PIVOT * max(sizes.max(), 1.0)
        if is_small and tableau.factors.updates:
            self._refresh()
            return None
        if is_small and entering not in self.shunned:
            self.shunned.append(entering)
            return None
        return self._take(entering, direction, column, stop)

    def _follow_ray(self, entering: int, direction: float, column: Vector) -> None:
        tableau = self.tableau
        if not self._is_settled():
            self._settle()
        elif self.breaches is not None:  # The breaches cannot fall for ever: this gain is rounding.
            self.reduced[entering] = 0.0
        else:
            tableau.ray = np.zeros(len(tableau.x))
            tableau.ray[tableau.basic] = -direction * column * (np.abs(column) > ZERO)
            tableau.ray[entering] = direction

    def _ratio_test(self, entering: int, direction: float, column: Vector) -> Stop:
        """Of the bounds met at nearly the same step, takes the one with the largest pivot."""
        tableau = self.tableau
        own = tableau.upper[entering] if direction > 0 else tableau.lower[entering]
        stop = Stop(abs(own - tableau.x[entering]), None, own)
        positions = (np.abs(column) > ZERO).nonzero()[0]
        if not len(positions):
            return stop
        variables, rates = tableau.basic[positions], column[positions] * -direction
        values, sizes = tableau.x[variables], np.abs(rates)
        bounds = np.where(rates > 0, tableau.upper[variables], tableau.lower[variables])
        steps = (bounds - values) / rates
        if self.breaches is not None:
            steps[self.breaches[positions] * rates > 0] = math.inf
        reach = max((steps + 0.5 * tableau.tolerance[variables] / sizes).min(), 0.0)
        if reach < stop.step:
            best = (sizes * (steps <= reach)).argmax()
            # A variable already past its bound stays where it is, so that no step goes backwards.
            value = bounds[best] if steps[best] >= 0 else values[best]
            stop = Stop(max(steps[best], 0.0), int(positions[best]), value)
        if self.breaches is None:
            return stop
        return self._mend_breaches(self.breaches, column * -direction, abs(self.reduced[entering]), stop)

    def _mend_breaches(self, breaches: Vector, rates: Vector, gain: float, stop: Stop) -> Stop:
        """Passes the points where breaches are mended, for as long as their sum still falls."""
        tableau = self.tableau
        positions = (self.costs[tableau.basic] * rates < -ZERO).nonzero()[0]
        if not len(positions):
            return stop
        steps = -breaches[positions] / rates[positions]
        order = steps.argsort()
        sizes = np.abs(rates[positions[order]])
        last = min(int(sizes.cumsum().searchsorted(gain * (1 - 1e-9))), len(order) - 1)
        if steps[order[last]] > stop.step:
            return stop
        passed = sizes[: last + 1]
        best = order[(passed >= 0.01 * passed.max()).nonzero()[0][-1]]
        position = int(positions[best])
        bounds = tableau.upper if breaches[position] > 0 else tableau.lower
        return Stop(steps[best], position, bounds[tableau.basic[position]])

    def _take(self, entering: int, direction: float, column: Vector, stop: Stop) -> Pivot:
        tableau, phase = self.tableau, self.phases[self.breaches is None]
        tableau.move(entering, column, direction * stop.step)
        if stop.position is None:
            leaving = entering
            tableau.rest(entering, stop.value)
        else:
            self._update_prices(entering, stop.position, column)
            leaving = tableau.exchange(stop.position, entering, column, stop.value)
        self.shunned.clear()
        self.stalled = self.stalled + 1 if stop.step <= tableau.tolerance[entering] else 0
        if self.stalled >= _STALL:
            self._perturb()
        elif self.breaches is not None:
            self._choose_phase(reprice=False)
        return Pivot(phase, entering, leaving)

    def _update_prices(self, entering: int, position: int, column: Vector) -> None:
        """Carries the reduced costs and the squared lengths of the edges over to the next basis."""
        tableau, factors, reference = self.tableau, self.tableau.factors, self.reference
        ratios = tableau.row(position) / column[position]
        self.reduced -= self.reduced[entering] * ratios
        projected = column * reference[tableau.basic]
        length = reference[entering] + projected.dot(projected)
        overlaps = factors.transposed @ factors.solve_transposed(2 * projected)
        self.weights += ratios * (ratios * length - overlaps)
        self.weights[tableau.basic[position]] = length / column[position] ** 2
        np.maximum(self.weights, reference + reference[entering] * ratios * ratios + 1e-6, out=self.weights)

    def _perturb(self) -> None:
        """Loosens bounds unevenly, which splits a degenerate vertex: positive steps cannot cycle."""
        tableau, basic = self.tableau, self.tableau.basic
        widening = np.zeros(len(tableau.x))
        widening[basic] = (100 * tableau.tolerance * tableau.jitter() * (tableau.lower < tableau.upper))[
            basic
        ]
        tableau.lower, tableau.upper = tableau.lower - widening, tableau.upper + widening
        self.stalled = 0
        self._choose_phase()

    def move_to_vertex(self) -> Generator[Pivot, None, bool]:
        """Moves each nonbasic variable that is between its bounds to its nearest stop. True if any moved."""
        tableau, moved = self.tableau, False
        for variable in (tableau.can_rise * tableau.can_fall).nonzero()[0].tolist():
            if tableau.factors.is_worn or self.breaches is not None:
                break
            column = tableau.factors.column(variable)
            stops = [(self._ratio_test(variable, way, column), way) for way in (-1.0, 1.0)]
            stop, direction = min(stops, key=lambda pair: pair[0].step)
            if stop.step < FAR and (stop.position is None or abs(column[stop.position]) > _SMALL_PIVOT):
                moved = True
                yield self._take(variable, direction, column, stop)
        return moved
