"""Whether a quadratic is convex or concave, from its Hessian."""

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array
from scipy.sparse.linalg import splu

from solvers.core.arrays import Matrix, Sparse
from solvers.core.functions import Curvature

# Rounding can turn a zero eigenvalue negative by about this share of the matrix's norm.
_ROUNDING = 64 * float(np.finfo(float).eps)
_ALWAYS_DENSE = 200


def curvature_of(hessian: Matrix) -> Curvature:
    """What a symmetric matrix proves. The scale of the matrix, or of any variable, changes nothing."""
    matrix = csr_array(hessian, dtype=float, copy=True)
    matrix.eliminate_zeros()
    if matrix.nnz == 0:
        return Curvature.AFFINE
    used = np.flatnonzero(np.diff(matrix.indptr))
    if len(used) < matrix.shape[0]:
        matrix = matrix[used][:, used]
    diagonal = matrix.diagonal()
    if not np.isfinite(matrix.data).all() or not ((diagonal > 0).all() or (diagonal < 0).all()):
        return Curvature.UNKNOWN
    scale = diags_array(1 / np.sqrt(np.abs(diagonal)))
    if not _is_semidefinite(scale @ matrix @ scale * np.sign(diagonal[0])):
        return Curvature.UNKNOWN
    return Curvature.CONVEX if diagonal[0] > 0 else Curvature.CONCAVE


def _is_semidefinite(matrix: Sparse) -> bool:
    """For a matrix with ones on its diagonal."""
    size = matrix.shape[0]
    norm = float(abs(matrix).sum(axis=1).max())
    if norm <= 2 + _ROUNDING:  # The diagonal dominates.
        return True
    if np.abs(matrix.data).max() > 1 + _ROUNDING:
        return False
    shifted = matrix + _ROUNDING * norm * eye_array(size)
    try:
        if size <= _ALWAYS_DENSE or matrix.nnz > size * size / 10:
            np.linalg.cholesky(shifted.toarray())
            return True
        factors = splu(shifted.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    except (np.linalg.LinAlgError, RuntimeError):
        return False
    # With pivots from the diagonal alone, they have the signs of the eigenvalues.
    return bool(np.array_equal(factors.perm_r, factors.perm_c) and (factors.U.diagonal() > 0).all())
