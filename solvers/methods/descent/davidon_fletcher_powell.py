"""FPD: the variable metric method of Davidon (1959), and of Fletcher and Powell (1963)."""

from dataclasses import dataclass

import numpy as np

from solvers.core.arrays import Dense, Vector
from solvers.core.method import Family, Method, Takes
from solvers.methods.descent.advance import DescentOptions, line_search_option
from solvers.methods.descent.descend import descent
from solvers.methods.descent.metric import InverseMetric
from solvers.methods.local.supervision import too_many_for_a_matrix


@dataclass(frozen=True)
class Options(DescentOptions):
    line_search: str = line_search_option("cubic")


class DavidonFletcherPowell(InverseMetric):
    def update(self, step: Vector, change: Vector, curvature: float) -> str:
        self.inverse += dfp_correction(step, change, self.inverse @ change)
        return "DFP step"


def dfp_correction(step: Vector, change: Vector, expected: Vector) -> Dense:
    """`expected` is the step that the old metric would have matched with this change of gradient."""
    return np.outer(step, step / (step @ change)) - np.outer(expected, expected / (expected @ change))


METHOD = Method(
    "FPD",
    Family.DESCENT,
    "Davidon, Fletcher and Powell's variable metric, with a near-exact line search",
    "Smooth objectives with cheap gradients: few iterations, each of several evaluations.",
    descent(DavidonFletcherPowell),
    Options,
    aliases=("dfp", "davidon-fletcher-powell"),
    takes=Takes.BOUNDS,
    derivatives=1,
    further_obstacle=too_many_for_a_matrix,
)
