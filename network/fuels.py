"""Fuels, and what a unit pays besides the costs in its own algebra."""

from typing import Annotated, NamedTuple

from network.entry import Carrier, Entry
from network.horizon import Horizon
from network.schema import Series, Values, about
from network.units.base import Fired, Unit

TAX = "tax"
"""The part of a unit's cost that is no cost to society: taxes and tariffs, less subsidies."""


class Fuel(Entry):
    """A fuel. All figures are for a MWh of it."""

    table = "fuel"

    price: Annotated[Series, about("Its price without tax and CO2.", "money/MWh", series=True)]
    co2: Annotated[Series, about("CO2 that burning it emits.", "t/MWh", series=True)] = 0.0
    tax: Annotated[Series, about("Tax on it; a subsidy if negative.", "money/MWh", series=True)] = 0.0

    def doubts(self) -> list[str]:
        if (most := max(self.co2) if isinstance(self.co2, tuple) else self.co2) > 2:
            return [f"co2: {most:g} t/MWh is several times that of coal; is it in kg?"]
        return []


class Charge(NamedTuple):
    """A price on each MWh of a carrier that a unit makes or draws, and the part of its cost that this counts as."""

    part: str
    carrier: Carrier
    price: Values


def charges(unit: Unit, fuel: Fuel | None, co2_price: Values, horizon: Horizon) -> tuple[Charge, ...]:
    def times(first: Values, second: Values) -> Values:
        if isinstance(first, tuple) or isinstance(second, tuple):
            return tuple(a * b for a, b in zip(horizon.spread(first), horizon.spread(second), strict=True))
        return first * second

    found = [Charge(TAX, carrier, unit.tax(carrier)) for carrier in unit.carriers]
    if fuel is not None and isinstance(unit, Fired):
        per_fuel = {"co2": times(fuel.co2, co2_price), TAX: fuel.tax}
        if not unit.has_own_fuel_price:
            per_fuel = {"production": fuel.price, **per_fuel}
        for part, price in per_fuel.items():
            found += [Charge(part, carrier, times(price, rate)) for carrier, rate in unit.fuel_rates.items()]
    return tuple(charge for charge in found if any(horizon.spread(charge.price)))
