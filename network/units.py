"""The units' data. Their algebra is in `agents.units`."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, ClassVar

from network.entry import Carrier, Entry
from network.errors import CaseError
from network.schema import Flag, NonNegative, NonNegativeSeries, Number, Positive, Share, about

_ROUNDING = 1e-9
Schedule = Mapping[str, Sequence[float]]


class Unit(Entry):
    """Anything that feeds a balance. `carriers` says which, and so which operators dispatch it."""

    carriers: ClassVar[tuple[Carrier, ...]]

    def check_step(self, step_hours: float) -> None:
        """Raise if the unit has no feasible schedule at this step length."""

    def doubts(self, step_hours: float) -> Iterator[str]:
        """Data that is valid but probably not meant, each as "field: reason"."""
        yield from ()

    def state_after(self, schedule: Schedule, step_hours: float) -> dict[str, Any]:
        """The fields with which the unit goes on from `schedule`, which holds each of its variables by period."""
        return {}


class Coupling(Unit):
    """A unit in both markets, which may schedule itself."""

    carriers = ("power", "heat")

    self_scheduling: Annotated[Flag, about("Schedules itself in the self-scheduling design.")] = False


class Committed(Unit):
    """A unit that is switched on and off, and ramps."""

    startup_cost: Annotated[NonNegative, about("Cost of one start.", "money")] = 0.0
    ramp: Annotated[
        NonNegative | None,
        about("Greatest change of power, up or down, starts and stops included.", "MW/h", absent="no limit"),
    ] = None
    initial_power: Annotated[
        NonNegative | None,
        about("Power just before the first period.", "MW", absent="no ramp limit into the first period"),
    ] = None
    initial_on: Annotated[
        Share | None,
        about(
            "Whether it runs just before the first period. A number between 0 and 1 is a relaxed commitment.",
            absent="true unless `initial_power` is 0",
        ),
    ] = None

    @property
    def power_range(self) -> tuple[float, float]:
        """The least and the most power while on, MW."""
        raise NotImplementedError

    @property
    def least_start(self) -> float:
        """The least power per unit of commitment at a small, relaxed commitment, MW."""
        return self.power_range[0]

    def stays_off(self, step_hours: float) -> bool:
        """Whether it begins without power and ramps too slowly ever to start, even in part."""
        slow = self.ramp is not None and self.ramp * step_hours + _ROUNDING < self.least_start
        return slow and self.initial_power == 0

    @property
    def starts_on(self) -> float:
        return self.initial_power != 0 if self.initial_on is None else self.initial_on

    def state_after(self, schedule: Schedule, step_hours: float) -> dict[str, Any]:
        # The solver's rounding must not make a state that the next day refuses.
        on = schedule["on"][-1]
        on = float(round(on)) if abs(on - round(on)) < _ROUNDING else on
        least, most = self._range_at(on)
        return {"initial_on": on, "initial_power": min(max(schedule["power"][-1], least), most)}

    def _range_at(self, on: float) -> tuple[float, float]:
        """A range that holds the power at a commitment from 0 to 1."""
        return on * (self.power_range[0] if on == 1 else self.least_start), on * self.power_range[1]

    def _check(self) -> None:
        if self.initial_power and not self.starts_on:
            raise CaseError(
                f"is {self.initial_power:g} MW, but initial_on is false and a unit that is off makes no power",
                field="initial_power",
            )

    def check_step(self, step_hours: float) -> None:
        if self.ramp is None or self.initial_power is None:
            return
        least, most = self._range_at(self.starts_on or 1)[0], self.power_range[1]
        reach = self.ramp * step_hours + _ROUNDING
        can_stop = self.initial_power <= reach
        if not can_stop and not least - reach <= self.initial_power <= most + reach:
            raise CaseError(
                f"the unit cannot leave its initial state: from {self.initial_power:g} MW, a ramp of "
                f"{self.ramp:g} MW/h reaches neither 0 nor its range of {least:g} to {most:g} MW "
                f"in one step of {step_hours:g} h",
                field="initial_power",
            )

    def doubts(self, step_hours: float) -> Iterator[str]:
        least, most = self.power_range
        if self.initial_power is not None and self.initial_power > most + _ROUNDING:
            yield f"initial_power: {self.initial_power:g} MW is above the unit's maximum of {most:g} MW"
        if self.ramp is None:
            return
        if self.ramp * step_hours + _ROUNDING < least:
            yield (
                f"ramp: {self.ramp * step_hours:g} MW a step is below the unit's least power of "
                f"{least:g} MW, so it can neither start nor stop"
            )
        if self.initial_power is None and not self.starts_on:
            yield "ramp: does not limit the first period; set initial_power = 0 for a cold start"


class Wind(Unit):
    """A wind farm. It is free to run and may be curtailed."""

    table = "wind"
    carriers = ("power",)

    available: Annotated[NonNegativeSeries, about("Power that the wind allows.", "MW", series=True)]


class Generator(Committed):
    """A plant that makes only power."""

    table = "generator"
    carriers = ("power",)

    power_max: Annotated[NonNegative, about("Most power.", "MW")]
    power_min: Annotated[NonNegative, about("Least power while on.", "MW")] = 0.0
    marginal_cost: Annotated[Number, about("Cost of power.", "money/MWh")]

    @property
    def power_range(self) -> tuple[float, float]:
        return self.power_min, self.power_max

    def _check(self) -> None:
        if self.power_min > self.power_max:
            raise CaseError(f"{self.power_min:g} is above power_max ({self.power_max:g})", field="power_min")
        super()._check()


class CHP(Coupling, Committed):
    """An extraction plant for combined heat and power."""

    table = "chp"

    heat_max: Annotated[NonNegative, about("Most heat.", "MW")]
    fuel_max: Annotated[NonNegative, about("Most fuel intake.", "MW")]
    fuel_min: Annotated[NonNegative, about("Least fuel intake while on.", "MW")] = 0.0
    fuel_per_power: Annotated[NonNegative, about("Fuel for each MWh of power; above 0.", "MWh/MWh")]
    fuel_per_heat: Annotated[NonNegative, about("Fuel for each MWh of heat.", "MWh/MWh")]
    min_power_per_heat: Annotated[NonNegative, about("Slope of the back-pressure line.", "MWh/MWh")]
    fuel_price: Annotated[Number, about("Price of fuel.", "money/MWh")]

    @property
    def power_range(self) -> tuple[float, float]:
        return self._least_power(self.heat_max), self.fuel_max / self.fuel_per_power

    @property
    def least_start(self) -> float:
        # The heat maximum does not shrink with the commitment, so a small start never meets it.
        return self._least_power(math.inf if self.heat_max else 0.0)

    def _least_power(self, most_heat: float) -> float:
        """Where the fuel minimum meets the back-pressure line or the most heat."""
        fuel_on_line = self.fuel_per_power * self.min_power_per_heat + self.fuel_per_heat
        heat = min(most_heat, self.fuel_min / fuel_on_line) if fuel_on_line else 0.0
        return max(0.0, self.fuel_min - self.fuel_per_heat * heat) / self.fuel_per_power

    def _check(self) -> None:
        if self.fuel_min > self.fuel_max:
            raise CaseError(
                f"{self.fuel_min:g} is above fuel_max ({self.fuel_max:g}), so the operating region is empty",
                field="fuel_min",
            )
        if self.fuel_per_power == 0:
            empty = self.fuel_per_heat * self.heat_max < self.fuel_min
            fault = "is empty, since no output burns fuel_min" if empty else "has no upper limit on power"
            raise CaseError(f"must be positive: at 0 the operating region {fault}", field="fuel_per_power")
        super()._check()

    def doubts(self, step_hours: float) -> Iterator[str]:
        if self.fuel_per_heat == self.min_power_per_heat == 0:
            yield "fuel_per_heat: is 0, like min_power_per_heat, so heat is free even while the unit is off"
        yield from super().doubts(step_hours)


class HeatPump(Coupling):
    """Makes heat from power. With a `cop` near 1 it is an electric boiler."""

    table = "heat_pump"

    heat_max: Annotated[NonNegative, about("Most heat.", "MW")]
    cop: Annotated[Positive, about("Heat for each MWh of power.", "MWh/MWh")]


class Boiler(Unit):
    """A plant that makes only heat."""

    table = "boiler"
    carriers = ("heat",)

    heat_max: Annotated[NonNegative, about("Most heat.", "MW")]
    marginal_cost: Annotated[Number, about("Cost of heat.", "money/MWh")]
