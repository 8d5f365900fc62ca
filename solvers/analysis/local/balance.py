"""First order: how much of the objective's slope the nearby limits hold back."""

from dataclasses import dataclass

import numpy as np
import scipy.optimize

from solvers.analysis.local.site import Limits, Site
from solvers.core.arrays import Dense, Vector
from solvers.methods.engines.highs_program import Finding, HighsProgram, Region


@dataclass(frozen=True)
class Balance:
    limits: Limits
    forces: Vector
    """A multiplier for each limit, never negative."""
    residual: Vector
    """The slope that is left over, in scaled variables."""
    multipliers: Vector
    bound_multipliers: Vector

    @property
    def slack_gain(self) -> float:
        """What the objective owes to limits being not quite reached, or slightly overstepped."""
        return float(self.forces @ np.abs(self.limits.slack))


def balance(site: Site, limits: Limits) -> Balance:
    slope = site.gradient * site.scale
    if not len(limits.index) or not slope.any():
        forces = np.zeros(len(limits.index))
    elif isinstance(limits.normals, np.ndarray):
        # Charging for slack makes the nearer of two like limits take the load.
        system = np.vstack([limits.normals.T, np.abs(limits.slack)])
        forces = least_nonnegative(system, np.append(slope, 0.0))
    else:
        forces = _sparse_forces(site, limits, slope)
    rows = len(site.values)
    multipliers = np.bincount(limits.index, forces * limits.factor, rows + len(slope)).astype(float)
    return Balance(limits, forces, slope - limits.normals.T @ forces, multipliers[:rows], multipliers[rows:])


def least_nonnegative(matrix: Dense, target: Vector) -> Vector:
    """The least-squares solution with no negative entry."""
    size = np.abs(target).max(initial=0.0)
    if not (0 < size < np.inf and matrix.shape[1] and np.isfinite(matrix).all()):
        return np.zeros(matrix.shape[1])
    try:
        solution: Vector = scipy.optimize.nnls(matrix, target / size, maxiter=30 * sum(matrix.shape))[0]
    except RuntimeError:
        return np.zeros(matrix.shape[1])
    return solution * float(size)


def _sparse_forces(site: Site, limits: Limits, slope: Vector) -> Vector:
    """The prices of the steepest feasible step within one scale of the point."""
    box, size = np.ones(len(slope)), np.abs(slope).max()
    reach = np.where(limits.is_equality, 0.0, -np.maximum(limits.slack, 0.0))
    region = Region(limits.normals, reach, np.full(len(reach), np.inf), -box, box)
    program = HighsProgram(region, site.problem.meter, slope / size, dual_feasibility_tolerance=1e-10)
    if program.solve() is not Finding.OPTIMAL:
        return np.zeros(len(reach))
    forces: Vector = np.maximum(program.multipliers, 0.0) * size
    return forces
