"""The labelled tables that results are made of. Each has a row for every period."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from network import Case
from network.entry import CARRIERS


@dataclass(frozen=True, eq=False)
class ByCarrier:
    """A table for power, with a column for each bus, and one for heat, with a column for each node."""

    power: pd.DataFrame
    heat: pd.DataFrame

    def __getitem__(self, carrier: str) -> pd.DataFrame:
        return {"power": self.power, "heat": self.heat}[carrier]


class Prices(ByCarrier):
    """Prices in money per MWh: `power` with a column for each bus, `heat` with one for each node."""


@dataclass(frozen=True, eq=False)
class Dispatch:
    """A column for each unit: `power` and `heat` in MW, with draw negative, and commitment `on` from 0 to 1.

    A unit that has no commitment is always on.
    """

    power: pd.DataFrame
    heat: pd.DataFrame
    on: pd.DataFrame

    def __getitem__(self, quantity: str) -> pd.DataFrame:
        return {"power": self.power, "heat": self.heat, "on": self.on}[quantity]


QUANTITIES = ("power", "heat", "on")


def carriers_to_data(tables: ByCarrier) -> dict[str, Any]:
    return {carrier: _columns(tables[carrier]) for carrier in CARRIERS}


def dispatch_to_data(dispatch: Dispatch) -> dict[str, Any]:
    columns = {quantity: _columns(dispatch[quantity]) for quantity in QUANTITIES}
    return {name: {quantity: columns[quantity][name] for quantity in QUANTITIES} for name in columns["power"]}


def _columns(table: pd.DataFrame) -> dict[str, list[float]]:
    return dict(zip(table.columns, table.to_numpy().T.tolist(), strict=True))


def period_index(case: Case) -> "pd.Index":
    """Local start times if the case has a start, else period numbers from 1."""
    if times := case.horizon.times():
        return pd.DatetimeIndex(times, name="time")
    return pd.RangeIndex(1, case.horizon.periods + 1, name="period")
