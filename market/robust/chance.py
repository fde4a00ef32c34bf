"""The chance-constrained program. Each limit on y = y0 + b'e becomes y0 ± K sd(y) within that limit."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np
from scipy import sparse

from market.cutting import Best, Verdict, cutting_planes
from market.game import Game
from market.program import Program, Vector
from market.robust.limits import Limits
from market.robust.policy import AffinePolicy
from market.solver import Deadline
from network import Chance
from network.wind_errors import WindErrors

_AIM = 1 + 1e-6
"""Cuts approach a cone from outside. They aim a little too far in, so that they end inside the real one."""
_SLACK = 5e-8


def safety_factor(risk: str, epsilon: float) -> float:
    """K: how many standard deviations a limit is kept away. "moment" is Cantelli's inequality."""
    return {"none": 0.0, "gaussian": NormalDist().inv_cdf(1 - epsilon), "moment": math.sqrt((1 - epsilon) / epsilon)}[
        risk
    ]


@dataclass(frozen=True)
class Solved:
    x: Vector
    factors: Vector
    duals: Vector
    """Of the game's rows."""
    signal_prices: Vector
    """What each signal would cost if it grew by 100 %, at the margin."""
    gap: float


@dataclass(frozen=True, eq=False)
class ChanceProgram:
    """The game's variables, then the positive and the negative parts of the factors."""

    game: Game
    errors: WindErrors
    policy: AffinePolicy
    limits: Limits
    factor_cost: Vector
    """Per unit of a factor's size."""
    factor_range: tuple[Vector, Vector]
    """How far a factor may go above and below 0."""

    def safety(self, chance: Chance, without: Collection[str] = ()) -> Vector:
        families, which = np.unique(self.limits.families, return_inverse=True)
        by_family = [0 if name in without else safety_factor(chance.risk, chance.epsilon_of(name)) for name in families]
        return np.array(by_family, dtype=float)[which]

    def solve(self, safety: Vector, deadline: Deadline, *, binary: bool = False) -> Solved:
        """`safety` has a K for each limit. Raises `Infeasible` if no schedule and policy keep them all."""
        cones, program = _Cones(self, safety), self._program()
        best = cutting_planes(
            program,
            lambda z: cones.verdict(z, program.cost),
            deadline,
            self.game.commitment[: None if binary else 0],
            gap=1e-8,
        )
        return self._read(best)

    def tightened(self, solved: Solved, safety: Vector) -> Game:
        """The game in which the policy's margins are taken off every limit. The schedule is its optimum."""
        limits, margin = self.limits, safety * _Cones(self, safety).deviations(solved.factors)[1]
        level = limits.matrix @ solved.x
        lower = np.clip(level, limits.lower + margin, limits.lower + _AIM * margin)
        upper = np.clip(level, limits.upper - _AIM * margin, limits.upper - margin)
        return replace(self.game, program=limits.within(self.game.program, np.minimum(lower, upper), upper))

    def _program(self) -> Program:
        nominal, (matrix, sides, _) = self.game.program, self.policy.equations
        rows, columns = nominal.matrix.shape
        program = nominal.with_columns(sparse.csr_array((rows, 2 * len(self.policy))), np.tile(self.factor_cost, 2))
        program = replace(program, upper=np.concatenate([nominal.upper, *self.factor_range]))
        return program.with_rows(
            sparse.hstack([sparse.csr_array((len(sides), columns)), matrix, -matrix]), sides, sides
        )

    def _read(self, best: Best) -> Solved:
        (rows, columns), (_, sides, signal) = self.game.program.matrix.shape, self.policy.equations
        z, duals = best.solution.x, best.solution.duals
        above, below = z[columns:].reshape(2, -1)
        prices = np.bincount(signal, duals[rows : rows + len(sides)] * sides, self.policy.signals)
        return Solved(z[:columns], above - below, duals[:rows], prices.astype(float), best.gap)


class _Cones:
    def __init__(self, problem: ChanceProgram, safety: Vector) -> None:
        self.limits, self.safety = problem.limits, safety
        response, root = problem.policy.response, problem.errors.root
        self.loadings = problem.policy.loadings(self.limits.matrix, believed=True)
        self.signal_root = response.sums @ root
        self.direct = self.limits.matrix @ response.to_errors @ root
        self.columns = len(problem.game.variables)

    def deviations(self, factors: Vector) -> tuple[Vector, Vector]:
        """For each limit a vector whose length is its standard deviation, and that length."""
        vectors = (self.loadings @ factors).reshape(-1, len(self.signal_root)) @ self.signal_root + self.direct
        return vectors, np.linalg.norm(vectors, axis=1)

    def verdict(self, z: Vector, cost: Vector) -> Verdict:
        limits, (above, below) = self.limits, z[self.columns :].reshape(2, -1)
        vectors, std = self.deviations(above - below)
        level, margin = limits.matrix @ z[: self.columns], self.safety * std
        breach = np.array([level + margin - limits.upper, limits.lower - level + margin])
        side, at = np.nonzero((breach > _SLACK) & (std > 0))
        sign, signals = 1.0 - 2 * side, len(self.signal_root)
        slopes = vectors[at] * (_AIM * self.safety[at] / std[at])[:, None]
        places = (signals * at[:, None] + np.arange(signals)).ravel()
        weights = (slopes @ self.signal_root.T).ravel(), places, signals * np.arange(len(at) + 1)
        on_factors = sparse.csr_array(weights, (len(at), self.loadings.shape[0])) @ self.loadings
        return Verdict(
            math.inf if len(at) else float(cost @ z),
            sparse.hstack([sparse.diags_array(sign) @ limits.matrix[at], on_factors, -on_factors], format="csr"),
            np.where(side, -limits.lower[at], limits.upper[at]) - (slopes * self.direct[at]).sum(axis=1),
        )
