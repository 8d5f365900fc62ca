"""The check of a convex model from its slopes alone, for when its second derivatives would not fit in memory.

A convex objective lies above its tangent plane, so the slope that the limits leave over bounds the gain.
"""

import numpy as np
from scipy.sparse import csr_array

from solvers.analysis.local.balance import balance
from solvers.analysis.local.finding import GAP, Finding
from solvers.analysis.local.site import Site
from solvers.analysis.local.walking import FAR, Walker
from solvers.core.problem import Problem
from solvers.core.progress import Point

_REACH = 1e-5


def check_slopes(problem: Problem, point: Point) -> Finding | None:
    """None where there are no slopes either."""
    flat, x = csr_array((problem.size, problem.size)), point.x
    site = Site(problem, point, problem.gradient(x), flat, problem.rows(x), problem.sparse_jacobian(x))
    if not site.is_finite:
        return None
    forces = balance(site, site.limits_within(_REACH))
    margin = GAP * min(abs(point.value), site.rise)
    allowed = np.maximum(problem.constraints.violations(site.values), 1e-13 * site.row_sizes)
    better = Walker(problem, point, site.scale, allowed, lambda _: margin).walk(-forces.residual, FAR)
    # Strictly less, as a slope that has underflowed along with the value proves nothing.
    if better is None and forces.slack_gain + np.abs(forces.residual).sum() < margin:
        return Finding(True, "the slopes balance", margin, forces.multipliers, forces.bound_multipliers)
    return Finding(False, "its slopes do not balance", better=better)
