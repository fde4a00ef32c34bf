"""The result of a secure dispatch."""

from dataclasses import dataclass

import pandas as pd

from scenarios.report.table_result import TableResult, by_period, keyed
from scenarios.report.views import ReserveView, reserve_view


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SecureDispatch(TableResult):
    """A schedule with reserves and bands. Money is over the whole horizon, and tables are in MW."""

    cost: float
    """The objective: schedule, reserves, and the worst expected cost of renewable errors and of outages."""
    bound: float
    gap: float
    cost_parts: dict[str, float]
    power: pd.DataFrame = by_period()
    heat: pd.DataFrame = by_period()
    on: pd.DataFrame = by_period()
    reserve_up: pd.DataFrame = by_period()
    reserve_down: pd.DataFrame = by_period()
    band_lower: pd.DataFrame = by_period()
    """The least output of each plant that the reserves cover."""
    band_upper: pd.DataFrame = by_period()
    """The most that it may deliver."""
    outages: pd.DataFrame = keyed("outage")
    """Each outage's nominal `probability` in a period, and its `mean_cost` and `worst_cost` in one."""
    replay: pd.DataFrame = keyed("variant")
    """On unseen days: `expected_cost` ± `cost_margin`, `renewable_use`, `load_served`, `unserved` and `reserves`."""
    promises: pd.DataFrame = keyed("promise")
    """What was `promised` and what `happened` in real time, their `unit`, and whether the promise is `kept`."""
    validation: pd.DataFrame = keyed("radius")
    """For `radius="auto"`: the cost that half of the samples `promised`, and that `held_out` on the other half."""
    budget_curve: pd.DataFrame = keyed("budget")
    """The columns of `replay` at each of the `budgets`."""


@reserve_view.register
def _reserves(result: SecureDispatch) -> ReserveView:
    return ReserveView(result.reserve_up, result.reserve_down)
