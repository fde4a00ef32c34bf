"""Secure schedules on the same unseen days: other errors, and every outage at its nominal probability."""

import math
from dataclasses import dataclass, replace

import numpy as np

from market.game.game import Point
from market.programs.program import Vector, joined
from market.realtime.days import Days, unseen_days
from market.realtime.orders import Orders, holding
from market.realtime.promises import Promise, cost_promise, mean_cost, observations, rate_promise, tank_promises
from market.realtime.simulator import TOLERANCE, Operation, simulate
from market.results.statistics import student
from market.security.design import Secured
from market.security.outages import Probabilities, outages_of
from network import Balancing, Security
from network.entry import CARRIERS

_MOST_OUTAGE_DAYS = 1000


@dataclass(frozen=True, eq=False)
class Replayed:
    secured: Secured
    orders: Orders
    days: Days
    intact: Operation
    outages: Vector
    """What outages add to the expected cost, spill and shortage."""
    variance: float
    """Of that estimate of cost."""

    def figures(self) -> dict[str, float]:
        """Expected cost in money with half its 95 % interval, shares of renewables used and load served, and MWh."""
        first, case, count = self.secured.first, self.orders.game.case, len(self.days)
        cost, spill, shortage = _totals(self.intact).mean(axis=0) + self.outages
        available = self.days.wind.sum(axis=1).mean()
        demand = sum(sum(case.demand(carrier)) for carrier in CARRIERS)
        figures = {
            "expected_cost": cost + self.secured.parts["reserves"],
            "cost_margin": student(count) * np.sqrt(self.intact.cost.var(ddof=1) / count + self.variance),
            "renewable_use": 1 - spill / available if available else 1,
            "load_served": 1 - shortage / demand if demand else 1,
            "unserved": case.step_hours * shortage,
            "reserves": case.step_hours * self.secured.z[joined([first.up, first.down])].sum(),
        }
        return {key: float(value) for key, value in figures.items()}

    def promises(self) -> list[Promise]:
        secured, currency, figures = self.secured, self.orders.game.case.currency, self.figures()
        found = [cost_promise(secured.cost, figures["expected_cost"], figures["cost_margin"], currency)]
        if not len(secured.outage_costs) and self.outages.any():
            mean, margin = mean_cost(self.intact.cost)
            found = [
                cost_promise(secured.cost, mean + secured.parts["reserves"], margin, currency),
                Promise("Expected cost with the outages that it ignores", currency, math.nan, figures["expected_cost"]),
            ]
        if self.orders.game.case.wind_errors is not None:
            found.append(self._band_promise())
        unserved, *others = observations(self.orders, self.intact)
        found += [replace(unserved, happened=figures["unserved"]), *others]
        return found + tank_promises(self.orders, self.days)

    def _band_promise(self) -> Promise:
        """The same days with each plant inside its band, and an operator that spills only if it must."""
        game, z = self.orders.game, self.secured.z
        inside = Days(self.days.wind.clip(*(z[at] for at in self.secured.first.ends.values())))
        found = simulate(replace(self.orders, spill_price=game.case.shortage_price / 2), inside)
        planned = z[game.slack_columns()].reshape(-1, game.case.horizon.periods).sum(axis=0)
        missed = found.spill + found.shortage + found.surplus + found.breach - planned > TOLERANCE
        return rate_promise("Output inside the bands cannot be delivered", "periods", 0, missed.mean(), len(inside))


def replay(secured: Secured) -> Replayed:
    """Every day is met without an outage. Outages are rare, so each is laid on further days, and weighted."""
    case, orders = secured.first.game.case, _orders(secured)
    days, outages, periods = unseen_days(case), outages_of(case), case.horizon.periods
    if case.wind_errors is None:
        days = days.taking(np.arange(2))
    intact = simulate(orders, days)
    if not outages:
        return Replayed(secured, orders, days, intact, np.zeros(3), 0.0)
    # Each outage strikes in every period equally often, or in evenly spread ones if those would be too many days.
    each = periods * math.ceil(max(2, len(days) // len(outages)) / periods)
    each = max(2, min(each, _MOST_OUTAGE_DAYS // len(outages)))
    strikes = [(outage, int((k + 0.5) * periods / each)) for outage in outages for k in range(each)]
    same = np.arange(len(strikes)) % len(days)
    struck = simulate(orders, replace(days.taking(same), outages=dict(enumerate(strikes))))
    extra = (_totals(struck) - _totals(intact)[same]).reshape(len(outages), each, -1)
    weights = periods * Probabilities(outages, case.assumed(Security), periods).nominal
    variance = float(weights**2 @ extra[:, :, 0].var(axis=1, ddof=1)) / each
    return Replayed(secured, orders, days, intact, weights @ extra.mean(axis=1), variance)


def _orders(secured: Secured) -> Orders:
    """Power stays within the reserves and the bands. States stay where the later bands can still be delivered."""
    first, z, rules = secured.first, secured.z, secured.first.game.case.assumed(Balancing)
    x = z[: len(first.game.variables)]
    allowed, corridor = holding(x, first.power), holding(x, first.states)
    allowed[0][first.power] -= z[first.down]
    allowed[1][first.power] += z[first.up]
    allowed[1][first.wind] = z[first.ends["upper"]]
    corridor[0][first.states] -= z[first.below]
    corridor[1][first.states] += z[first.above]
    prices = {"redispatch_price": rules.redispatch_price, "spill_price": rules.spill_price}
    return Orders(first.game, Point(x, first.plain.duals), allowed, corridor, follows=False, policy=None, **prices)


def _totals(operation: Operation) -> Vector:
    """For each day its cost, and its spill and shortage in MW summed over periods."""
    return np.column_stack([operation.cost, operation.spill.sum(axis=1), operation.shortage.sum(axis=1)])
