"""What a study promised, beside what happened in the simulator."""

import math
from dataclasses import dataclass, replace

import numpy as np

from market.programs.program import Vector
from market.realtime.days import Days, uncertain_loads
from market.realtime.orders import Orders
from market.realtime.simulator import TOLERANCE, Operation, simulate
from market.results.statistics import margin_of
from network.units import Store

EXPECTED_COST = "Expected cost in real time"
COST_TOLERANCE = 0.005
"""The share by which a cost may exceed its promise, besides the noise of the sample."""


@dataclass(frozen=True)
class Promise:
    """`happened` should be at most `promised`. That is NaN for a figure that is only reported."""

    name: str
    unit: str
    promised: float
    happened: float
    margin: float = 0.0
    """The excess that chance, or the precision of the promise, explains."""
    at_least: bool = False
    """Whether more is better, as with a profit."""

    @property
    def excess(self) -> float:
        return self.promised - self.happened if self.at_least else self.happened - self.promised

    @property
    def kept(self) -> bool:
        return not self.excess > self.margin

    @property
    def unclear(self) -> bool:
        """Whether the sample misses the promise, but is too noisy to refute it."""
        return bool(self.kept and self.excess > max(COST_TOLERANCE * abs(self.promised), TOLERANCE))


def rate_promise(name: str, unit: str, promised: float, happened: float, trials: int) -> Promise:
    """Shares, shown in %. The margin is wide enough for the worst of many rates."""
    margin = 4 * math.sqrt(promised * (1 - promised) / trials) + (1 / trials if promised else 0)
    return Promise(name, f"% of {unit}", 100 * promised, 100 * float(happened), 100 * margin)


def cost_promise(promised: float, happened: float, margin: float, currency: str) -> Promise:
    return Promise(EXPECTED_COST, currency, promised, happened, margin + COST_TOLERANCE * abs(promised))


def observations(orders: Orders, operation: Operation) -> list[Promise]:
    """What no model promises, but an operator would ask: energy not served, and stores that run out."""
    game, x, hours = orders.game, orders.schedule.x, orders.game.case.step_hours
    found = [Promise("Energy not served", "MWh a day", math.nan, hours * float(operation.shortage.sum(axis=1).mean()))]
    for store in game.case.every(Store):
        planned, real = x[game.delivered[store.name]["level"]], operation.levels[store.name]
        empty = (real < store.level_min + TOLERANCE) & (real < planned - TOLERANCE)
        if share := float(empty.any(axis=1).mean()):
            found.append(Promise(f"{store.name} runs empty, unplanned", "% of days", math.nan, 100 * share))
    if share := float((operation.breach > TOLERANCE).any(axis=1).mean()):
        found.append(Promise("No redispatch keeps a temperature, level or ramp", "% of days", math.nan, 100 * share))
    return found


def tank_promises(orders: Orders, days: Days) -> list[Promise]:
    """How often each tank fails to take its load's error, once errors add up over the day and nothing refills it."""
    case = orders.game.case
    if not (loads := uncertain_loads(case)):
        return []
    following = replace(orders, follows=True, allowed=None, redispatch_price=0.0, spill_price=0.0)
    operation = simulate(following, days.with_heat_errors(case))
    found = [
        rate_promise(
            f"{load.tank} fails to cover {load.name}",
            "periods",
            2 * (1 - load.confidence),
            (operation.uncovered[load.name] > TOLERANCE).mean(),
            len(days),
        )
        for load in loads
    ]
    unserved = case.step_hours * float(operation.shortage.sum(axis=1).mean())
    return [*found, Promise("Energy not served, with errors of heat demand", "MWh a day", math.nan, unserved)]


def mean_cost(cost: Vector) -> tuple[float, float]:
    """The mean over days, and half its 95 % interval."""
    return float(np.mean(cost)), margin_of(cost) if len(cost) > 1 else 0.0
