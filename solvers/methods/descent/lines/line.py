"""The objective along a line, and what the line searches share."""

import math
from collections.abc import Callable
from typing import TypeAlias

from solvers.methods.local.scales import EPSILON

MOST_TRIALS = 60
GROWTH = 4.0
"""How much longer each trial is while the objective keeps falling."""


class Line:
    """Steps run from 0 to `limit`; they may be negative too if the slope at 0 is unknown (NaN)."""

    def __init__(
        self,
        value: Callable[[float], float],
        first_value: float,
        shortest: float,
        slope: Callable[[float], float] = lambda _: math.nan,
        first_slope: float = math.nan,
        limit: float = math.inf,
    ) -> None:
        self._value, self.slope = value, slope
        self.first_value, self.first_slope, self.limit = first_value, first_slope, limit
        self._values = {0.0: first_value}
        # A step too short to change the variables, or the objective beyond rounding, shows nothing.
        unseen = EPSILON * abs(first_value / first_slope) if first_slope < 0 else 0.0
        self.shortest = max(shortest, unseen)

    def value(self, step: float) -> float:
        if step not in self._values:
            self._values[step] = self._value(step)
        return self._values[step]

    def lowest(self) -> float:
        """The best of the steps tried."""
        return min(self._values, key=self._values.__getitem__)


LineSearch: TypeAlias = Callable[[Line, float, float], float]
"""From the line, the first step and the accuracy."""


def bracket(line: Line, step: float) -> tuple[float, float, float] | None:
    """Three rising steps of which the middle one is lowest; None if there are none within reach."""
    near, middle = 0.0, min(step, line.limit)
    if line.value(middle) >= line.first_value:
        if line.first_slope < 0:
            return _bracket_within(line, middle)
        if line.value(-middle) >= line.first_value:
            return -middle, 0.0, middle
        middle = -middle
    for _ in range(MOST_TRIALS):
        if middle >= line.limit:
            # Still falling at the limit, or already rising again just before it?
            inside = near + 0.99 * (middle - near)
            return (near, inside, middle) if line.value(inside) < line.value(middle) else None
        far = min(middle + 2 * (middle - near), line.limit)
        if line.value(far) >= line.value(middle):
            return min(near, far), middle, max(near, far)
        near, middle = middle, far
    return None


def _bracket_within(line: Line, far: float) -> tuple[float, float, float] | None:
    while far > line.shortest:
        middle = step_back(line, 0.0, line.first_slope, far)
        if line.value(middle) < line.first_value:
            return 0.0, middle, far
        far = middle
    return None


def step_back(line: Line, near: float, slope: float, far: float) -> float:
    """After too long a step: the lowest point of the parabola with this slope at `near`, safeguarded."""
    fall = -slope * (far - near)
    rise = line.value(far) - line.value(near) + fall
    part = fall / (2 * rise) if rise > 0 else 0.5
    return near + (min(part, 0.5) if part > 0.1 else 0.1) * (far - near)


def cubic_minimum(line: Line, one: float, one_slope: float, other: float, other_slope: float) -> float:
    """Davidon's formula for the minimum of the cubic with these two values and slopes; NaN if it has none."""
    z = one_slope + other_slope - 3 * (line.value(other) - line.value(one)) / (other - one)
    unit = max(abs(z), abs(one_slope), abs(other_slope))
    if not 0 < unit < math.inf:
        return math.nan
    z, one_slope, other_slope = z / unit, one_slope / unit, other_slope / unit
    square = z * z - one_slope * other_slope
    w = math.copysign(math.sqrt(square), other - one) if square >= 0 else math.nan
    divisor = other_slope - one_slope + 2 * w
    return other - (other - one) * (other_slope + w - z) / divisor if divisor else math.nan
