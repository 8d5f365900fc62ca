"""An inexact line search: the first step that meets the strong conditions of Wolfe (1969) will do."""

import math

from solvers.methods.descent.lines.line import GROWTH, MOST_TRIALS, Line, cubic_minimum, step_back

SUFFICIENT_FALL = 1e-4
"""The part of the fall that the slope promises which a step must deliver."""


def search(line: Line, step: float, accuracy: float) -> float:
    """`accuracy` is the part of the first slope that may be left."""
    # A step that will do lies between the best so far and the other end.
    best, best_slope = 0.0, line.first_slope
    other, other_slope = math.inf, math.nan
    step = min(step, line.limit)
    for _ in range(MOST_TRIALS):
        value = line.value(step)
        if value > line.first_value + SUFFICIENT_FALL * step * line.first_slope or value > line.value(best):
            other, other_slope = step, math.nan
        else:
            slope = line.slope(step)
            if abs(slope) <= accuracy * -line.first_slope:
                return step
            if slope * (other - best) > 0:
                other, other_slope = best, best_slope
            best, best_slope = step, slope
        if abs(other - best) <= max(line.shortest, 1e-3 * best) or (best >= line.limit and best_slope < 0):
            break
        if other == math.inf:
            step = min(GROWTH * best, line.limit)
        elif math.isnan(fitted := cubic_minimum(line, best, best_slope, other, other_slope)):
            step = step_back(line, best, best_slope, other)
        else:
            step = best + min(max((fitted - best) / (other - best), 0.05), 0.9) * (other - best)
    # Where the first slope is all but infinite, no step delivers its share of it.
    return best or line.lowest()
