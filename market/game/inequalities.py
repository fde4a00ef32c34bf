"""A game's rows and bounds as one list of inequalities, the form in which KKT conditions are stated."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from market.game.game import Game, Share
from market.programs.program import Indices, Mask, Matrix, Program, Vector


@dataclass(frozen=True)
class Inequalities:
    """G x >= h, with multipliers m >= 0 that satisfy D'm = c. An equality stands as two inequalities."""

    primal: Matrix
    dual: Matrix
    limit: Vector
    source: Indices
    """The game's row behind each inequality. Bounds on variables are numbered on from the last row."""
    sign: Vector
    """+1 for a lower limit, -1 for an upper one."""
    two_sided: Mask
    """Whether it is one half of an equality."""
    rows: int
    reach: Vector
    """The largest size of each variable, or 1 if it is fixed at 0."""

    @classmethod
    def of(cls, game: Game) -> "Inequalities":
        program = game.program
        lower = np.concatenate([program.row_lower, program.lower])
        upper = np.concatenate([program.row_upper, program.upper])
        below, above = np.flatnonzero(np.isfinite(lower)), np.flatnonzero(np.isfinite(upper))
        source = np.concatenate([below, above])
        sign = np.concatenate([np.ones(len(below)), -np.ones(len(above))])
        identity = sparse.eye_array(len(program.cost), format="csr")

        def stacked(matrix: Matrix) -> Matrix:
            chosen = sparse.vstack([matrix, identity], format="csr")[source]
            chosen.data *= np.repeat(sign, np.diff(chosen.indptr))
            return chosen

        limit = np.concatenate([lower[below], -upper[above]])
        equal = (lower == upper)[source]
        reach = np.maximum(np.abs(program.lower), np.abs(program.upper))
        reach[reach == 0] = 1
        primal, dual = stacked(program.matrix), stacked(game.dual_matrix)
        return cls(primal, dual, limit, source, sign, equal, len(game.constraints), reach)

    @cached_property
    def span(self) -> Vector:
        """The largest term of each inequality. A multiplier times it is an amount of money."""
        return np.asarray(abs(self.primal * self.reach).max(axis=1).toarray()).ravel()

    def owned_by(self, share: Share) -> Mask:
        return np.isin(self.source, np.concatenate([share.rows, self.rows + share.columns]))

    def tight(self, x: Vector) -> Mask:
        """The inequalities that `x` meets with equality, up to rounding."""
        size = abs(self.primal) @ np.abs(x) + np.abs(self.limit)
        return np.asarray(self.two_sided | (self.primal @ x - self.limit <= 1e-9 + 1e-11 * size))

    def supporting(self, x: Vector, cost: Vector) -> Program:
        """The multipliers that make `x` an equilibrium, as a program without an objective."""
        zeros = np.zeros(len(self.limit))
        return Program(zeros, self.dual.T.tocsr(), cost, cost, zeros, np.where(self.tight(x), np.inf, 0.0))

    def row_duals(self, multipliers: Vector) -> Vector:
        """The game's duals that these multipliers amount to."""
        return np.asarray(np.bincount(self.source, self.sign * multipliers)[: self.rows], dtype=float)

    def multipliers(self, duals: Vector, reduced_costs: Vector) -> Vector:
        return np.maximum(0.0, self.sign * np.concatenate([duals, reduced_costs])[self.source])
