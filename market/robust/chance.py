"""The chance-constrained program. Each limit on y = y0 + b'e becomes y0 ± K sd(y) within that limit."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import NormalDist

import numpy as np
from scipy import sparse

from market.game.game import Game
from market.programs.conic import solve_conic
from market.programs.cutting import cutting_planes
from market.programs.program import NONE, Indices, Program, Vector, placed
from market.programs.solver import Deadline, Infeasible, solve
from market.robust.cones import AIM, Cones
from market.robust.limits import Limits
from market.robust.policy import AffinePolicy
from network import Chance
from network.errors import SolverError
from network.wind_errors import WindErrors

MOST_FACTORS_FOR_CUTS = 250
"""With more, tangents take far longer than an interior-point method."""
_SECONDS_FOR_CUTS = 10.0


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

    def safety(self, chance: Chance) -> Vector:
        families, which = np.unique(self.limits.families, return_inverse=True)
        by_family = [safety_factor(chance.risk, chance.epsilon_of(name)) for name in families]
        return np.array(by_family, dtype=float)[which]

    @cached_property
    def cones(self) -> Cones:
        return Cones(self.limits, self.policy, self.errors)

    def solve(self, safety: Vector, deadline: Deadline, *, binary: bool = False) -> Solved:
        """`safety` has a K for each limit. Raises `Infeasible` if no schedule and policy keep them all."""
        if binary and (np.less(self.game.program.lower, self.game.program.upper)[self.game.commitment]).any():
            return self.by_cuts(safety, deadline, self.game.commitment)
        if len(self.policy) <= MOST_FACTORS_FOR_CUTS:
            try:
                return self.by_cuts(safety, Deadline(min(deadline.left, _SECONDS_FOR_CUTS)))
            except Infeasible:
                raise
            except SolverError:
                pass
        return self.by_interior_point(safety, deadline)

    def by_cuts(self, safety: Vector, deadline: Deadline, integers: Indices = NONE) -> Solved:
        program = self._program()
        best = cutting_planes(program, lambda z: self.cones.verdict(z, safety, program.cost), deadline, integers, 1e-8)
        if best.gap > 1e-7:
            raise SolverError(f"the time limit left the commitment {100 * best.gap:.2g} % from its bound")
        return self._solved(*self.cones.split(best.solution.x), best.solution.duals)

    def by_interior_point(self, safety: Vector, deadline: Deadline) -> Solved:
        z, duals = self._conic(safety, deadline, grow=False)
        columns = len(self.game.variables)
        found = self._solved(z[:columns], z[columns : columns + len(self.policy)], duals)
        # An interior point blurs every tie. The schedule is taken from a vertex, with the policy's margins.
        found = replace(found, factors=np.where(np.abs(found.factors) > 1e-10, found.factors, 0.0))
        return replace(found, x=solve(self.tightened(found, safety).program.admitting(found.x)).x)

    def largest_errors(self, safety: Vector, deadline: Deadline) -> tuple[float, Vector]:
        """By how much the errors could be multiplied, up to 1,000, and each limit's weight in stopping that."""
        z, duals = self._conic(safety, deadline, grow=True)
        std = z[-1 - len(safety) : -1]
        return float(z[-1]), np.abs(duals[-2 * len(safety) :]).reshape(2, -1).sum(axis=0) * safety * std

    def _conic(self, safety: Vector, deadline: Deadline, *, grow: bool) -> tuple[Vector, Vector]:
        """Over the schedule, the factors, each limit's standard deviation, and a scale on all errors."""
        nominal, limits, (equations, sides, _) = self.game.program, self.limits, self.policy.equations
        (above, below), count = self.factor_range, len(safety)
        margins, free, zeros = sparse.diags_array(AIM * safety), np.full(count, np.inf), np.zeros(len(sides))
        rows = [
            [nominal.matrix, None, None, None],
            [None, equations, None, sparse.csr_array(-sides[:, None])],
            [limits.matrix, None, margins, None],
            [limits.matrix, None, -margins, None],
        ]
        costs = [nominal.cost, np.where(above == 0, -self.factor_cost, 0), np.zeros(count)]
        cost = np.append(np.concatenate(costs), 0.0)
        if grow:
            cost = np.append(np.zeros(len(cost) - 1), -1000.0)
        program = Program(
            cost,
            sparse.block_array(rows, format="csr"),
            np.concatenate([nominal.row_lower, zeros, -free, limits.lower]),
            np.concatenate([nominal.row_upper, zeros, limits.upper, free]),
            np.concatenate([nominal.lower, -below, -free, [0 if grow else 1]]),
            np.concatenate([nominal.upper, above, free, [1000 if grow else 1]]),
        )
        matrix, offsets, sizes = self.cones.stacked
        heads = placed(np.cumsum([0, *sizes[:-1]]), len(offsets))
        parts = [sparse.csr_array((len(offsets), len(nominal.cost))), matrix, heads, sparse.csr_array(offsets[:, None])]
        return solve_conic(program, sparse.hstack(parts), sizes, deadline)

    def tightened(self, solved: Solved, safety: Vector) -> Game:
        """The game in which the policy's margins are taken off every limit. The schedule is its optimum."""
        limits, margin = self.limits, safety * self.cones.deviations(solved.factors)[1]
        level = limits.matrix @ solved.x
        lower = np.clip(level, limits.lower + margin, limits.lower + AIM * margin)
        upper = np.clip(level, limits.upper - AIM * margin, limits.upper - margin)
        return replace(self.game, program=limits.within(self.game.program, np.minimum(lower, upper), upper))

    def _program(self) -> Program:
        nominal, (matrix, sides, _) = self.game.program, self.policy.equations
        columns = len(nominal.cost)
        program = nominal.with_columns(np.tile(self.factor_cost, 2), upper=np.concatenate(self.factor_range))
        return program.with_rows(
            sparse.hstack([sparse.csr_array((len(sides), columns)), matrix, -matrix]), sides, sides
        )

    def _solved(self, x: Vector, factors: Vector, duals: Vector) -> Solved:
        rows, (_, sides, signal) = len(self.game.constraints), self.policy.equations
        prices = np.bincount(signal, duals[rows : rows + len(sides)] * sides, self.policy.signals)
        return Solved(x, factors, duals[:rows], prices.astype(float))
