"""Index arithmetic shared by loops, forms and derivatives."""

import numpy as np

from solvers.core.arrays import Indices, Vector


def runs(starts: Indices, counts: Indices) -> tuple[Indices, Indices]:
    """Writes out each run `start, start + 1, ...`: which run every member is from, and the members."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) + (starts - (counts.cumsum() - counts))[owners]


def spans(ordered: Indices, wanted: Indices) -> tuple[Indices, Indices]:
    """Where each wanted value starts in a sorted array, and how often it stands there."""
    starts = ordered.searchsorted(wanted)
    return starts, ordered.searchsorted(wanted, "right") - starts


def distinct(keys: Indices) -> tuple[Indices, Indices]:
    """The first position of each distinct key, by rising key, and every key's rank among them."""
    order = keys.argsort(kind="stable")
    ordered = keys[order]
    is_new = np.ones(len(keys), dtype=bool)
    is_new[1:] = ordered[1:] != ordered[:-1]
    ranks = np.empty(len(keys), dtype=np.intp)
    ranks[order] = is_new.cumsum() - 1
    return order[is_new], ranks


def totals(groups: Indices, values: Vector, size: int) -> Vector:
    return np.bincount(groups, values, size).astype(float, copy=False)


def is_counting(indices: Indices, size: int) -> bool:
    """Whether these are 0, 1, ..., size - 1."""
    return len(indices) == size and bool((indices == np.arange(size)).all())


def pair_up(groups: Indices) -> tuple[Indices, Indices]:
    """Neighbours within sorted groups, as left and right positions. One left over is paired with itself."""
    positions = np.arange(len(groups))
    left = positions[(positions - groups.searchsorted(groups)) % 2 == 0]
    right = np.minimum(left + 1, len(groups) - 1)
    return left, np.where(groups[right] == groups[left], right, left)
