"""The standard deviation of each limit as a function of the factors: its value, its tangents, and its cone."""

import math
from functools import cached_property

import numpy as np
from scipy import sparse

from market.programs.cutting import Verdict
from market.programs.program import Matrix, Vector
from market.robust.limits import Limits
from market.robust.policy import AffinePolicy
from network.wind_errors import WindErrors

AIM = 1 + 1e-6
"""Solvers approach a cone from outside. They aim a little too far in, so that they end inside the real one."""
_SLACK = 5e-8


class Cones:
    """Points are the game's variables, then the positive and the negative parts of the factors."""

    def __init__(self, limits: Limits, policy: AffinePolicy, errors: WindErrors) -> None:
        self.limits = limits
        self._loadings = policy.loadings(limits.matrix, believed=True)
        self._signal_root = policy.response.sums @ errors.root
        self._direct = (limits.matrix @ policy.response.to_errors - limits.shift) @ errors.root

    def split(self, z: Vector) -> tuple[Vector, Vector]:
        """The schedule and the factors."""
        columns, factors = self.limits.matrix.shape[1], self._loadings.shape[1]
        return z[:columns], z[columns : columns + factors] - z[columns + factors : columns + 2 * factors]

    def deviations(self, factors: Vector) -> tuple[Vector, Vector]:
        """For each limit a vector whose length is its standard deviation, and that length."""
        vectors = (self._loadings @ factors).reshape(-1, len(self._signal_root)) @ self._signal_root + self._direct
        return vectors, np.linalg.norm(vectors, axis=1)

    def verdict(self, z: Vector, safety: Vector, cost: Vector) -> Verdict:
        """A tangent for each side of a limit that `z` breaks."""
        limits, (x, factors) = self.limits, self.split(z)
        vectors, std = self.deviations(factors)
        level, margin = limits.matrix @ x, safety * std
        breach = np.array([level + margin - limits.upper, limits.lower - level + margin])
        side, at = np.nonzero((breach > _SLACK) & (margin > _SLACK / 2))
        sign, signals = 1.0 - 2 * side, len(self._signal_root)
        slopes = vectors[at] * (AIM * safety[at] / std[at])[:, None]
        places = (signals * at[:, None] + np.arange(signals)).ravel()
        weights = (slopes @ self._signal_root.T).ravel(), places, signals * np.arange(len(at) + 1)
        on_factors = sparse.csr_array(weights, (len(at), self._loadings.shape[0])) @ self._loadings
        return Verdict(
            math.inf if len(at) else float(cost @ z),
            sparse.hstack([sparse.diags_array(sign) @ limits.matrix[at], on_factors, -on_factors], format="csr"),
            np.where(side, -limits.lower[at], limits.upper[at]) - (slopes * self._direct[at]).sum(axis=1),
        )

    @cached_property
    def stacked(self) -> tuple[Matrix, Vector, list[int]]:
        """For each limit an empty row, and then the shortest affine vector whose length is its standard deviation."""
        used = (np.diff(self._loadings.indptr) > 0).reshape(len(self._direct), -1)
        blocks, offsets = [], []
        for signals, direct in zip(used, self._direct, strict=True):
            triangle = np.asarray(np.linalg.qr(np.vstack([self._signal_root[signals], direct]).T, mode="r"))
            triangle = np.vstack([np.zeros(triangle.shape[1]), triangle[triangle.any(axis=1)]])
            blocks.append(sparse.coo_array(triangle[:, :-1]))
            offsets.append(triangle[:, -1])
        matrix = sparse.block_diag(blocks, format="csr") @ self._loadings[np.flatnonzero(used)]
        return matrix, np.concatenate(offsets), list(map(len, offsets))
