"""Newton's equations solved roughly by conjugate gradients, for a Hessian too large to be formed."""

import math

import numpy as np

from solvers.core.arrays import Mask, Vector
from solvers.methods.descent.descend import without
from solvers.methods.descent.terrain import Site, Terrain
from solvers.methods.local.scales import EPSILON

_MOST_STEPS = 50
_RESIDUAL = 1e-3


def truncated_direction(terrain: Terrain, here: Site, held: Mask | None, fallback: Vector) -> Vector:
    """Stops at negative curvature. `fallback` is the diagonal to go by if that comes at once."""
    x, downhill = here.point.x, without(held, -here.gradient)
    sizes, direction = terrain.sizes(x), np.zeros_like(x)
    residual = heading = downhill
    for _ in range(_MOST_STEPS):
        if not residual @ residual > _RESIDUAL**2 * (downhill @ downhill):
            break
        # The change in the gradient over a short step is the Hessian times that step.
        step = math.sqrt(EPSILON) / (np.abs(heading) / sizes).max()
        product = without(held, terrain.problem.gradient(x + step * heading) - here.gradient) / step
        if not 0 < (bend := heading @ product) < math.inf:
            break
        square = residual @ residual
        direction, residual = direction + square / bend * heading, residual - square / bend * product
        heading = residual + (residual @ residual) / square * heading
    return direction if direction.any() else downhill / fallback
