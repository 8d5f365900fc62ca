"""VA01A: Fletcher's variable metric method (1970), which switches between two updates."""

from dataclasses import dataclass

import numpy as np

from solvers.core.arrays import Vector
from solvers.core.method import Family, Method, Takes
from solvers.methods.descent.advance import DescentOptions, wolfe_slope_option
from solvers.methods.descent.davidon_fletcher_powell import dfp_correction
from solvers.methods.descent.descend import descent
from solvers.methods.descent.metric import InverseMetric
from solvers.methods.local.supervision import too_many_for_a_matrix


@dataclass(frozen=True)
class Options(DescentOptions):
    wolfe_slope: float = wolfe_slope_option(0.7)


class SwitchingMetric(InverseMetric):
    def update(self, step: Vector, change: Vector, curvature: float) -> str:
        expected = self.inverse @ change
        foreseen = expected @ change
        self.inverse += dfp_correction(step, change, expected)
        if curvature < foreseen:
            return "DFP step"
        # The metric was too small, and DFP tends to leave it so; the complementary update gives a larger one.
        difference = step / curvature - expected / foreseen
        self.inverse += np.outer(difference, foreseen * difference)
        return "BFGS step"


METHOD = Method(
    "VA01A",
    Family.DESCENT,
    "Fletcher's variable metric, switching between the DFP and BFGS updates",
    "Smooth objectives with a gradient; most iterations need a single evaluation.",
    descent(SwitchingMetric),
    Options,
    aliases=("fletcher-switch",),
    takes=Takes.BOUNDS,
    derivatives=1,
    further_obstacle=too_many_for_a_matrix,
)
