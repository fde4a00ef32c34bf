"""Units that have only power: wind, sun, generators, and trade with a neighbouring market."""

from bisect import bisect
from statistics import fmean
from typing import Annotated

from network.entry import Carrier
from network.errors import CaseError
from network.horizon import Horizon
from network.schema import (
    Efficiency,
    NonNegative,
    NonNegativeSeries,
    Series,
    Tariff,
    about,
    check_order,
)
from network.units.base import Fired, Flexible, Unit, further_cost, per_fuel
from network.units.committed import Committed


class Renewable(Unit):
    """A source of power that follows the weather and may be curtailed."""

    carriers = ("power",)

    available: Annotated[NonNegativeSeries, about("Power that the weather allows.", "MW", series=True)]
    error_std: Annotated[
        NonNegativeSeries | None,
        about("Standard deviation of the real power about `available`.", "MW", absent="no error", series=True),
    ] = None
    error_mean: Annotated[
        Series | None, about("Mean of the real power less `available`.", "MW", absent="0", series=True)
    ] = None
    capacity: Annotated[NonNegative | None, about("The real power never exceeds it.", "MW", absent="no limit")] = None
    marginal_cost: Annotated[Series, about("Cost of power; it may be negative.", "money/MWh", series=True)] = 0.0

    def check_horizon(self, horizon: Horizon) -> None:
        if self.capacity is not None and (most := max(horizon.spread(self.available))) > self.capacity:
            raise CaseError(f"{self.capacity:g} MW is below the {most:g} MW that are available", field="capacity")


class Wind(Renewable):
    """A wind farm. It may be curtailed."""

    table = "wind"


class Solar(Renewable):
    """A solar plant. It may be curtailed."""

    table = "solar"


class Generator(Committed, Fired):
    """A plant that makes only power."""

    table = "generator"
    carriers = ("power",)

    power_max: Annotated[NonNegative, about("Most power.", "MW")]
    power_min: Annotated[NonNegative, about("Least power while on.", "MW")] = 0.0
    marginal_cost: Annotated[Series, further_cost("power")] = 0.0
    efficiency: Annotated[Efficiency | None, per_fuel("Power for each MWh of fuel.")] = None

    @property
    def fuel_rates(self) -> dict[Carrier, float]:
        return {"power": 1 / (self.efficiency or 1.0)}

    @property
    def power_range(self) -> tuple[float, float]:
        return self.power_min, self.power_max

    def _check(self) -> None:
        self._check_fuel_keys(["efficiency"], ["marginal_cost"])
        check_order(self, "power_min", "power_max")
        super()._check()


class Trade(Flexible):
    """Import and export of power at a neighbouring market's price. Export is negative power, and negative cost."""

    table = "trade"
    carriers = ("power",)

    price: Annotated[Series | None, about("Price of imports.", "money/MWh", absent="by `tariff`", series=True)] = None
    tariff: Annotated[
        Tariff | None,
        about("Time-of-use prices, as pairs [local hour from which it holds, price].", "h, money/MWh", absent="none"),
    ] = None
    export_price: Annotated[
        Series | None, about("Price of exports; at most `price`.", "money/MWh", absent="`price`", series=True)
    ] = None
    import_max: Annotated[NonNegativeSeries, about("Most import.", "MW", series=True)] = 0.0
    export_max: Annotated[NonNegativeSeries, about("Most export.", "MW", series=True)] = 0.0

    def prices(self, horizon: Horizon) -> tuple[float, ...]:
        """Of imports. A period in which the tariff changes has the mean by the minute."""
        if self.tariff is None:
            return horizon.spread(self.price or 0.0)
        hours, prices = zip(*sorted(self.tariff), strict=True)
        minutes = range(max(1, round(60 * horizon.step_hours)))
        return tuple(
            fmean(prices[bisect(hours, (second / 3600 + (minute + 0.5) / 60) % 24) - 1] for minute in minutes)
            for second in horizon.clock()
        )

    def supplies(self, carrier: Carrier) -> bool:
        return carrier == "power" and self.import_max != 0

    def _check(self) -> None:
        if (self.price is None) == (self.tariff is None):
            raise CaseError("give either price or tariff", field="price")
        hours = [hour for hour, _ in self.tariff or ()]
        if len(set(hours)) < len(hours) or not all(0 <= hour < 24 for hour in hours):
            raise CaseError("needs distinct hours from 0 to below 24", field="tariff")
        if not {"import_max", "export_max"} & self.model_fields_set:
            raise CaseError("is missing; give it, export_max, or both", field="import_max")
        super()._check()

    def check_horizon(self, horizon: Horizon) -> None:
        if self.export_price is None:
            return
        for t, (paid, earned) in enumerate(
            zip(self.prices(horizon), horizon.spread(self.export_price), strict=True), 1
        ):
            if earned > paid:
                cause = f"is {earned:g} in period {t}, above the price of {paid:g}, which pays for resale"
                raise CaseError(cause, field="export_price")
