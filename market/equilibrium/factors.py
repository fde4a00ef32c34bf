"""Sparse LU factors that follow a matrix through rank-one changes."""

import numpy as np

from market.programs.program import Matrix, Vector
from market.programs.threads import ONE_BLAS_THREAD
from network.errors import SolverError

MOST_UPDATES = 40


class Factors:
    """The inverse of a matrix, as (I - U'W) times the inverse that was last factorised."""

    def __init__(self, matrix: Matrix) -> None:
        from scipy.sparse.linalg import splu

        try:
            with ONE_BLAS_THREAD:
                self._lu = splu(matrix.tocsc())
        except RuntimeError as error:
            raise SolverError("a basis is singular") from error
        self._u = np.empty((MOST_UPDATES, matrix.shape[0]))
        self._w = np.empty_like(self._u)
        self._updates = 0

    @property
    def worn(self) -> bool:
        """Whether it is time to factorise afresh."""
        return self._updates == MOST_UPDATES

    def solve(self, right: Vector) -> Vector:
        k = self._updates
        x: Vector = self._lu.solve(right)
        return x - (self._w[:k] @ x) @ self._u[:k]

    def update(self, u: Vector, v: Vector) -> None:
        """Multiply the inverse by I - u v' from the left."""
        k, used = self._updates, np.flatnonzero(v)
        self._u[k] = u
        self._w[k] = v - (self._u[:k, used] @ v[used]) @ self._w[:k]
        self._updates += 1
