"""Golden section and Fibonacci search: they narrow a bracket by comparing values, smooth or not."""

import math

from solvers.methods.descent.lines.line import Line, bracket

GOLDEN_PART = (3 - math.sqrt(5)) / 2


def golden(line: Line, step: float, accuracy: float) -> float:
    if found := bracket(line, step):
        left, middle, right = found
        while right - left > _width_wanted(line, middle, accuracy):
            left, middle, right = narrow(line, left, middle, right, golden_trial(left, middle, right))
    return line.lowest()


def fibonacci(line: Line, step: float, accuracy: float) -> float:
    """Plans its trials ahead, on the coarsest grid of a Fibonacci number of cells that is fine enough."""
    if found := bracket(line, step):
        left, middle, right = found
        shorter, cells = 2, 3
        while 2 * (right - left) > cells * _width_wanted(line, middle, accuracy):
            shorter, cells = cells, shorter + cells
        cell = (right - left) / cells
        low, kept, high = 0, shorter, cells
        while high - low > 2:
            first, second = sorted((kept, low + high - kept))
            one, other = line.value(left + first * cell), line.value(left + second * cell)
            # Where neither has a value, the bracket's middle tells which side has.
            if one < other or (one == other and middle < left + second * cell):
                kept, high = first, second
            else:
                low, kept = first, second
    return line.lowest()


def golden_trial(left: float, middle: float, right: float) -> float:
    return middle + GOLDEN_PART * (right - middle if right - middle > middle - left else left - middle)


def narrow(line: Line, left: float, middle: float, right: float, trial: float) -> tuple[float, float, float]:
    if line.value(trial) < line.value(middle):
        return (middle, trial, right) if trial > middle else (left, trial, middle)
    return (left, middle, trial) if trial > middle else (trial, middle, right)


def _width_wanted(line: Line, middle: float, accuracy: float) -> float:
    return max(accuracy * abs(middle), line.shortest)
