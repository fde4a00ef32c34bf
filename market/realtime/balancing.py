"""The real-time market: any design's day-ahead schedule, with whole units, meets the same unseen wind."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from market.game.commitment import round_up
from market.game.game import Game, Point
from market.game.options import TIME_LIMIT
from market.game.pricing import with_chosen_prices
from market.programs.program import Program, Vector, joined, placed, scatter
from market.programs.solver import Deadline, solve, solve_mixed
from market.realtime.days import unseen_days
from market.realtime.orders import Orders, holding
from market.realtime.period import CAUTION
from market.realtime.simulator import simulate
from market.results.outcome import Outcome
from market.results.statistics import margin_of
from network import Balancing
from network.entry import CARRIERS
from network.units import Committed, Renewable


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


def balance(game: Game, outcome: Outcome) -> RealTime:
    """`game` is the integrated one. Each period is redispatched at least cost, knowing only its own wind."""
    hours, operation = game.case.step_hours, simulate(market_orders(game, outcome), unseen_days(game.case))
    days = operation.cost, hours * operation.shortage.sum(axis=1), hours * operation.spill.sum(axis=1)
    return RealTime(*(tuple(values.tolist()) for values in days))


def market_orders(game: Game, outcome: Outcome) -> Orders:
    """An outcome with every unit wholly on or off, and with the least change of output that this needs."""
    rules, planned = game.case.assumed(Balancing), np.zeros(len(game.variables))
    for name, own in game.delivered.items():
        for quantity in {"on", *CARRIERS} & set(own):
            planned[own[quantity]] = outcome.dispatch[quantity][name].to_numpy()
    whole = _staying_on(round_up(game, planned, Deadline(TIME_LIMIT))[0], game.program.upper)
    x = solve(_nearest(whole, planned)).x[: len(planned)].clip(whole.program.lower, whole.program.upper)
    held = game.unit_columns() if rules.heat_redispatch else game.unit_columns("heat")
    best = solve(whole.program)
    duals = with_chosen_prices(whole, Point(best.x, best.duals)).duals
    return Orders(
        game, Point(x, duals), holding(x, held), redispatch_price=rules.redispatch_price, spill_price=rules.spill_price
    )


def _staying_on(game: Game, possible: Vector) -> Game:
    """Where being on costs and forces nothing, a solver's tie must not take a started unit's room away."""
    program = game.program
    free = [
        game.delivered[unit.name]
        for unit in game.case.every(Committed)
        if not (unit.power_range[0] or unit.no_load_cost or unit.cost_lines())
    ]
    on, starts = (joined(own[name] for own in free if name in own) for name in ("on", "start"))
    if not on.size:
        return game
    upper = program.upper.copy()
    upper[starts] = solve(program).x[starts].round()
    upper[on] = possible[on]
    longest = replace(program, upper=upper, cost=scatter(len(upper), on, -np.ones(len(on))))
    return game.committed(solve_mixed(longest, on, Deadline(TIME_LIMIT), insist=True).x)


def _nearest(game: Game, planned: Vector) -> Program:
    """The program whose cost is the distance from the planned outputs. Heat weighs more, as it was sold first."""
    plants = {plant.name for plant in game.case.every(Renewable)}
    outputs = [(own[c], c) for name, own in game.delivered.items() for c in CARRIERS if c in own and name not in plants]
    columns = joined(at for at, _ in outputs)
    weights = np.repeat([2.0 if c == "heat" else 1.0 for _, c in outputs], game.case.horizon.periods)
    price = CAUTION * game.case.shortage_price * game.case.step_hours * weights
    each = sparse.eye_array(len(columns))
    change = sparse.hstack([placed(columns, len(planned)).T, -each, each])
    return game.program.with_columns(np.tile(price, 2)).with_rows(change, planned[columns], planned[columns])
