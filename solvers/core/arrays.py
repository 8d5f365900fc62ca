"""Array types. Whoever makes a matrix picks the form that suits its size; whoever uses it converts."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

Vector: TypeAlias = NDArray[np.float64]
Dense: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]
Sparse: TypeAlias = csr_array
Matrix: TypeAlias = Dense | Sparse


def dense(matrix: Matrix) -> Dense:
    array: Dense = matrix if isinstance(matrix, np.ndarray) else matrix.toarray()
    return array


def sparse(matrix: Matrix) -> Sparse:
    return matrix if isinstance(matrix, csr_array) else csr_array(matrix)


def is_finite(matrix: Matrix) -> bool:
    return bool(np.isfinite(matrix if isinstance(matrix, np.ndarray) else matrix.data).all())
