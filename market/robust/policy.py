"""Affine policies: which participation factors there are, and what they make of the errors."""

from functools import cached_property

import numpy as np
from scipy import sparse

from market.game.game import Game
from market.programs.program import Indices, Mask, Matrix, Vector
from market.robust.response import Response


class AffinePolicy:
    """A factor moves one control in one period, in answer to one signal: a source's total error in some period.

    Factors are per MW of error, so those of power sum to -1.
    """

    def __init__(self, game: Game, response: Response, memory: int, *, published: bool = False) -> None:
        self.response, self.published = response, published
        self.periods = periods = game.case.horizon.periods
        self.signals = len(response.sources) * periods
        self.period_of = game.column_periods
        self.members: Vector = response.sums.sum(axis=1)
        """How many errors each signal adds up."""
        lags = self.period_of[response.controls][:, None] - np.arange(self.signals) % periods
        self.control, self.signal = np.nonzero((lags >= 0) & (lags <= memory) & (self.members > 0))
        self.column: Indices = response.controls[self.control]
        self.lag: Indices = lags[self.control, self.signal]

    def __len__(self) -> int:
        return len(self.control)

    @cached_property
    def is_own(self) -> Mask:
        """The factors by which a plant answers its own error of the same period, and no other with it."""
        sums = self.response.sums.tocoo()
        plant = np.full(self.signals, -1)
        plant[sums.row] = self.response.wind[sums.col]
        return np.asarray((self.members[self.signal] == 1) & (plant[self.signal] == self.column))

    def loadings(self, matrix: Matrix, *, believed: bool = False) -> Matrix:
        """From the factors to the weight of each signal in each row of `matrix` x, row by row.

        The published policy `believed` that arriving water carries the error of the period in which it arrives.
        """
        moved = self.response.to_controls[:, self.control].tocoo()
        signal = self.signal[moved.col]
        if believed and self.published:
            own = signal - signal % self.periods + self.period_of[moved.row]
            signal = np.where(np.isin(moved.row, self.response.temperatures), own, signal)
        shape = moved.shape[0] * self.signals, len(self)
        by_signal = sparse.csr_array(
            (moved.data, (moved.row.astype(np.intp) * self.signals + signal, moved.col)), shape
        )
        return sparse.kron(matrix, sparse.eye_array(self.signals), format="csr") @ by_signal

    @cached_property
    def equations(self) -> tuple[Matrix, Vector, Indices]:
        """The factors' own equations, their right sides, and the signal of each."""
        response = self.response
        matrix = self.loadings(response.conditions)
        matrix.data[np.abs(matrix.data) < 1e-10] = 0
        matrix.eliminate_zeros()
        # All plants of an area weigh the same in these, so their mean stands for each.
        means = response.sums.T / np.maximum(self.members, 1)
        sides = -(response.conditions @ response.to_errors @ means).toarray().ravel()
        kept = np.flatnonzero((np.diff(matrix.indptr) > 0) | (np.abs(sides) > 1e-9))
        return matrix[kept], sides[kept], kept % self.signals

    def movement(self, factors: Vector) -> Matrix:
        """How every variable really moves with each error."""
        shape = len(self.response.controls), self.signals
        by_signal = sparse.csr_array((factors, (self.control, self.signal)), shape)
        return self.response.to_controls @ by_signal @ self.response.sums + self.response.to_errors
