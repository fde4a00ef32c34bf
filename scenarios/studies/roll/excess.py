"""The split of a design's excess cost, from a roll's records."""

import numpy as np
import pandas as pd

from market.designs.integrated import BENCHMARK
from market.programs.program import Vector
from market.results.excess import ExcessCost, Schedule, values
from market.results.reserves import HeldReserves, reserve_excess
from network import Case
from network.entry import CARRIERS, Carrier
from scenarios.files.cases.case_data import Data


def excess_by_day(case: Case, days: list[Data], design: str) -> ExcessCost:
    names = pd.Index([unit.name for unit in case.units], name="unit")
    units, shortage, network = [], [], []
    for day in days:
        own, benchmark = day["designs"][design], day["designs"][BENCHMARK]
        prices = _by_place(case, benchmark["prices"], day["periods"])
        ours, theirs = (values(case, _schedule(case, record, day["periods"]), prices) for record in (own, benchmark))
        revenue, imbalance, rent = ((best - mine).sum(axis=0) for best, mine in zip(theirs, ours, strict=True))
        if "reserves" in benchmark:
            periods = pd.RangeIndex(day["periods"])
            held, best = (HeldReserves.from_data(record["reserves"], periods) for record in (own, benchmark))
            for_units, for_shortage = reserve_excess(case, held, best)
            revenue, imbalance = revenue + for_units.sum(axis=0), imbalance + for_shortage.sum()
        units.append(revenue + [own["unit_costs"][name] - benchmark["unit_costs"][name] for name in names])
        shortage.append(imbalance)
        network.append(rent)
    index = pd.RangeIndex(1, len(days) + 1, name="day")
    return ExcessCost(pd.DataFrame(units, index, names), pd.Series(shortage, index), pd.Series(network, index))


def _schedule(case: Case, record: Data, periods: int) -> Schedule:
    output = {
        carrier: np.reshape([record["units"][unit.name][carrier] for unit in case.units], (-1, periods)).T
        for carrier in CARRIERS
    }
    return Schedule(output, _by_place(case, record["shortage"], periods), _by_place(case, record["surplus"], periods))


def _by_place(case: Case, tables: Data, periods: int) -> dict[Carrier, Vector]:
    """A place that is left out has 0."""
    return {c: np.array([tables[c].get(place, [0.0] * periods) for place in case.places(c)]).T for c in CARRIERS}
