"""What all units share."""

import math
from collections.abc import Iterator, Mapping, Sequence
from inspect import get_annotations
from typing import Annotated, Any

from network.entry import CARRIERS, Carrier, Located, OutageRate
from network.errors import CaseError
from network.horizon import Horizon
from network.schema import Flag, NonNegative, Series, ShareSeries, Text, Values, about

ROUNDING = 1e-9
Schedule = Mapping[str, Sequence[float]]
Availability = Annotated[ShareSeries, about("Share of the most output that is available; 0 is an outage.", series=True)]


class Unit(Located):
    """Anything that feeds a balance. `carriers` says which, and so which operators dispatch it."""

    power_tax: Annotated[
        Series, about("Tax or tariff on power that it makes or draws; a subsidy if negative.", "money/MWh", series=True)
    ] = 0.0
    heat_tax: Annotated[Series, about("The same on heat.", "money/MWh", series=True)] = 0.0

    def tax(self, carrier: Carrier) -> Values:
        key = f"{carrier}_tax"
        # A user's kind of unit that declares this key charges it in its own algebra.
        if any(key in get_annotations(kind) for kind in type(self).__mro__ if kind is not Unit):
            return 0.0
        return self.power_tax if carrier == "power" else self.heat_tax

    @classmethod
    def idle_keys(cls) -> list[str]:
        return [*super().idle_keys(), *(f"{carrier}_tax" for carrier in CARRIERS if carrier not in cls.carriers)]

    @classmethod
    def hint_for(cls, key: str) -> str:
        keys = cls.usable_keys()
        taxes = " or ".join(tax for tax in ("power_tax", "heat_tax") if tax in keys)
        if key in ("tax", "subsidy", "power_subsidy", "heat_subsidy"):
            on_fuel = ", or tax on its [[fuel]]" if "fuel" in keys else ""
            return f"use {taxes}{on_fuel}; a subsidy is a negative tax"
        if key in ("fuel_price", "fuel_tax", "co2") and "fuel" in keys:
            return f"give {key.removeprefix('fuel_')} in a [[fuel]], and name that with the key fuel"
        return super().hint_for(key)

    def idle_cost(self, horizon: Horizon, periods: int) -> float:
        """What it costs to stay out of the markets in the first `periods`."""
        return 0.0

    def supplies(self, carrier: Carrier) -> bool:
        """Whether it can be a lasting source of the carrier."""
        return carrier in self.carriers

    def check_horizon(self, horizon: Horizon) -> None:
        """Raise if the unit has no feasible schedule over these periods."""

    def doubts(self, step_hours: float) -> Iterator[str]:
        """Data that is valid but probably not meant, each as "field: reason"."""
        yield from ()

    def state_after(self, schedule: Schedule, step_hours: float) -> dict[str, Any]:
        """The fields with which the unit goes on from `schedule`, which holds each of its variables by period."""
        return {}


class Flexible(Unit):
    """A unit that can hold power in reserve, and can fail. The markets use these keys only with a requirement."""

    reserve_up_max: Annotated[NonNegative | None, about("Most upward reserve.", "MW", absent="no limit")] = None
    reserve_down_max: Annotated[NonNegative | None, about("Most downward reserve.", "MW", absent="no limit")] = None
    reserve_cost: Annotated[NonNegative, about("Cost of holding reserve, each way.", "money/MWh")] = 0.0
    outage_rate: OutageRate = 0.0

    @property
    def reserve_limits(self) -> tuple[float, float]:
        """Up and down, MW."""
        up, down = (math.inf if most is None else most for most in (self.reserve_up_max, self.reserve_down_max))
        return up, down


class Coupling(Unit):
    """A unit in both markets, which may schedule itself."""

    carriers = ("power", "heat")

    self_scheduling: Annotated[Flag, about("Schedules itself in the self-scheduling design.")] = False


class Fired(Unit):
    """A unit that may burn one of the case's fuels."""

    fuel: Annotated[
        Text | None, about("The `[[fuel]]` whose price, tax and CO2 it bears.", absent="no fuel use or CO2 is counted")
    ] = None

    @property
    def fuel_rates(self) -> dict[Carrier, float]:
        """MWh of fuel for each MWh of its products."""
        raise NotImplementedError

    @property
    def has_own_fuel_price(self) -> bool:
        return False

    def _require(self, *keys: str, unless: str = "") -> None:
        for key in keys:
            if self.given().get(key) is None:
                raise CaseError(f"is required but missing{unless}", field=key)

    def _check_fuel_keys(self, with_fuel: Sequence[str], without: Sequence[str]) -> None:
        """`with_fuel` are needed with a fuel and have no meaning otherwise; `without` are needed if there is none."""
        if self.fuel is not None:
            self._require(*with_fuel, unless=", since the unit has a fuel")
            return
        for key in with_fuel:
            if getattr(self, key) is not None:
                raise CaseError("has no effect without a fuel; name one with the key fuel", field=key)
        self._require(*without)


MOST_EFFICIENCY = 1.3
"""Flue gas condensation passes 1 on the lower heating value, but not by more."""


def check_efficiency(efficiency: float | None) -> None:
    if efficiency is not None and efficiency > MOST_EFFICIENCY:
        cure = "give a share such as 0.9, not per cent; a table's column takes scale = 0.01"
        raise CaseError(f"is {efficiency:g}; {cure}", field="efficiency")


def further_cost(product: str) -> Any:
    return about(f"Cost of {product}, besides any fuel.", "money/MWh", absent="required; 0 with a `fuel`", series=True)


def per_fuel(description: str) -> Any:
    return about(description, "MWh/MWh", absent="required with a `fuel`")
