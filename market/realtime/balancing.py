"""The real-time market: one model in which any design's day-ahead schedule meets the same unseen wind."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from market.game.game import Game
from market.programs.program import Program, Vector, joined, placed
from market.programs.solver import Simplex, solve
from market.realtime.wind import errors_of
from market.results.outcome import Outcome
from market.results.statistics import margin_of
from network import Balancing
from network.entry import CARRIERS
from network.units import Committed, Renewable

_UNSEEN = 7919
"""Keeps these days apart from any samples that are drawn with the same seed."""


@dataclass(frozen=True)
class RealTime:
    """What a schedule comes to on each unseen day."""

    cost: tuple[float, ...]
    """Total cost in money: the real production, redispatch, spill and shedding."""
    unserved: tuple[float, ...]
    """MWh of power and heat."""
    spill: tuple[float, ...]
    """MWh of wind and sun."""

    def figures(self) -> dict[str, float]:
        """Means over the days, with the 95 % confidence interval of the cost."""
        mean, margin = float(np.mean(self.cost)), margin_of(np.array(self.cost))
        return {
            "expected_cost": mean,
            "expected_cost_low": mean - margin,
            "expected_cost_high": mean + margin,
            "expected_unserved": float(np.mean(self.unserved)),
            "expected_spill": float(np.mean(self.spill)),
        }


def unseen_days(game: Game) -> Vector:
    """The power that is really available, with a row for each day."""
    errors, rules = errors_of(game.case), game.case.assumed(Balancing)
    return errors.available(errors.draw(rules.days, np.random.default_rng([rules.seed, _UNSEEN]), rules.errors))


def balance(game: Game, outcome: Outcome) -> RealTime:
    """`game` is the integrated one. Each day is redispatched at least cost, knowing all of that day's wind."""
    hours, rules = game.case.step_hours, game.case.assumed(Balancing)
    wind = joined(game.delivered[plant.name]["power"] for plant in game.case.every(Renewable))
    short = joined(balance.shortage for balance in game.balances.values())
    program, days = _redispatch(game, outcome, rules), unseen_days(game)
    upper = program.upper.copy()
    # Room for any wind, so that the bounds which stand for "no limit" do not bind.
    upper[game.slack_columns()] = np.inf
    cost = program.cost.copy()
    cost[wind] -= rules.spill_price * hours
    simplex, found = Simplex(replace(program, cost=cost, upper=upper)), []
    for available in days:
        simplex.set_bounds(np.zeros(len(wind)), available, wind)
        x = simplex.solve().x
        spill = hours * float(available.sum() - x[wind].sum())
        money = float(program.cost @ x + game.part_constants.sum()) + rules.spill_price * spill
        found.append((money, hours * max(0.0, float(x[short].sum())), max(0.0, spill)))
    return RealTime(*zip(*found, strict=True))


def _redispatch(game: Game, outcome: Outcome, rules: Balancing) -> Program:
    """The game's program with commitment as in `outcome`, and a price on leaving its schedule."""
    program, moved, planned, may_stay = game.program, [], [], []
    for unit in game.case.units:
        own = game.delivered[unit.name]
        if "on" in own:
            program = program.fixing(own["on"], outcome.dispatch.on[unit.name].to_numpy())
        if isinstance(unit, Committed) and not (unit.power_range[0] or unit.no_load_cost or unit.cost_lines()):
            may_stay.append(own)
        for carrier in () if isinstance(unit, Renewable) else [c for c in CARRIERS if c in own]:
            schedule = outcome.dispatch[carrier][unit.name].to_numpy()
            if carrier == "heat" and not rules.heat_redispatch:
                program = program.fixing(own[carrier], schedule)
            else:
                moved.append(own[carrier])
                planned += schedule.tolist()
    # Where being on costs and forces nothing, a solver's tie must not take a started unit's room away.
    starts, on = (joined(own[name] for own in may_stay if name in own) for name in ("start", "on"))
    upper = program.upper.copy()
    upper[starts], upper[on] = np.maximum(solve(program).x[starts], 0) + 1e-12, game.program.upper[on]
    columns, count = len(program.cost), len(planned)
    price = np.full(2 * count, rules.redispatch_price * game.case.step_hours)
    change = sparse.hstack([placed(joined(moved), columns).T, -sparse.eye_array(count), sparse.eye_array(count)])
    widened = replace(program, upper=upper).with_columns(price)
    return widened.with_rows(change, np.array(planned), np.array(planned))
