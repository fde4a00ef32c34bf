"""The two-stage problem, solved by Benders' decomposition with a cut for each outage and period."""

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from market.game.diagnosis import explaining
from market.game.game import Game
from market.game.options import Options
from market.game.pricing import with_chosen_prices
from market.game.responses import best_response
from market.programs.cutting import Verdict, cutting_planes
from market.programs.program import NONE, Matrix, Program, Vector, placed
from market.programs.solver import Deadline
from market.security.bands import Weather, band_cost, weather_of
from market.security.corners import State
from market.security.outages import Probabilities, outages_of
from market.security.redispatch import BREACH, Redispatch, Tangent
from market.security.stages import FirstStage
from network import Security
from network.operators import INTEGRATED_OPERATOR
from network.units import Flexible

_BREACHES_PER_PERIOD = 3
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
    """By outage and period, if it happens. It has no rows if outages are ignored."""

    @property
    def cost(self) -> float:
        return sum(self.parts.values())


class _Cuts(NamedTuple):
    """`matrix` x <= `upper`."""

    matrix: Matrix
    upper: Vector


def first_stage(game: Game) -> FirstStage:
    with explaining(game):
        return FirstStage(game, with_chosen_prices(game, best_response(game, INTEGRATED_OPERATOR, game.origin())))


def _with_states(first: FirstStage, program: Program) -> Program:
    """Columns `above` and `below`. From any state within them, the schedule's next move must be possible."""
    game, count, (least, most) = first.game, len(first.states), first.state_limits
    program = program.with_columns(np.full(2 * count, _TIDINESS / 100), upper=np.tile(most - least, 2))
    schedule, above, below = (first.pick(at) for at in (first.states, first.above, first.below))
    free, ramps = np.full(count, np.inf), np.flatnonzero(np.diff(first.swing.indptr))
    program = program.with_rows(schedule + above, -free, most).with_rows(schedule - below, least, free)
    for side in (above, below):
        program = program.with_rows(side - first.kept @ side, np.zeros(count), free)
    planned = game.program.matrix[ramps] @ first.pick(np.arange(len(game.variables)))
    return program.with_rows(planned + first.swing[ramps], game.program.row_lower[ramps], game.program.row_upper[ramps])


