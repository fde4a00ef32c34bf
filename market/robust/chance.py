"""The chance-constrained program. Each limit on y = y0 + b'e becomes y0 ± K sd(y) within that limit."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from market.game.game import Game
from market.programs.conic import solve_conic
from market.programs.cutting import cutting_planes
from market.programs.program import NONE, Indices, Matrix, Program, Vector, placed
from market.programs.solver import Deadline, Infeasible, solve
from market.robust.cones import AIM, Cones
from market.robust.limits import Limits
from market.robust.policy import AffinePolicy
from network import Chance
from network.errors import SolverError
from network.uncertainty import safety_factor
from network.wind_errors import WindErrors

MOST_FACTORS_FOR_CUTS = 250
"""With more, tangents take far longer than an interior-point method."""
_SECONDS_FOR_CUTS = 3.0


@dataclass(frozen=True)
class Solved:
    x: Vector
    factors: Vector
    duals: Vector
    """Of the game's rows."""
    signal_prices: Vector
    """What each signal would cost if it grew by 100 %, at the margin."""
    bound: float | None = None
    """No whole commitment costs less, if this one is not proven best."""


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
    backing: Matrix | None = None
    """For some limits a margin that is linear in the factors, in place of K standard deviations."""

    def safety(self, chance: Chance, scale: float = 1.0) -> Vector:
        """Each limit's K, for errors that are `scale` times the real ones."""
        families, which = np.unique(self.limits.families, return_inverse=True)
        by_family = [safety_factor(chance.risk, chance.epsilon_of(name)) for name in families]
        safety: Vector = np.minimum(np.array(by_family, dtype=float)[which], self._calm / scale)
        return np.where(np.diff(self._backing.indptr) > 0, 0.0, safety)

    @cached_property
    def _calm(self) -> Vector:
        """For a plant's limits, how many standard deviations its forecast lies above no wind at all.

        The wind falls no further. At this K, the limits leave a plant just the policies that give a fixed share of
        its real wind, and those always hold.
        """
        wind, std = self.policy.response.wind, self.errors.std
        deviations = np.full(len(self.game.variables), np.inf)
        deviations[wind[std > 0]] = self.game.program.upper[wind[std > 0]] / std[std > 0] / AIM**2
        return np.concatenate([np.full(len(self.limits.rows), np.inf), deviations[self.limits.columns]])

    @cached_property
    def _backing(self) -> Matrix:
        return sparse.csr_array((len(self.limits.lower), len(self.policy))) if self.backing is None else self.backing

    def _becalmed(self, safety: Vector) -> Indices:
        return np.unique(self.limits.columns[(safety >= self._calm)[len(self.limits.rows) :]])

    def _shares(self, safety: Vector) -> tuple[Matrix, Matrix, Vector]:
        """Such a plant's schedule is that share of its forecast: the equations' entries for both, and their sides.

        They stand in for its two cones, which have no inside and stall the solvers.
        """
        plants = self._becalmed(safety)
        forecast, picked = self.game.program.upper[plants], placed(plants, len(self.game.variables)).T
        own = placed(self.policy.column, len(self.game.variables)) @ sparse.diags_array(1.0 * self.policy.is_own)
        return picked, -sparse.diags_array(forecast) @ picked @ own, forecast

    def _range(self, safety: Vector) -> tuple[Vector, Vector]:
        """`factor_range` without the factors that the limits rule out anyway."""
        tied, (above, below) = np.isin(self.policy.column, self._becalmed(safety)), self.factor_range
        return np.where(tied, 0.0, above), np.where(tied, np.minimum(below, self.policy.is_own), below)

    @cached_property
    def cones(self) -> Cones:
        return Cones(self.limits, self.policy, self.errors)

    def fixing(self, switches: Indices, values: Vector) -> "ChanceProgram":
        """The program with some of its commitment settled. A unit that is off answers nothing."""
        program = self.game.program.fixing(switches, values)
        idle = np.zeros(len(program.cost), dtype=bool)
        for own in self.game.delivered.values():
            for columns in own.values() if "on" in own else ():
                idle[columns] = program.upper[own["on"]] < 0.5
        above, below = (np.where(idle[self.policy.column], 0.0, size) for size in self.factor_range)
        return replace(self, game=replace(self.game, program=program), factor_range=(above, below))

    def cost(self, solved: Solved) -> float:
        return self.game.total_cost(solved.x) + float(self.factor_cost @ np.abs(solved.factors))

    def gap(self, solved: Solved) -> float:
        """The share of the cost that another commitment may save."""
        cost = self.cost(solved)
        return 0.0 if solved.bound is None else max(0.0, cost - solved.bound) / max(1.0, abs(cost))

    def solve(self, safety: Vector, deadline: Deadline) -> Solved:
        """`safety` has a K for each limit. Raises `Infeasible` if no schedule and policy keep them all."""
        few = len(self.policy) <= MOST_FACTORS_FOR_CUTS
        try:
            if few:
                return self.by_cuts(safety, Deadline(min(deadline.left, _SECONDS_FOR_CUTS)))
            return self.by_interior_point(safety, deadline)
        except Infeasible:
            raise
        except SolverError:
            # Each method sometimes stalls where the other does not.
            if few:
                return self.by_interior_point(safety, deadline)
            return self.by_cuts(safety, Deadline(min(deadline.left, 3 * _SECONDS_FOR_CUTS)))

    def by_cuts(self, safety: Vector, deadline: Deadline, integers: Indices = NONE) -> Solved:
        program, conic = self._program(safety), np.where(safety >= self._calm, 0.0, safety)
        best = cutting_planes(program, lambda z: self.cones.verdict(z, conic, program.cost), deadline, integers, 1e-8)
        solved = self._solved(*self.cones.split(best.solution.x), best.solution.duals)
        if best.gap <= 1e-7:
            return solved
        if not integers.size:
            raise SolverError(f"the time limit left the policy {100 * best.gap:.2g} % from its bound")
        return replace(solved, bound=best.bound + float(self.game.part_constants.sum()))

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
        margins = safety * std + self._backing @ z[len(self.game.variables) :][: len(self.policy)]
        return float(z[-1]), np.abs(duals[-2 * len(safety) :]).reshape(2, -1).sum(axis=0) * margins

    def _conic(self, safety: Vector, deadline: Deadline, *, grow: bool) -> tuple[Vector, Vector]:
        """Over the schedule, the factors, each limit's standard deviation, and a scale on all errors."""
        nominal, limits, (equations, sides, _) = self.game.program, self.limits, self.policy.equations
        (above, below), count = self._range(safety), len(safety)
        # A share of scaled errors would not be linear, and errors that are scaled down leave the cones an inside.
        on_schedule, on_factors, forecast = self._shares(0 * safety if grow else safety)
        safety = safety if grow else np.where(safety >= self._calm, 0.0, safety)
        margins, free, zeros = sparse.diags_array(AIM * safety), np.full(count, np.inf), np.zeros(len(sides))
        rows = [
            [nominal.matrix, None, None, None],
            [None, equations, None, sparse.csr_array(-sides[:, None])],
            [on_schedule, on_factors, None, None],
            [limits.matrix, self._backing, margins, None],
            [limits.matrix, -self._backing, -margins, None],
        ]
        costs = [nominal.cost, np.where(above == 0, -self.factor_cost, 0), np.zeros(count)]
        cost = np.append(np.concatenate(costs), 0.0)
        if grow:
            cost = np.append(np.zeros(len(cost) - 1), -1000.0)
        program = Program(
            cost,
            sparse.block_array(rows, format="csr"),
            np.concatenate([nominal.row_lower, zeros, forecast, -free, limits.lower]),
            np.concatenate([nominal.row_upper, zeros, forecast, limits.upper, free]),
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
        margin = margin + self._backing @ solved.factors
        level = limits.matrix @ solved.x
        lower = np.clip(level, limits.lower + margin, limits.lower + AIM * margin)
        upper = np.clip(level, limits.upper - AIM * margin, limits.upper - margin)
        program, plants = limits.within(self.game.program, np.minimum(lower, upper), upper), self._becalmed(safety)
        return replace(self.game, program=program.fixing(plants, solved.x[plants]))

    def _program(self, safety: Vector) -> Program:
        nominal, limits, (matrix, sides, _) = self.game.program, self.limits, self.policy.equations
        program = nominal.with_columns(np.tile(self.factor_cost, 2), upper=np.concatenate(self._range(safety)))
        balance = sparse.hstack([sparse.csr_array((len(sides), len(nominal.cost))), matrix, -matrix])
        program = program.with_rows(balance, sides, sides)
        on_schedule, on_factors, forecast = self._shares(safety)
        program = program.with_rows(sparse.hstack([on_schedule, on_factors, -on_factors]), forecast, forecast)
        if (at := np.flatnonzero(np.diff(self._backing.indptr))).size:
            level, margin, free = limits.matrix[at], self._backing[at], np.full(len(at), np.inf)
            program = program.with_rows(sparse.hstack([level, margin, -margin]), -free, limits.upper[at])
            program = program.with_rows(sparse.hstack([level, -margin, margin]), limits.lower[at], free)
        return program

    def _solved(self, x: Vector, factors: Vector, duals: Vector) -> Solved:
        rows, (_, sides, signal) = len(self.game.constraints), self.policy.equations
        prices = np.bincount(signal, duals[rows : rows + len(sides)] * sides, self.policy.signals)
        return Solved(x, factors, duals[:rows], prices.astype(float))
