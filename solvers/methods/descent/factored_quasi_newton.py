"""VA09A: Fletcher's quasi-Newton method (1972), which keeps the BFGS estimate of the Hessian factored.

The estimate is `R.T @ R` with R triangular, so rounding cannot make it indefinite, and both the update and
the step cost n squared operations.
"""

import inspect
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import qr_update
from scipy.linalg.lapack import dpotrs

from solvers.core.arrays import Dense, Mask, Vector
from solvers.core.method import Family, Method, Takes
from solvers.methods.descent.advance import DescentOptions, wolfe_slope_option
from solvers.methods.descent.descend import descent
from solvers.methods.descent.metric import Metric
from solvers.methods.local.supervision import too_many_for_a_matrix

# SciPy wraps it for stacks of matrices, and on a small one the wrapper takes ten times as long as the update.
_qr_update = inspect.unwrap(qr_update)


@dataclass(frozen=True)
class Options(DescentOptions):
    wolfe_slope: float = wolfe_slope_option(0.7)


class FactoredQuasiNewton(Metric):
    def __init__(self, weights: Vector, options: Any) -> None:
        super().__init__(weights, options)
        self._identity = np.eye(len(weights))
        self.factor: Dense = self._identity

    def begin(self, inverse_diagonal: Vector) -> None:
        self.factor = np.diag(inverse_diagonal**-0.5)

    def solve(self, downhill: Vector, held: Mask | None) -> Vector:
        if held is None:
            return np.asarray(dpotrs(self.factor, downhill)[0])
        direction, free = np.zeros_like(downhill), ~held
        if free.any():
            direction[free] = dpotrs(np.linalg.qr(self.factor[:, free], mode="r"), downhill[free])[0]
        return direction

    def update(self, step: Vector, change: Vector, curvature: float) -> str:
        # BFGS changes the factor by rank one; plane rotations then make it triangular again.
        image = self.factor.dot(step)
        image /= math.sqrt(image.dot(image))
        correction = change / math.sqrt(curvature) - image.dot(self.factor)
        _, self.factor = _qr_update(self._identity, self.factor, image, correction, check_finite=False)
        return "quasi-Newton step"


METHOD = Method(
    "VA09A",
    Family.DESCENT,
    "Fletcher's quasi-Newton method (BFGS on a factored Hessian)",
    "The first choice for a smooth objective with a gradient, up to some hundreds of variables.",
    descent(FactoredQuasiNewton),
    Options,
    aliases=("bfgs", "quasi-newton"),
    takes=Takes.BOUNDS,
    derivatives=1,
    further_obstacle=too_many_for_a_matrix,
)
