"""The two-stage problem, solved by Benders' decomposition with a cut for each outage and period."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from market.clearing import best_response
from market.cutting import Verdict, cutting_planes
from market.diagnosis import explaining
from market.game import Game
from market.options import Options
from market.program import NONE, Matrix, Program, Vector, placed
from market.security.bands import band_cost, weather_of
from market.security.outages import Probabilities, outages_of
from market.security.redispatch import BREACH, Redispatch
from market.security.stages import End, FirstStage, recourse
from market.solver import Deadline
from network import Security
from network.case import INTEGRATED_OPERATOR
from network.units import Flexible

BOTH: tuple[End, ...] = ("lower", "upper")
_TIDINESS = 1e-4
"""Money for a MW of reserve that is otherwise free, so that only what is needed is held."""


@dataclass(frozen=True, eq=False)
class Secured:
    first: FirstStage
    z: Vector
    parts: dict[str, float]
    """The objective in money: schedule, reserves, renewable errors and outages."""
    bound: float
    outage_costs: Vector
    """By outage and period, if it happens."""

    @property
    def cost(self) -> float:
        return sum(self.parts.values())


def first_stage(game: Game) -> FirstStage:
    with explaining(game):
        return FirstStage(game, best_response(game, INTEGRATED_OPERATOR, game.origin()))


class TwoStage:
    """Columns: the first stage; the bands' cost; each outage's cost by period; the worst probabilities' dual."""

    def __init__(self, first: FirstStage, *, outages: bool, dne: bool) -> None:
        case, self.first, self.dne = first.game.case, first, dne
        self.outages = outages_of(case) if outages else []
        self.probabilities = Probabilities(self.outages, case.assumed(Security), case.horizon.periods)
        penalty = 20 * case.shortage_price * case.step_hours
        self.intact = Redispatch(recourse(first, None, BOTH, firm=True, shed=False), penalty)
        ends = BOTH if dne else BOTH[1:]
        self.states = [Redispatch(recourse(first, outage, ends, firm=dne), penalty) for outage in self.outages]
        prices = [unit.reserve_cost if isinstance(unit, Flexible) else 0 for unit in first.holders]
        self._reserve_cost = case.step_hours * np.repeat(prices, case.horizon.periods)
        self.master = self._master()

    def solve(self, options: Options, gap: float) -> Secured:
        first, game = self.first, self.first.game
        with explaining(game, binary=options.binary):
            integers = game.commitment if options.binary else NONE
            best = cutting_planes(self.master, self.verdict, Deadline(options.time_limit), integers, gap)
        z = np.clip(best.solution.x, self.master.lower, self.master.upper) + 0.0
        costs = np.reshape(
            [state.cost(z[: first.size]).values for state in self.states], (-1, game.case.horizon.periods)
        )
        parts = {
            "schedule": game.total_cost(z[: len(game.variables)]),
            "reserves": float(self._reserve_cost @ (z[first.up] + z[first.down])),
            "renewable_errors": float(self.master.cost[first.size : self._costs] @ z[first.size : self._costs]),
            "outages": self.probabilities.worst(costs.ravel()),
        }
        return Secured(first, z[: first.size], parts, sum(parts.values()) - max(0.0, best.value - best.bound), costs)

    def verdict(self, point: Vector) -> Verdict:
        size, periods = self.first.size, self.first.game.case.horizon.periods
        z, rest = point[:size], len(point) - size
        cuts: list[Matrix] = [sparse.csr_array((0, len(point)))]
        sides, costs, feasible = [np.zeros(0)], [np.zeros(0)], True

        def cut(slopes: Matrix, values: Vector, at: Vector, on_rest: Matrix = None) -> None:
            cuts.append(sparse.hstack([slopes[at], sparse.csr_array((len(at), rest)) if on_rest is None else on_rest]))
            sides.append((slopes @ z - values)[at])

        for number, state in enumerate([*self.states, self.intact]):
            if state is not self.intact:
                cost, own = state.cost(z), self._costs + number * periods + np.arange(periods)
                low = np.flatnonzero(cost.values > point[own] + 1e-7 * (1 + np.abs(cost.values)))
                cut(cost.slopes, cost.values, low, -placed(own[low] - size, rest).T)  # type: ignore[arg-type]
                costs.append(cost.values)
                if not state.breaches(cost.y):
                    continue
            breach = state.breach(z)
            cut(breach.slopes, breach.values, missed := np.flatnonzero(breach.values > BREACH))  # type: ignore[arg-type]
            feasible &= not missed.size
        value = self.master.cost[: self._costs] @ point[: self._costs] + self.probabilities.worst(np.concatenate(costs))
        return Verdict(float(value) if feasible else math.inf, sparse.vstack(cuts, format="csr"), np.concatenate(sides))

    def _master(self) -> Program:
        first, program, weather = self.first, self.first.game.program, weather_of(self.first)
        periods, plants = first.game.case.horizon.periods, len(first.wind)
        limits = np.reshape(
            [u.reserve_limits if isinstance(u, Flexible) else (np.inf,) * 2 for u in first.holders], (-1, 2)
        )
        span = (program.upper - program.lower)[first.power]
        most = np.minimum(np.repeat(limits, periods, axis=0).T, span).ravel()
        top = np.maximum(weather.most, program.upper[first.wind])

        def widened(program: Program, cost: Vector, lower: Vector, upper: Vector | None = None) -> Program:
            return program.with_columns(sparse.csr_array((len(program.row_lower), len(cost))), cost, lower, upper)

        cost = np.concatenate([np.tile(self._reserve_cost + _TIDINESS, 2), np.zeros(2 * plants)])
        program = widened(program, cost, np.zeros(len(cost)), np.concatenate([most, top, top]))
        schedule, lower, upper = (first.pick(at) for at in (first.wind, *first.ends.values()))
        # Without a band, a plant may not exceed its schedule.
        room = np.repeat([np.inf, np.inf if self.dne else 0], plants)
        program = program.with_rows(sparse.vstack([schedule - lower, upper - schedule]), np.zeros(2 * plants), room)
        if plants:
            cost, rows, least, lowest = band_cost(first, weather)
            program = widened(program, cost, lowest).with_rows(rows, least, np.full(len(least), np.inf))
        self._costs = len(program.cost)
        if not self.outages:
            return program
        cost, rows = self.probabilities.dual()
        # Until cuts say more, an outage can at best save all that the period could cost.
        game = first.game.program
        saving = np.bincount(first.column_period, np.abs(first.worth) * (game.upper - game.lower))
        lowest = np.zeros(len(cost))
        lowest[: len(self.outages) * periods] = -np.tile(saving, len(self.outages))
        rows = sparse.hstack([sparse.csr_array((rows.shape[0], self._costs)), rows])
        return widened(program, cost, lowest).with_rows(rows, np.zeros(rows.shape[0]), np.full(rows.shape[0], np.inf))
