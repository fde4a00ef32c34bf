"""The result of an offer."""

from dataclasses import dataclass

import pandas as pd

from scenarios.report.table_result import TableResult, by_period, keyed
from scenarios.report.views import PipeView, pipe_views


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Offer(TableResult):
    """The power to sell in each period, and the schedule behind it. Profit is in money, without heat revenue."""

    objective: float
    """The worst case in the ball of the weighted mean and tail profit."""
    bound: float
    """No schedule does better. With variable flows it is the relaxation's, which is no schedule."""
    gap: float
    """Between the two, as a share of the production cost."""
    cost: float
    profit: float
    """Mean profit on the days that the offer was made from."""
    tail_profit: float
    """The same for the worst whole days."""
    radius: float
    market: pd.DataFrame = by_period()
    """`offer` in MW, and the past prices' `mean`, `low` and `high` tail means."""
    power: pd.DataFrame = by_period()
    heat: pd.DataFrame = by_period()
    on: pd.DataFrame = by_period()
    pipes: pd.DataFrame = by_period()
    """`stored_heat` in MWh and `charging_rate` in MW."""
    mass_flows: pd.DataFrame = by_period()
    supply_temperatures: pd.DataFrame = by_period()
    return_temperatures: pd.DataFrame = by_period()
    validation: pd.DataFrame = keyed("radius")
    """The cross-validated objective of each radius, if one was to be chosen."""
    assessment: pd.DataFrame = keyed("samples", "radius")
    """On unseen days: `promised`, `objective`, how often the promise `holds`, `profit`, `tail_profit`, `gain`."""
    frontier: pd.DataFrame = keyed("beta")
    network_value: pd.DataFrame = keyed("heat_model")
    """Each heat model's `objective`, its `value` against pipes that store nothing, and the heat `drained`, MWh."""
    promises: pd.DataFrame = keyed("promise")
    """What was `promised` and what `happened` on unseen days, their `unit`, and whether the promise is `kept`."""


@pipe_views.register
def _pipes(result: Offer) -> list[PipeView]:
    return [PipeView("offer", result.certified, result.pipes)] if len(result.pipes) else []
