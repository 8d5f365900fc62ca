"""The state that the simplex methods share: a scaled program, a basis, and the values of the variables."""

from __future__ import annotations

import copy
import math
from collections.abc import Generator
from typing import NamedTuple, TypeAlias

import numpy as np

from solvers.core.arrays import Indices, Matrix, Vector
from solvers.core.meter import Meter
from solvers.core.progress import Basis
from solvers.core.verdict import Status
from solvers.methods.linear.factors import factors_for
from solvers.methods.linear.program import LinearProgram, LinearSolution
from solvers.methods.linear.scaling import nonzero_sizes, scale_factors

TOLERANCE = 1e-9
ZERO = 1e-11
"""An entry of the tableau below this is taken for a rounding error."""
FAR = 1e10
"""A variable is not sent to a bound beyond this without need, as it would swamp the other values."""
_UNSCALED_TOLERANCE = 2e-8
_FORGIVABLE = 5e-7
_SOUND_PIVOT = 1e-7


class Pivot(NamedTuple):
    phase: str
    entering: int
    leaving: int
    """The same as `entering` when that variable only moves to a bound."""


Pivots: TypeAlias = Generator[Pivot, None, Status]


class Tableau:
    """The revised tableau of `A x - s = 0`, over the variables `x` followed by the rows' bodies `s`.

    Everything in it is scaled: a value times its `unit` is the user's. A nonbasic variable may rest between
    its bounds, so that a search can begin at any point. Methods may loosen `lower` and `upper` for a while.
    """

    def __init__(
        self,
        program: LinearProgram,
        basis: Basis | None = None,
        x: Vector | None = None,
        meter: Meter | None = None,
    ) -> None:
        self.program, self.meter = program, meter or Meter()
        self.height, self.width = shape = len(program.row_lower), len(program.lower)
        rows, columns, entries = _entries(program.matrix)
        row_factor, column_factor = scale_factors(rows, columns, entries, shape)
        self.factors = factors_for(rows, columns, entries * row_factor[rows] * column_factor[columns], shape)
        self.unit = np.concatenate([column_factor, 1 / row_factor])
        self.true_lower: Vector = np.concatenate([program.lower, program.row_lower]) / self.unit
        self.true_upper: Vector = np.concatenate([program.upper, program.row_upper]) / self.unit
        self.lower, self.upper = self.true_lower, self.true_upper
        limits = nonzero_sizes(np.concatenate([self.lower, self.upper]))
        # A program whose limits are all tiny, as in the last steps of MAP, gets a tolerance to match.
        self._typical = min(max(limits[len(limits) // 2], 1e-4 * min(limits[-1], 1.0)), 1.0)
        self.tolerance: Vector = np.minimum(TOLERANCE * self._typical, _UNSCALED_TOLERANCE / self.unit)
        self.change_costs(program.costs)
        self._ample_pivots = 200 + 5 * len(self.unit)

        self.contradiction: Vector | None = None
        self.basic: Indices = np.arange(self.width, self.width + self.height)
        self.x = np.zeros(len(self.unit))
        if x is not None:
            self.x[:] = np.concatenate([x, program.matrix @ x]) / self.unit
        self.x = np.minimum(np.maximum(self.x, self.lower), self.upper)
        if basis is not None and len(basis.at_upper) == len(self.x):
            self._adopt(basis)
        self.recompute()

    def copy(self) -> Tableau:
        """One that can pivot, and change its bounds, without disturbing this one."""
        twin = copy.copy(self)
        twin.factors, twin.basic, twin.x = self.factors.copy(), self.basic.copy(), self.x.copy()
        twin.lower, twin.upper = self.lower.copy(), self.upper.copy()
        twin.can_rise, twin.can_fall = self.can_rise.copy(), self.can_fall.copy()
        return twin

    def change_costs(self, costs: Vector) -> None:
        """Begins a new search from the present basis."""
        self.pivots = self._refreshes = 0
        self.ray: Vector | None = None
        scaled = costs * self.unit[: self.width]
        sizes = nonzero_sizes(scaled)
        self.cost_unit = 2.0 ** math.frexp(max(sizes[len(sizes) // 2], 1e-8 * sizes[-1]))[1]
        self.costs: Vector = np.concatenate([scaled / self.cost_unit, np.zeros(self.height)])
        # A cost far below the others still counts where nothing else decides.
        self.cost_tolerance = max(
            min(TOLERANCE, 1e-4 * sizes[0] / self.cost_unit), 1e-15 * sizes[-1] / self.cost_unit
        )

    @property
    def has_crossed_bounds(self) -> bool:
        return not (self.lower - self.upper <= self.tolerance).all()

    @property
    def is_exhausted(self) -> bool:
        """The last guard against a search without end."""
        return self.pivots + self._refreshes > 10 * self._ample_pivots

    def multipliers(self, costs: Vector) -> Vector:
        return self.factors.solve_transposed(costs[self.basic])

    def reduced_costs(self, costs: Vector) -> Vector:
        reduced: Vector = costs - self.factors.transposed @ self.multipliers(costs)
        reduced[self.basic] = 0.0
        return reduced

    def row(self, position: int) -> Vector:
        """How fast the basic variable at this position falls as each variable rises."""
        row: Vector = self.factors.transposed @ self.factors.inverse_row(position)
        return row

    def refined_row(self, position: int) -> Vector:
        """The same to nearly the last digit."""
        row = self.row(position)
        residual = row[self.basic]
        residual[position] -= 1.0
        row -= self.factors.transposed @ self.factors.solve_transposed(residual)
        return row

    def breaches(self) -> Vector:
        """How far each basic variable lies above its upper bound or (negative) below its lower one."""
        basic = self.basic
        values = self.x[basic]
        breaches: Vector = values - np.minimum(np.maximum(values, self.lower[basic]), self.upper[basic])
        breaches[np.abs(breaches) <= self.tolerance[basic]] = 0.0
        return breaches

    def gains(self, reduced: Vector) -> Vector:
        """How fast the objective falls as each nonbasic variable moves the better way that it can."""
        gains: Vector = np.maximum(-reduced * self.can_rise, reduced * self.can_fall)
        return gains

    def move(self, variable: int, column: Vector, change: float) -> None:
        """Moves a nonbasic variable, and the basic ones with it."""
        self.meter.check()
        self.x[variable] += change
        self.x[self.basic] -= change * column
        self.pivots += 1
        self.is_fresh = False

    def rest(self, variable: int, value: float) -> None:
        self.x[variable] = value
        movable = self.lower[variable] < self.upper[variable]
        self.can_rise[variable] = movable and value < self.upper[variable]
        self.can_fall[variable] = movable and value > self.lower[variable]

    def exchange(self, position: int, entering: int, column: Vector, value: float) -> int:
        """Changes the basis, and gives the variable that leaves it to rest at `value`."""
        leaving = int(self.basic[position])
        self.basic[position] = entering
        self.can_rise[entering] = self.can_fall[entering] = 0.0
        self.rest(leaving, value)
        self.factors.update(position, column)
        return leaving

    def refresh(self) -> None:
        """Sheds the rounding errors of the updates."""
        self.meter.check()
        self._refreshes += 1
        if self.factors.updates and not self.factors.factorize(self.basic):
            self._rebuild(self.basic)
        self.recompute()
        if self.pivots > self._ample_pivots:  # The search may be chasing breaches that are only rounding.
            self.tolerance = np.maximum(self.tolerance, 2e-15 * np.abs(self.x).max())

    def recompute(self) -> None:
        """Finds the basic values from the nonbasic ones, and which way those are free to move."""
        x, factors = self.x, self.factors
        x[self.basic] = 0.0
        for _ in range(2):  # The second pass refines the first.
            x[self.basic] -= factors.solve(factors.matrix @ x)
        movable = (self.lower < self.upper).astype(float)
        movable[self.basic] = 0.0
        self.can_rise: Vector = movable * (x < self.upper)
        self.can_fall: Vector = movable * (x > self.lower)
        self.is_fresh = not factors.updates

    def settle(self) -> None:
        """Restores the true bounds, and puts the nonbasic variables back within them."""
        self.lower, self.upper = self.true_lower, self.true_upper
        self.x = np.minimum(np.maximum(self.x, self.lower), self.upper)
        self.refresh()

    def forgive(self, positions: Indices, weights: Vector) -> bool:
        """Tolerates breaches that no pivot can mend, if rounding explains them. Else records the proof.

        `weights` are those of the rows that add up to the contradiction.
        """
        variables, sizes = self.basic[positions], np.abs(self.breaches()[positions])
        terms = abs(self.factors.matrix) @ np.abs(self.x)
        rounding = 1e-14 * (np.abs(weights) @ terms) + 1e-16 * terms.max()
        slight = np.minimum(100 * TOLERANCE * self._typical, _FORGIVABLE / self.unit[variables])
        if (sizes <= np.maximum(slight, rounding)).all():
            self.tolerance[variables] = np.maximum(self.tolerance[variables], 1.5 * sizes)
            return True
        self.contradiction = np.where(np.abs(weights) > 1e-14 * np.abs(weights).max(), weights, 0.0)
        return False

    def jitter(self) -> Vector:
        """Unrelated numbers from 1 to 2, one a variable, that break ties the same way on every run."""
        return 1 + np.random.default_rng(self.pivots).random(len(self.x))

    def basis(self) -> Basis:
        return Basis(self.basic.copy(), self.can_fall > self.can_rise)

    def point(self) -> Vector:
        """The variables' values in the user's units."""
        return self.x[: self.width] * self.unit[: self.width]

    def solution(self, status: Status) -> LinearSolution:
        program, width = self.program, self.width
        x = np.minimum(np.maximum(self.point(), program.lower), program.upper)
        ray, multipliers = None, np.zeros(self.height)
        if status is Status.OPTIMAL:
            multipliers = self.multipliers(self.costs)
            residual = (self.costs - self.factors.transposed @ multipliers)[self.basic]
            multipliers = (multipliers + self.factors.solve_transposed(residual)) * self.cost_unit
            multipliers[self.basic[self.basic >= width] - width] = 0.0
        elif status is Status.INFEASIBLE and self.contradiction is not None:
            multipliers = self.contradiction
        elif status is Status.UNBOUNDED and self.ray is not None:
            ray = self.ray[:width] * self.unit[:width]
            ray /= np.abs(ray).max()
        value = float(self.costs[:width] @ (x / self.unit[:width])) * self.cost_unit
        return LinearSolution(status, x, value, multipliers / self.unit[width:], self.basis(), ray)

    def _adopt(self, basis: Basis) -> None:
        named = np.where(basis.at_upper, self.upper, self.lower)
        # A bound that is endless, or far from where the variable was, is no place to rest.
        self.x = np.where(np.abs(named - self.x) < FAR, named, self.x)
        basic = np.array(basis.basic, dtype=np.intp)
        if len(basic) == self.height and self.factors.factorize(basic):
            self.basic = basic
        else:
            self._rebuild(basic)

    def _rebuild(self, wanted: Indices) -> None:
        """Mends a singular basis: from the slacks, brings in each wanted column that is independent."""
        factors, slacks = self.factors, np.arange(self.width, self.width + self.height)
        self.basic, sound = slacks.copy(), slacks
        factors.factorize(slacks)
        vacant = ~np.isin(slacks, wanted)
        for variable in wanted[wanted < self.width].tolist():
            self.meter.check()
            column = factors.column(variable)
            sizes = np.abs(column) * vacant
            if sizes.max(initial=0.0) > _SOUND_PIVOT * np.abs(column).max(initial=1.0):
                position = int(sizes.argmax())
                self.basic[position], vacant[position] = variable, False
                factors.update(position, column)
            if factors.is_worn:
                if not factors.factorize(self.basic):
                    break
                sound = self.basic.copy()
        if not factors.factorize(self.basic):
            self.basic = sound
            factors.factorize(sound)
        self.x = np.minimum(np.maximum(self.x, self.lower), self.upper)


def _entries(matrix: Matrix) -> tuple[Indices, Indices, Vector]:
    if isinstance(matrix, np.ndarray):
        rows, columns = matrix.nonzero()
        return rows, columns, matrix[rows, columns]
    listed = matrix.tocoo(copy=True)
    listed.sum_duplicates()
    listed.eliminate_zeros()
    return listed.row, listed.col, listed.data
