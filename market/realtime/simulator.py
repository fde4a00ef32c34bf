"""The real-time simulator of every study. It goes through each day in time order, without foresight."""

from dataclasses import dataclass

import numpy as np

from market.programs.program import Vector, joined
from market.realtime.days import Days
from market.realtime.orders import Orders
from market.realtime.period import Operator
from network.units import Store, Unit

TOLERANCE = 1e-3
"""MW or K that a limit may be passed by without counting."""
_CELLS = 8_000_000


@dataclass(frozen=True, eq=False)
class Operation:
    """What happened. Arrays have a row for each day, and all but `cost` and `moved` a column for each period."""

    cost: Vector
    """Money: production, redispatch, spill and shedding, and what stores and pipes lack at the end of the day."""
    moved: Vector
    """MWh in the day by which units left their schedules."""
    shortage: Vector
    """MW of power and heat."""
    surplus: Vector
    spill: Vector
    """MW of wind and sun."""
    breach: Vector
    """The most by which a temperature, a level or a ramp could not be kept, in its own unit."""
    levels: dict[str, Vector]
    """MWh by store."""
    uncovered: dict[str, Vector]
    """By heat load, the MW of its error that its tank could not take."""


def simulate(orders: Orders, days: Days) -> Operation:
    operator = Operator(orders)
    batches = np.array_split(np.arange(len(days)), min(len(days), -(-len(days) * len(orders.schedule.x) // _CELLS)))
    parts = [_operation(operator, days.taking(batch)) for batch in batches]
    arrays = ("cost", "moved", "shortage", "surplus", "spill", "breach")
    return Operation(
        **{name: np.concatenate([getattr(part, name) for part in parts]) for name in arrays},
        levels={name: np.vstack([part.levels[name] for part in parts]) for name in parts[0].levels},
        uncovered={name: np.vstack([part.uncovered[name] for part in parts]) for name in parts[0].uncovered},
    )


def _operation(operator: Operator, days: Days) -> Operation:
    orders, game = operator.orders, operator.orders.game
    (x, set_points, breach), hours = operator.operate(days), game.case.step_hours

    def by_period(values: Vector) -> Vector:
        total = values.reshape(-1, game.case.horizon.periods, len(days)).sum(axis=0)
        return np.asarray(total.T.clip(0))

    spill = by_period(days.wind.T - x[orders.wind])
    change = x - orders.schedule.x[:, None]
    ordered = np.abs(change)
    for day, (outage, t) in days.outages.items():
        # Nobody pays a unit for failing.
        for columns in game.delivered[outage.name].values() if isinstance(outage, Unit) else ():
            ordered[columns[t], day] = 0
    moved = ordered[np.setdiff1d(operator.steered, orders.wind)].sum(axis=0)
    fees = hours * (orders.redispatch_price * moved + orders.spill_price * spill.sum(axis=1))
    return Operation(
        cost=game.system_cost @ x + game.part_constants.sum() + fees - orders.closing @ change,
        moved=hours * moved,
        shortage=by_period(x[joined(balance.shortage for balance in game.balances.values())]),
        surplus=by_period(x[joined(balance.surplus for balance in game.balances.values())]),
        spill=spill,
        breach=breach.T,
        levels={store.name: x[game.delivered[store.name]["level"]].T for store in game.case.every(Store)},
        uncovered={load: np.abs(x - set_points)[operator.tanks[load]["heat"]].T for load in days.heat_errors},
    )
