"""Scaling by powers of two, which changes no digit of the data."""

import numpy as np

from solvers.core.arrays import Indices, Vector

_PASSES = 3
# Exponents of two. Entries within the first of 1 need no scaling; those smaller than the largest
# by the second are likely rounding errors, and must not drag a whole row or column after them.
_MODERATE = 4
_NEGLIGIBLE = 44
_MOST_FOR_COLUMNS = 24
_MOST_FOR_ROWS = 60


def scale_factors(
    rows: Indices, columns: Indices, entries: Vector, shape: tuple[int, int]
) -> tuple[Vector, Vector]:
    """Row and column factors that bring nonzero entries near 1, and the largest in each row to 1."""
    height, width = shape
    sizes = np.log2(np.abs(entries))
    if np.abs(sizes).max(initial=0.0) <= _MODERATE:
        return np.ones(height), np.ones(width)
    counts = sizes > sizes.max() - _NEGLIGIBLE
    row_share = counts / np.maximum(np.bincount(rows, counts, height), 1)[rows]
    column_share = counts / np.maximum(np.bincount(columns, counts, width), 1)[columns]
    column_mean = np.zeros(width)
    for _ in range(_PASSES):
        row_mean = np.bincount(rows, (sizes - column_mean[columns]) * row_share, height)
        column_mean[:] = np.bincount(columns, (sizes - row_mean[rows]) * column_share, width)
    column_mean = _rounded(column_mean, _MOST_FOR_COLUMNS)
    largest = np.full(height, -np.inf)
    np.maximum.at(largest, rows, sizes - column_mean[columns])
    largest[largest == -np.inf] = 0.0
    return np.exp2(-_rounded(largest, _MOST_FOR_ROWS)), np.exp2(-column_mean)


def nonzero_sizes(values: Vector) -> Vector:
    """The finite, nonzero magnitudes in rising order; just 1 if there are none."""
    sizes = np.abs(values)
    sizes = sizes[(sizes > 0) & (sizes < np.inf)]
    sizes.sort()
    return sizes if len(sizes) else np.ones(1)


def _rounded(exponents: Vector, most: int) -> Vector:
    rounded: Vector = np.minimum(np.maximum(np.rint(exponents), -most), most)
    return rounded
