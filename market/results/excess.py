"""Who causes a design's cost above the integrated one.

Value every schedule at the integrated prices. What a unit then earns less than in the integrated outcome is its part.
Since both outcomes meet the same demand, the parts of units, shortage and networks sum exactly to the excess.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from market.programs.program import Vector
from market.results.outcome import Outcome
from market.results.reserves import reserve_excess
from network import Case
from network.entry import CARRIERS, Carrier


@dataclass(frozen=True, eq=False)
class ExcessCost:
    """Money, with a row for each period, or for each day of a roll."""

    units: pd.DataFrame
    shortage: "pd.Series[float]"
    """Of shortage and surplus."""
    network: "pd.Series[float]"
    """What lines, links and pipes earn less."""

    @property
    def total(self) -> "pd.Series[float]":
        return self.units.sum(axis=1) + self.shortage + self.network


class Schedule(NamedTuple):
    """An outcome as arrays with a row for each period, in the case's order of units and places."""

    output: dict[Carrier, Vector]
    shortage: dict[Carrier, Vector]
    surplus: dict[Carrier, Vector]


def excess_cost(outcome: Outcome, benchmark: Outcome) -> ExcessCost:
    assert outcome.period_costs is not None
    assert benchmark.period_costs is not None
    prices = {carrier: benchmark.prices[carrier].to_numpy() for carrier in CARRIERS}
    ours, theirs = (values(outcome.case, _schedule(one), prices) for one in (outcome, benchmark))
    revenue, shortage, network = (best - own for best, own in zip(theirs, ours, strict=True))
    if benchmark.reserves:
        for_units, for_shortage = reserve_excess(outcome.case, outcome.reserves, benchmark.reserves)
        revenue, shortage = revenue + for_units, shortage + for_shortage
    units = outcome.period_costs - benchmark.period_costs + revenue
    return ExcessCost(units, pd.Series(shortage, units.index), pd.Series(network, units.index))


def values(case: Case, schedule: Schedule, prices: dict[Carrier, Vector]) -> tuple[Vector, Vector, Vector]:
    """By period, at some prices: each unit's revenue, the profit of shortage and surplus, and what networks earn.

    The networks' figure leaves out what consumers pay, which is the same for every schedule.
    """
    revenue, imbalance, penalty = (np.zeros(1),) * 3
    for carrier in CARRIERS:
        places = [case.places(carrier).index(case.place_of(unit, carrier)) for unit in case.units]
        revenue = revenue + prices[carrier][:, places] * schedule.output[carrier]
        short, surplus = schedule.shortage[carrier], schedule.surplus[carrier]
        imbalance = imbalance + (prices[carrier] * (short - surplus)).sum(axis=1)
        penalty = penalty + case.shortage_price * (short + surplus).sum(axis=1)
    hours = case.step_hours
    return hours * revenue, hours * (imbalance - penalty), -hours * (revenue.sum(axis=1) + imbalance)


def _schedule(outcome: Outcome) -> Schedule:
    tables = outcome.dispatch, outcome.shortage, outcome.surplus
    return Schedule(*({carrier: table[carrier].to_numpy() for carrier in CARRIERS} for table in tables))
