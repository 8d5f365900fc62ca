"""Derivatives by differences, for functions that come without them. No step leaves the bounds."""

from collections.abc import Callable

import numpy as np

from solvers.core.arrays import Dense, Vector

# Balances the truncation and rounding errors of a second-order difference.
_RELATIVE_STEP = float(np.finfo(float).eps) ** (1 / 3)
# Below this size a variable's value no longer tells its scale: it may just be passing zero.
_SMALLEST_SCALE = 1e-2


def differentiate(
    function: Callable[[Vector], Vector | float], x: Vector, lower: Vector, upper: Vector
) -> Dense:
    """The derivative with a column for each variable: a vector if `function` gives a number."""

    def at(index: int, step: float) -> Vector:
        moved = x.copy()
        moved[index] += step
        return np.asarray(function(moved), dtype=float)

    centre: Vector | None = None
    columns = []
    for index, value in enumerate(x):
        step = _RELATIVE_STEP * max(abs(value), _SMALLEST_SCALE)
        below, above = value - lower[index], upper[index] - value
        if min(below, above) >= step:
            ahead, behind = at(index, step), at(index, -step)
            if np.isfinite(ahead).all() and np.isfinite(behind).all():
                columns.append((ahead - behind) / (2 * step))
                continue
            below, above = (0.0, above) if np.isfinite(ahead).all() else (below, 0.0)
        if centre is None:
            centre = np.asarray(function(x), dtype=float)
        step = min(step, above / 2) if above >= below else -min(step, below / 2)
        if step == 0:
            columns.append(np.zeros_like(centre))
        else:
            columns.append((4 * at(index, step) - at(index, 2 * step) - 3 * centre) / (2 * step))
    return np.stack(columns, axis=-1)
