"""Davidon's line search (1959): pass the minimum, then fit cubics to the values and slopes on either side."""

import math

from solvers.methods.descent.lines.line import GROWTH, MOST_TRIALS, Line, cubic_minimum, step_back


def search(line: Line, step: float, accuracy: float) -> float:
    near, near_slope = 0.0, line.first_slope
    far, far_slope = math.inf, math.nan
    step, widths = min(step, line.limit), [math.inf, math.inf]
    for _ in range(MOST_TRIALS):
        value = line.value(step)
        slope = line.slope(step) if value < math.inf else math.nan
        is_lower = value <= line.value(near)
        # Only a fitted step may end the search, which makes it exact on a quadratic.
        if is_lower and abs(slope) <= (accuracy * -line.first_slope if far < math.inf else 0.0):
            return step
        if is_lower and slope < 0:
            near, near_slope = step, slope
        else:
            far, far_slope = step, slope
        width = far - near
        if near >= line.limit or width <= line.shortest:
            break
        if far == math.inf:
            step = min(GROWTH * near, line.limit)
            continue
        step = cubic_minimum(line, near, near_slope, far, far_slope)
        if not near < step < far:
            step = step_back(line, near, near_slope, far)
        elif width > widths[-2] / 2:
            step = near + width / 2
        widths.append(width)
    return line.lowest()