class TwoStage:
    """Columns: the first stage; its cost by period; the bands' cost; the outages' costs; their worst expectation."""

    def __init__(
        self, first: FirstStage, rules: Security, *, outages: bool, dne: bool, weather: Weather | None = None
    ) -> None:
        case, self.first, self.dne = first.game.case, first, dne
        self.rules, self.weather = rules, weather or weather_of(first)
        self.outages = outages_of(case) if outages else []
        self.probabilities = Probabilities(self.outages, rules, case.horizon.periods)
        self.intact = State(first, None, firm=True)
        self.states = [State(first, outage, firm=dne) for outage in self.outages]
        prices = [unit.reserve_cost if isinstance(unit, Flexible) else 0 for unit in first.holders]
        self._reserve_cost = case.step_hours * np.repeat(prices, case.horizon.periods)
        self.master = self._master()

    def solve(self, options: Options, gap: float) -> Secured:
        first, game = self.first, self.first.game
        with explaining(game, binary=options.binary):
            integers = game.commitment if options.binary else NONE
            best = cutting_planes(
                self.master, partial(self.verdict, gap=gap), Deadline(options.time_limit), integers, gap
            )
        z = np.clip(best.solution.x, self.master.lower, self.master.upper) + 0.0
        costs = np.reshape(
            [state.redispatch.cost(z[: first.size]).values for state in self.states], (-1, game.case.horizon.periods)
        )
        parts = {
            "schedule": game.total_cost(z[: len(game.variables)]),
            "reserves": float(self._reserve_cost @ (z[first.up] + z[first.down])),
            "renewable_errors": float(self.bands.cost(z[: first.size]).values.sum()) if self.bands else 0.0,
            "outages": float(self.probabilities.worst(costs.ravel()) @ costs.ravel()),
        }
        return Secured(first, z[: first.size], parts, sum(parts.values()) - max(0.0, best.value - best.bound), costs)

    def verdict(self, point: Vector, gap: float) -> Verdict:
        """Most outages ask the same as the intact grid, so its cuts come first, and then the few that matter most."""
        z = point[: self.first.size]
        value, cuts = float(self.master.cost[: len(z)] @ z), []
        if self.bands:
            band = self.bands.cost(z)
            value += band.values.sum()
            cuts.append(self._band_cuts(point, band))
        breaches, costs = self._second_stages(z)
        cuts.append(feasibility := self._feasibility_cuts(point, breaches))
        if costs:
            real = np.concatenate([cost.values for cost in costs])
            weights = self.probabilities.worst(real)
            value += float(weights @ real)
            cuts += self._expectation_cuts(point)
            cuts.append(self._outage_cuts(point, costs, weights, max(gap / 8, 1e-10) * max(1.0, abs(value))))
        return Verdict(
            math.inf if feasibility.upper.size else value,
            sparse.vstack([cut.matrix for cut in cuts], format="csr"),
            np.concatenate([cut.upper for cut in cuts]),
        )

    def _second_stages(self, z: Vector) -> tuple[list[Tangent], list[Tangent]]:
        """How far the bands' ends are missed, and each outage's cost once the intact grid misses none."""
        intact = self.intact.redispatch.breach(z)
        if intact.values.max() > BREACH:
            return [intact], []
        if self.intact.add_missed_corner(z, intact.y):
            return self._second_stages(z)
        stages = [state.redispatch for state in self.states]
        costs = [stage.cost(z) for stage in stages]
        breaches = [stage.breach(z) for stage, cost in zip(stages, costs, strict=True) if stage.breaches(cost.y)]
        if not breaches:
            added = [state.add_missed_corner(z, cost.y) for state, cost in zip(self.states, costs, strict=True)]
            if any(added):
                return self._second_stages(z)
        return breaches or [intact], costs

    def _band_cuts(self, point: Vector, band: Tangent) -> _Cuts:
        size = self.first.size
        at = np.flatnonzero(band.values > point[self._bands] + 1e-8)
        matrix = sparse.hstack([band.slopes[at], -placed(self._bands[at] - size, len(point) - size).T])
        return _Cuts(matrix, (band.slopes @ point[:size] - band.values)[at])

    def _feasibility_cuts(self, point: Vector, breaches: list[Tangent]) -> _Cuts:
        size, periods = self.first.size, self.first.game.case.horizon.periods
        missed = np.array([breach.values for breach in breaches])
        worst = np.argsort(-missed, axis=0)[:_BREACHES_PER_PERIOD] * periods + np.arange(periods)
        at = worst[missed.ravel()[worst] > BREACH]
        slopes = sparse.vstack([breach.slopes for breach in breaches], format="csr")[at]
        matrix = sparse.hstack([slopes, sparse.csr_array((len(at), len(point) - size))])
        return _Cuts(matrix, slopes @ point[:size] - missed.ravel()[at])

    def _expectation_cuts(self, point: Vector) -> list[_Cuts]:
        """A cut if the master's worst expectation is below that of its own outage costs."""
        believed = point[self._costs : -1]
        weights = self.probabilities.worst(believed)
        if weights @ believed > point[-1] + 1e-9 * (1 + abs(point[-1])):
            return [_Cuts(self._expectation(weights), np.zeros(1))]
        return []

    def _outage_cuts(self, point: Vector, costs: list[Tangent], weights: Vector, negligible: float) -> _Cuts:
        """Cuts for the costs that the master underrates, except the smallest, which sum to `negligible` money."""
        size, periods = self.first.size, self.first.game.case.horizon.periods
        real = np.concatenate([cost.values for cost in costs])
        own = self._costs + np.arange(len(real))
        unseen = weights * np.maximum(real - point[own], 0)
        order = np.argsort(unseen)
        at = order[np.cumsum(unseen[order]) > negligible]
        # All cuts of a period hold its planned cost. As one variable, that keeps them short.
        slopes = sparse.vstack([cost.slopes for cost in costs], format="csr")[at]
        short = slopes + self._planned[at % periods]
        short.data[np.abs(short.data) < 1e-9] = 0
        short.eliminate_zeros()
        others = placed(own[at] - size, len(point) - size) + placed(at % periods, len(point) - size)
        return _Cuts(sparse.hstack([short, -others.T]), slopes @ point[:size] - real[at])

    def _master(self) -> Program:
        first, program, weather = self.first, self.first.game.program, self.weather
        periods, plants = first.game.case.horizon.periods, len(first.wind)
        limits = np.reshape(
            [u.reserve_limits if isinstance(u, Flexible) else (np.inf,) * 2 for u in first.holders], (-1, 2)
        )
        span = (program.upper - program.lower)[first.power]
        most = np.minimum(np.repeat(limits, periods, axis=0).T, span).ravel()
        top = np.maximum(weather.most, program.upper[first.wind])

        cost = np.concatenate([np.tile(self._reserve_cost + _TIDINESS, 2), np.zeros(2 * plants)])
        program = program.with_columns(cost, np.zeros(len(cost)), np.concatenate([most, top, top]))
        program = _with_states(first, program)
        schedule, lower, upper = (first.pick(at) for at in (first.wind, *first.ends.values()))
        # Without a band, a plant may not exceed its schedule.
        room = np.repeat([np.inf, np.inf if self.dne else 0], plants)
        program = program.with_rows(sparse.vstack([schedule - lower, upper - schedule]), np.zeros(2 * plants), room)
        self._planned = (self.states or [self.intact])[-1].redispatch.stage.planned
        zeros, rows = np.zeros(periods), sparse.hstack([self._planned, -sparse.eye_array(periods)])
        program = program.with_columns(zeros, np.full(periods, -np.inf)).with_rows(rows, zeros, zeros)
        self.bands = Redispatch(band_cost(first, weather, self.rules.radius), 0) if plants else None
        self._bands = len(program.cost) + np.arange(plants)
        case = first.game.case
        program = program.with_columns(np.ones(plants), -case.step_hours * case.shortage_price * top)
        self._costs = len(program.cost)
        if not self.outages:
            return program
        # Until cuts say more, an outage can at best save all that the period could cost.
        game = first.game.program
        saving = np.bincount(first.column_period, np.abs(first.worth) * (game.upper - game.lower))
        lowest = np.append(-np.tile(saving, len(self.outages)), -np.inf)
        program = program.with_columns(np.append(np.zeros(len(lowest) - 1), 1), lowest)
        likeliest = self._expectation(self.probabilities.worst(np.ones(len(lowest) - 1)))
        return program.with_rows(likeliest, np.array([-np.inf]), np.zeros(1))

    def _expectation(self, weights: Vector) -> Matrix:
        """The row that keeps the worst expectation at or above this one."""
        return sparse.csr_array(np.concatenate([np.zeros(self._costs), weights, [-1]])[None])
