"""The labelled tables that results are made of. Each has a row for every period."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from market.programs.program import Vector
from network import Case, CaseError
from network.entry import CARRIERS
from network.pipes import SIDES


@dataclass(frozen=True, eq=False)
class ByCarrier:
    """A table for power, and one for heat, with a column for each place or branch."""

    power: pd.DataFrame
    heat: pd.DataFrame

    def __getitem__(self, carrier: str) -> pd.DataFrame:
        return {"power": self.power, "heat": self.heat}[carrier]


@dataclass(frozen=True, eq=False)
class BySide:
    """Temperatures in °C, `supply` and `returned`, with a column for each node of the pipes."""

    supply: pd.DataFrame
    returned: pd.DataFrame

    def __getitem__(self, side: str) -> pd.DataFrame:
        return {"supply": self.supply, "return": self.returned}[side]


@dataclass(frozen=True, eq=False)
class Storage:
    """A column for each tank and battery: `level` after each period in MWh, and `charge` and `discharge` in MW."""

    level: pd.DataFrame
    charge: pd.DataFrame
    discharge: pd.DataFrame

    def __getitem__(self, quantity: str) -> pd.DataFrame:
        return {"level": self.level, "charge": self.charge, "discharge": self.discharge}[quantity]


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
STORAGE = ("level", "charge", "discharge")


def column_of(case: Case, table: Any, name: str, field: str) -> Vector:
    """A column of a user's table or mapping, checked."""
    if name not in table:
        raise CaseError(f'has no column "{name}"', field=field)
    values = np.asarray(pd.to_numeric(table[name], errors="coerce"), dtype=float)
    if values.shape not in ((), (case.periods,)) or not np.isfinite(values).all():
        raise CaseError(f'"{name}" needs a finite number for each of {case.periods} periods', field=field)
    return np.full(case.horizon.periods, values)


def tables_to_data(tables: ByCarrier | BySide | Storage, keys: Sequence[str]) -> dict[str, Any]:
    return {key: columns_to_data(tables[key]) for key in keys}


def carriers_to_data(tables: ByCarrier) -> dict[str, Any]:
    return tables_to_data(tables, CARRIERS)


def dispatch_to_data(dispatch: Dispatch) -> dict[str, Any]:
    columns = {quantity: columns_to_data(dispatch[quantity]) for quantity in QUANTITIES}
    return {name: {quantity: columns[quantity][name] for quantity in QUANTITIES} for name in columns["power"]}


def columns_to_data(table: pd.DataFrame) -> dict[str, list[float]]:
    return dict(zip(table.columns, table.to_numpy().T.tolist(), strict=True))


def period_index(case: Case) -> "pd.Index":
    """Local start times if the case has a start, else period numbers from 1."""
    if times := case.horizon.times():
        return pd.DatetimeIndex(times, name="time")
    return pd.RangeIndex(1, case.horizon.periods + 1, name="period")


def stored_heat(case: Case, temperatures: BySide) -> pd.DataFrame:
    """`stored_heat` in the pipes after each period, MWh above 0 °C, and their `charging_rate` in it, MW."""
    known: Any = {side: temperatures[side].to_dict("list") for side in SIDES}
    stored = [case.pipework.stored_heat(known, t) if case.pipework else 0.0 for t in range(-1, case.horizon.periods)]
    columns = {"stored_heat": stored[1:], "charging_rate": np.diff(stored) / case.step_hours}
    return pd.DataFrame(columns, period_index(case), dtype=float)
