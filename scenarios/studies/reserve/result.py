"""The result of a purchase of energy and reserves."""

from dataclasses import dataclass

import pandas as pd

from scenarios.report.table_result import TableResult, by_period, keyed
from scenarios.report.views import ReserveView, reserve_view


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Reserves(TableResult):
    """A physically exact schedule of energy, reserves and water. Costs are in money, and include the reserves."""

    cost: float
    reserve_cost: float
    relaxed_cost: float
    """Of the published relaxation, which is no schedule."""
    recovered_cost: float | None
    """Of the exact solution at that relaxation's flows, if there is one."""
    bound: float
    """No exact solution costs less."""
    gap: float
    """Between `cost` and `bound`, as a share of `cost`."""
    relaxed_gap: float
    """The same for `relaxed_cost`."""
    power: pd.DataFrame = by_period()
    heat: pd.DataFrame = by_period()
    reserves: pd.DataFrame = by_period()
    """MW each way."""
    mass_flows: pd.DataFrame = by_period()
    """kg/s by pipe."""
    pumps: pd.DataFrame = by_period()
    """MW by node."""
    supply_temperatures: pd.DataFrame = by_period()
    return_temperatures: pd.DataFrame = by_period()
    supply_pressures: pd.DataFrame = by_period()
    """kPa by node."""
    return_pressures: pd.DataFrame = by_period()
    replay: pd.DataFrame = keyed("family")
    """How often limits and reserves are exceeded on unseen days, as in a `RobustDispatch`."""
    breaches: pd.DataFrame = keyed("side", "node", "period")
    """Each `temperature` that passes its `limit` when steady flows meet the real delays."""
    promises: pd.DataFrame = keyed("promise")
    """What was `promised` and what `happened` in real time, their `unit`, and whether the promise is `kept`."""


@reserve_view.register
def _reserves(result: Reserves) -> ReserveView:
    return ReserveView(result.reserves, result.reserves)
