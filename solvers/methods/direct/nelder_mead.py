"""ALSIM: the simplex search of Nelder and Mead (1965)."""

from bisect import bisect
from dataclasses import dataclass
from itertools import count

import numpy as np

from solvers.core.arrays import Dense
from solvers.core.method import Family, Method, Takes
from solvers.core.options import option
from solvers.methods.direct.passes import Pass, PassOptions, Walk, in_passes
from solvers.methods.local.supervision import too_many_for_a_matrix


@dataclass(frozen=True)
class Options(PassOptions):
    reflection: float = option(1.0, "alpha: how far the worst vertex goes beyond the centroid", above=0)
    contraction: float = option(0.5, "beta: how far a poor vertex stays from the centroid", above=0, below=1)
    expansion: float = option(2.0, "gamma: how much a good reflection is lengthened", above=1)
    shrink: float = option(0.5, "how much of the simplex is kept when all else fails", above=0, below=1)


def walk(begin: Pass, options: Options) -> Walk:
    evaluate, size = begin.space.value, len(begin.x)
    vertices = np.vstack([begin.x, begin.x + np.diag(begin.steps)])
    rows, values = _ranked([begin.value, *(evaluate(vertex.copy()) for vertex in vertices[1:])])
    best, share = vertices[rows[0]].copy(), np.full(size + 1, 1 / size)
    for iteration in count(1):
        row, worst = rows.pop(), values.pop()
        share[row] = 0.0
        centroid = share.dot(vertices)
        share[row] = 1 / size
        away = centroid - vertices[row]
        x = centroid + options.reflection * away
        value, action = evaluate(x), "reflect"
        if value < values[0]:
            farther = centroid + options.expansion * options.reflection * away
            if (found := evaluate(farther)) < value:
                x, value, action = farther, found, "expand"
        elif value >= values[-1]:
            side, to_beat = (options.reflection, value) if value < worst else (-1.0, worst)
            x = centroid + options.contraction * side * away
            value = evaluate(x)
            action = "contract" if value < to_beat else "shrink"
        if action == "shrink":
            rows, values = _shrink(begin, vertices, rows[0], values[0], options.shrink)
            best = vertices[rows[0]].copy()
        else:
            rank = bisect(values, value)
            vertices[row] = x
            rows.insert(rank, row)
            values.insert(rank, value)
            best = x if rank == 0 else best
        yield best, values[0], action
        # Measuring the simplex costs more than moving it, so it is not done every time.
        if iteration % (size + 4) == 0 and begin.space.ruler.is_negligible(vertices - best, best):
            return


def _shrink(
    begin: Pass, vertices: Dense, best: int, least: float, kept: float
) -> tuple[list[int], list[float]]:
    vertices[:] = vertices[best] + kept * (vertices - vertices[best])
    return _ranked([least if row == best else begin.space.value(x.copy()) for row, x in enumerate(vertices)])


def _ranked(values: list[float]) -> tuple[list[int], list[float]]:
    rows = sorted(range(len(values)), key=values.__getitem__)
    return rows, [values[row] for row in rows]


METHOD = Method(
    "ALSIM",
    Family.DIRECT,
    "Nelder and Mead's simplex search",
    "A few variables, with no derivatives, mild noise or kinks; it slows sharply beyond about ten.",
    in_passes(walk),
    Options,
    aliases=("nelder-mead",),
    takes=Takes.BOUNDS,
    further_obstacle=too_many_for_a_matrix,
)
