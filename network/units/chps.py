"""Plants for combined heat and power, by the shape of their operating region."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated

from network.entry import Carrier
from network.errors import CaseError
from network.schema import Corners, NonNegative, Positive, Series, about, check_order
from network.units.base import ROUNDING, Coupling, Fired, check_efficiency, further_cost, per_fuel
from network.units.committed import Committed
from network.units.hull import chain

FuelPrice = Annotated[
    Series | None, about("Price of fuel.", "money/MWh", absent="that of its `fuel`, which it then needs", series=True)
]


class Cogenerator(Coupling, Committed, Fired):
    """Any CHP."""

    power_cost: Annotated[Series, about("Cost of power, besides any fuel.", "money/MWh", series=True)] = 0.0
    heat_cost: Annotated[Series, about("Cost of heat, besides any fuel.", "money/MWh", series=True)] = 0.0

    @property
    def has_own_fuel_price(self) -> bool:
        return getattr(self, "fuel_price", None) is not None


class CHP(Cogenerator):
    """An extraction plant for combined heat and power. Its load is its fuel over `fuel_per_power`."""

    table = "chp"

    heat_max: Annotated[NonNegative, about("Most heat.", "MW")]
    fuel_max: Annotated[NonNegative, about("Most fuel intake.", "MW")]
    fuel_min: Annotated[NonNegative, about("Least fuel intake while on.", "MW")] = 0.0
    fuel_per_power: Annotated[NonNegative, about("Fuel for each MWh of power; above 0.", "MWh/MWh")]
    fuel_per_heat: Annotated[NonNegative, about("Fuel for each MWh of heat.", "MWh/MWh")]
    min_power_per_heat: Annotated[NonNegative, about("Slope of the back-pressure line.", "MWh/MWh")]
    fuel_price: FuelPrice = None
    power_min: Annotated[NonNegative, about("Power at which the back-pressure line begins.", "MW")] = 0.0
    power_max: Annotated[NonNegative | None, about("Most power.", "MW", absent="what `fuel_max` allows")] = None

    @property
    def fuel_rates(self) -> dict[Carrier, float]:
        return {"power": self.fuel_per_power, "heat": self.fuel_per_heat}

    @property
    def power_range(self) -> tuple[float, float]:
        most = self.fuel_max / self.fuel_per_power
        return self._least_power(self.heat_max), most if self.power_max is None else min(most, self.power_max)

    @property
    def load_range(self) -> tuple[float, float]:
        return max(self.power_min, self.fuel_min / self.fuel_per_power), self.fuel_max / self.fuel_per_power

    @property
    def least_start(self) -> float:
        # The heat maximum does not shrink with the commitment, so a small start never meets it.
        return self._least_power(math.inf if self.heat_max else 0.0)

    def _least_power(self, most_heat: float) -> float:
        """Where the fuel minimum meets the back-pressure line or the most heat."""
        fuel_on_line = self.fuel_per_power * self.min_power_per_heat + self.fuel_per_heat
        lacking = max(0.0, self.fuel_min - self.fuel_per_power * self.power_min)
        heat = min(most_heat, lacking / fuel_on_line) if fuel_on_line else 0.0
        return self.power_min + max(0.0, lacking - self.fuel_per_heat * heat) / self.fuel_per_power

    def _check(self) -> None:
        self._check_fuel_keys([], ["fuel_price"])
        if self.fuel_min > self.fuel_max:
            raise CaseError(
                f"{self.fuel_min:g} is above fuel_max ({self.fuel_max:g}), so the operating region is empty",
                field="fuel_min",
            )
        if self.fuel_per_power == 0:
            empty = self.fuel_per_heat * self.heat_max < self.fuel_min
            fault = "is empty, since no output burns fuel_min" if empty else "has no upper limit on power"
            raise CaseError(f"must be positive: at 0 the operating region {fault}", field="fuel_per_power")
        least, most = self.power_range
        if least > most + ROUNDING * (1 + most):
            cause = f"the operating region is empty: the least power is {least:g} MW, and the most {most:g} MW"
            raise CaseError(cause, field="power_min" if self.power_min > most else "power_max")
        super()._check()

    def doubts(self, step_hours: float) -> Iterator[str]:
        if self.fuel_per_heat == self.min_power_per_heat == 0:
            yield "fuel_per_heat: is 0, like min_power_per_heat, so heat is free even while the unit is off"
        yield from super().doubts(step_hours)


class BackPressureCHP(Cogenerator):
    """A CHP whose turbine makes power as a fixed multiple of its heat. `heat_max` and `heat_min` are without bypass."""

    table = "back_pressure_chp"

    heat_max: Annotated[NonNegative, about("Most heat.", "MW")]
    heat_min: Annotated[NonNegative, about("Least heat while on.", "MW")] = 0.0
    power_per_heat: Annotated[Positive, about("Power for each MWh of heat.", "MWh/MWh")]
    efficiency: Annotated[Positive, about("Power plus heat for each MWh of fuel.", "MWh/MWh")]
    fuel_price: FuelPrice = None
    bypass_max: Annotated[NonNegative, about("Most heat from steam that passes the turbine by.", "MW")] = 0.0

    @property
    def fuel_rates(self) -> dict[Carrier, float]:
        return {"power": 1 / self.efficiency, "heat": 1 / self.efficiency}

    @property
    def output_range(self) -> tuple[float, float]:
        """The power with all steam through the turbine."""
        return self.power_per_heat * self.heat_min, self.power_per_heat * self.heat_max

    @property
    def power_range(self) -> tuple[float, float]:
        least, most = self.output_range
        return max(0.0, least - self._power_bypassed), most

    @property
    def most_heat(self) -> float:
        """With the bypass open, MW."""
        return self.heat_max + min(self._power_bypassed, self.output_range[1])

    @property
    def _power_bypassed(self) -> float:
        return self.bypass_max * self.power_per_heat / (1 + self.power_per_heat)

    def _check(self) -> None:
        check_order(self, "heat_min", "heat_max")
        check_efficiency(self.efficiency)
        self._check_fuel_keys([], ["fuel_price"])
        super()._check()


class CornerCHP(Cogenerator):
    """A CHP that is given by the corners of its operating region, which must be convex."""

    table = "corner_chp"

    corners: Annotated[Corners, about("The region's corners [heat, power], in any order.", "MW")]
    power_cost: Annotated[Series, further_cost("power")] = 0.0
    heat_cost: Annotated[Series, further_cost("heat")] = 0.0
    fuel_per_power: Annotated[NonNegative | None, per_fuel("Fuel for each MWh of power.")] = None
    fuel_per_heat: Annotated[NonNegative | None, per_fuel("Fuel for each MWh of heat.")] = None

    @property
    def fuel_rates(self) -> dict[Carrier, float]:
        return {"power": self.fuel_per_power or 0.0, "heat": self.fuel_per_heat or 0.0}

    @property
    def power_range(self) -> tuple[float, float]:
        return min(power for _, power in self.corners), max(power for _, power in self.corners)

    @property
    def heat_range(self) -> tuple[float, float]:
        return min(heat for heat, _ in self.corners), max(heat for heat, _ in self.corners)

    def edges(self) -> list[tuple[float, float, float]]:
        """Each side as (a, b, c) with a heat + b power <= c, and a² + b² = 1."""
        ordered = sorted(set(self.corners))
        hull = [*chain(ordered)[:-1], *chain(ordered[::-1])]
        sides = []
        for (q0, p0), (q1, p1) in pairwise(hull):
            length = math.hypot(q1 - q0, p1 - p0)
            a, b = (p1 - p0) / length, (q0 - q1) / length
            sides.append((a, b, (p1 * q0 - p0 * q1) / length))
        return sides

    def _check(self) -> None:
        self._check_fuel_keys(["fuel_per_power", "fuel_per_heat"], ["power_cost", "heat_cost"])
        if min(map(min, self.corners)) < 0:
            raise CaseError("must not be negative", field="corners")
        size, sides = max(map(max, self.corners)), self.edges()
        for heat, power in self.corners:
            if sides and all(a * heat + b * power < c - 1e-6 * size for a, b, c in sides):
                cause = f"[{heat:g}, {power:g}] lies inside the others, so the region is not convex"
                raise CaseError(cause, field="corners")
        super()._check()
