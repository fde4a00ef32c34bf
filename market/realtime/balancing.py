"""The real-time market: any design's day-ahead schedule, with whole units, meets the same unseen wind."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from agents.commitment import is_switching
from market.designs.clearing import Designs
from market.designs.integrated import BENCHMARK
from market.game.commitment import round_up
from market.game.game import Game, Point
from market.game.options import TIME_LIMIT, Options
from market.game.pricing import with_chosen_prices
from market.programs.program import Program, Vector, joined, placed, scatter
from market.programs.solver import Deadline, solve, solve_mixed
from market.realtime.days import unseen_days
from market.realtime.orders import Orders, holding
from market.realtime.period import CAUTION
from market.realtime.simulator import simulate
from market.results.outcome import Outcome
from market.results.statistics import margin_of
from network import Balancing, Case
from network.entry import CARRIERS
from network.units import Committed, Renewable, Switched


@dataclass(frozen=True)
class RealTime:
    """What a schedule comes to on each unseen day."""

    cost: tuple[float, ...]
    """Total cost in money: the real production, redispatch, spill and shedding."""
    unserved: tuple[float, ...]
    """MWh of power and heat."""
    spill: tuple[float, ...]
    """MWh of wind and sun."""
    whole_cost: float | None = None
    """Of the day-ahead schedule and its reserves, once every unit is wholly on or off."""

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> "RealTime":
        cost, unserved, spill = (tuple(data[key]) for key in ("cost", "unserved", "spill"))
        return cls(cost, unserved, spill, data.get("whole_cost"))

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


def balance(outcome: Outcome, case: Case) -> RealTime:
    """Each period is redispatched at least cost, knowing only its own wind. `case` has the stated forecasts."""
    orders, hours = market_orders(outcome, case), case.step_hours
    operation = simulate(orders, unseen_days(case))
    # Reserve that is held is paid for. Where it lacks, the cost is whatever is then shed.
    held = float(outcome.cost_parts.get("reserve", 0.0))
    days = operation.cost + held, hours * operation.shortage.sum(axis=1), hours * operation.spill.sum(axis=1)
    cost, unserved, spill = (tuple(values.tolist()) for values in days)
    return RealTime(cost, unserved, spill, orders.game.total_cost(orders.schedule.x) + held)


def market_orders(outcome: Outcome, case: Case) -> Orders:
    """An outcome with every unit wholly on or off, and with the least change of output that this needs."""
    game = Designs(case.without_reserve_requirement(), Options()).game(BENCHMARK)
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
    free = [game.delivered[unit.name] for unit in game.case.every(Switched) if _idles_for_free(unit)]
    on = joined(own["on"] for own in free if "on" in own)
    starts = joined(at for own in free for name, at in own.items() if is_switching(name) and name not in ("on", "stop"))
    if not on.size:
        return game
    upper = program.upper.copy()
    upper[starts] = solve(program).x[starts].round()
    upper[on] = possible[on]
    longest = replace(program, upper=upper, cost=scatter(len(upper), on, -np.ones(len(on))))
    return game.committed(solve_mixed(longest, on, Deadline(TIME_LIMIT), insist=True).x)


def _idles_for_free(unit: Switched) -> bool:
    has_curve = isinstance(unit, Committed) and unit.cost_lines()
    return not (unit.output_range[0] or unit.no_load_cost or has_curve)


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
