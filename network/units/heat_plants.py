"""Sources of heat other than CHPs."""

from collections.abc import Iterator
from typing import Annotated, Any

from network.entry import Carrier
from network.errors import CaseError
from network.horizon import Horizon
from network.schema import (
    Efficiency,
    Flag,
    NonNegative,
    NonNegativeSeries,
    Positive,
    PositiveSeries,
    Series,
    Values,
    about,
    check_order,
)
from network.units import Coupling, Flexible, Unit
from network.units.base import Fired, Schedule, check_efficiency, further_cost, per_fuel
from network.units.switched import Switched

_KELVIN = 273.15


class HeatPlant(Switched):
    """A source of heat. Unless it is committable it is always on."""

    heat_max: Annotated[NonNegative, about("Most heat.", "MW")]
    heat_min: Annotated[
        NonNegative, about("Least heat: while on if it is committable, and else as far as it is available.", "MW")
    ] = 0.0
    committable: Annotated[
        Flag | None,
        about("Is switched on and off.", absent="true if it has a commitment key other than `availability`"),
    ] = None

    @property
    def output_range(self) -> tuple[float, float]:
        return self.heat_min, self.heat_max

    def heat_limits(self, horizon: Horizon) -> tuple[list[float], list[float]]:
        """The least and the most heat in each period, MW."""
        most = [share * self.heat_max for share in horizon.spread(self.availability)]
        least = 0.0 if self.committable else self.heat_min
        return [min(least, limit) for limit in most], most

    def state_after(self, schedule: Schedule, step_hours: float) -> dict[str, Any]:
        return super().state_after(schedule, step_hours) if self.committable else {}

    def doubts(self, step_hours: float) -> Iterator[str]:
        if self.committable:
            yield from self._derating_doubts("heat")

    def _check(self) -> None:
        check_order(self, "heat_min", "heat_max")
        own = Switched.model_fields.keys() - Unit.model_fields.keys() - {"availability"}
        given = [key for key, value in self.given().items() if key in own and value is not None]
        if self.committable is None:
            # Derived, so it stays out of `given` and follows the other keys through `replace`.
            self.__dict__["committable"] = bool(given)
            self.model_fields_set.discard("committable")
        for key in given:
            if not self.committable and getattr(self, key) != Switched.model_fields[key].default:
                raise CaseError("has no effect, since committable is false", field=key)
        super()._check()


class PowerToHeat(Coupling, HeatPlant, Flexible):
    """Makes heat from power."""

    heat_cost: Annotated[Series, about("Cost of heat, besides the power.", "money/MWh", series=True)] = 0.0

    @property
    def heat_per_power(self) -> Values:
        raise NotImplementedError

    def supplies(self, carrier: Carrier) -> bool:
        return carrier == "heat"


class HeatPump(PowerToHeat):
    """Makes several MWh of heat from each of power."""

    table = "heat_pump"

    cop: Annotated[
        PositiveSeries | None,
        about("Heat for each MWh of power.", "MWh/MWh", absent="from the two temperatures", series=True),
    ] = None
    source_temperature: Annotated[
        Series | None, about("Of the air or water that it cools.", "°C", absent="give `cop`", series=True)
    ] = None
    supply_temperature: Annotated[
        Series | None, about("Of the water that it delivers.", "°C", absent="give `cop`", series=True)
    ] = None
    carnot_share: Annotated[Efficiency, about("Its COP as a share of the ideal one between the temperatures.")] = 0.45

    @property
    def heat_per_power(self) -> Values:
        if self.cop is not None:
            return self.cop
        cops = tuple(self.carnot_share * (hot + _KELVIN) / (hot - cold) for cold, hot in self._temperatures())
        return cops if len(cops) > 1 else cops[0]

    def _temperatures(self) -> list[tuple[float, float]]:
        """Source and supply, once if neither varies."""
        both: list[Any] = [self.source_temperature, self.supply_temperature]
        periods = max((len(values) for values in both if isinstance(values, tuple)), default=1)
        return list(zip(*map(Horizon(periods, 1.0).spread, both), strict=True))

    def _check(self) -> None:
        temperatures = ("source_temperature", "supply_temperature")
        given = [key for key in (*temperatures, "carnot_share") if self.given().get(key) is not None]
        if self.cop is not None and given:
            raise CaseError("cannot go with cop; give either cop or the temperatures", field=given[0])
        if self.cop is None and not given:
            raise CaseError(f"is required but missing; give it, or {' and '.join(temperatures)}", field="cop")
        for key in temperatures:
            if self.cop is None and key not in given:
                raise CaseError("is missing; a COP from temperatures needs both", field=key)
        super()._check()

    def check_horizon(self, horizon: Horizon) -> None:
        if self.cop is not None:
            return
        for t, (cold, hot) in enumerate(self._temperatures(), 1):
            if not (-80 < cold < 200 and 0 < hot < 250):
                key = "supply_temperature" if -80 < cold < 200 else "source_temperature"
                raise CaseError(f"{cold:g} and {hot:g} in period {t} are no temperatures in °C", field=key)
            if hot - cold < 1:
                cause = f"is {hot:g} °C in period {t}, not a degree above the source's {cold:g} °C"
                raise CaseError(cause, field="supply_temperature")

    def doubts(self, step_hours: float) -> Iterator[str]:
        yield from super().doubts(step_hours)
        cops = self.heat_per_power
        if self.cop is None and (most := max(cops) if isinstance(cops, tuple) else cops) > 10:
            yield f"source_temperature: is so near the supply's that the COP reaches {most:.3g}"


class ElectricBoiler(PowerToHeat):
    """Turns power into heat."""

    table = "electric_boiler"

    efficiency: Annotated[Positive, about("Heat for each MWh of power; at most 1.", "MWh/MWh")] = 1.0

    @property
    def heat_per_power(self) -> Values:
        return self.efficiency

    def _check(self) -> None:
        if self.efficiency > 1:
            raise CaseError(f"is {self.efficiency:g}; give a share up to 1, or use a heat_pump", field="efficiency")
        super()._check()


class Boiler(HeatPlant, Fired):
    """A plant that makes only heat."""

    table = "boiler"
    carriers = ("heat",)

    marginal_cost: Annotated[Series, further_cost("heat")] = 0.0
    efficiency: Annotated[Positive | None, per_fuel("Heat for each MWh of fuel.")] = None

    @property
    def fuel_rates(self) -> dict[Carrier, float]:
        return {"heat": 1 / (self.efficiency or 1.0)}

    def _check(self) -> None:
        self._check_fuel_keys(["efficiency"], ["marginal_cost"])
        check_efficiency(self.efficiency)
        super()._check()


class HeatSource(Unit):
    """Heat that comes as the weather or another business allows."""

    carriers = ("heat",)

    available: Annotated[NonNegativeSeries, about("Heat that is on offer.", "MW", series=True)]
    marginal_cost: Annotated[Series, about("Cost of the heat that is taken.", "money/MWh", series=True)] = 0.0
    must_run: Annotated[Flag, about("All of it must be taken.")] = False


class SolarHeat(HeatSource):
    """A field of solar collectors."""

    table = "solar_heat"


class WasteHeat(HeatSource):
    """Heat from an industry or a data centre."""

    table = "waste_heat"
