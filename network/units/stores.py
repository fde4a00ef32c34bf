"""Heat tanks and batteries."""

from typing import Annotated, Any, Self

from network.entry import Carrier
from network.errors import CaseError
from network.horizon import Horizon
from network.schema import Efficiency, Flag, Fraction, NonNegative, NonNegativeSeries, Text, about, check_order
from network.units.base import ROUNDING, Flexible, Schedule, Unit

_SOLVER_ROUNDING = 1e-8
"""A day may begin from a level that the day before made just enough."""


class Store(Unit):
    """Holds energy from one period to another. Its output is negative while it charges."""

    capacity: Annotated[NonNegative, about("Most energy held.", "MWh")]
    charge_max: Annotated[NonNegative, about("Most intake.", "MW")]
    discharge_max: Annotated[NonNegative | None, about("Most output.", "MW", absent="`charge_max`")] = None
    charge_efficiency: Annotated[Efficiency, about("Share of the intake that is stored.")] = 1.0
    discharge_efficiency: Annotated[Efficiency, about("Share of what leaves the store that is delivered.")] = 1.0
    standing_loss: Annotated[Fraction, about("Share of the level that is lost in an hour.", "1/h")] = 0.0
    level_min: Annotated[NonNegative, about("Least energy held.", "MWh")] = 0.0
    initial_level: Annotated[
        NonNegative | None, about("Energy held before the first period.", "MWh", absent="halfway between its limits")
    ] = None
    final_level: Annotated[
        NonNegative | None, about("Least energy held after the last period.", "MWh", absent="the initial level")
    ] = None
    cyclic: Annotated[Flag, about("Ends at the level at which it begins, and that level is chosen freely.")] = False
    marginal_cost: Annotated[NonNegativeSeries, about("Cost of what it delivers.", "money/MWh", series=True)] = 0.0

    headroom_up: Annotated[
        NonNegativeSeries, about("Further output that it must be able to give for a period.", "MW", series=True)
    ] = 0.0
    headroom_down: Annotated[NonNegativeSeries, about("The same for further intake.", "MW", series=True)] = 0.0

    def output_limits(self, horizon: Horizon) -> tuple[list[float], list[float]]:
        """The least and the most output in each period, MW."""
        up, down = map(horizon.spread, (self.headroom_up, self.headroom_down))
        return [room - self.charge_max for room in down], [self.most_output - room for room in up]

    def level_limits(self, horizon: Horizon) -> tuple[list[float], list[float]]:
        """The least and the most level after each period, MWh. Headroom may come from discharging less."""
        held = horizon.step_hours / self.discharge_efficiency
        least = [self.level_min + held * room for room in horizon.spread(self.headroom_up)]
        most = [self.capacity - held * room for room in horizon.spread(self.headroom_down)]
        return [*least[:-1], max(least[-1], self.last_level)], most

    @property
    def most_output(self) -> float:
        return self.charge_max if self.discharge_max is None else self.discharge_max

    @property
    def first_level(self) -> float:
        return (self.level_min + self.capacity) / 2 if self.initial_level is None else self.initial_level

    @property
    def last_level(self) -> float:
        if self.cyclic:
            return self.level_min
        return max(self.level_min, self.first_level if self.final_level is None else self.final_level)

    def without_target(self) -> Self:
        """The store that may end at any level."""
        return self if self.cyclic else self.replace(final_level=0)

    def kept(self, step_hours: float) -> float:
        """The share of the level that is left after one step."""
        return float((1 - self.standing_loss) ** step_hours)

    def supplies(self, carrier: Carrier) -> bool:
        return carrier in self.carriers and not self.cyclic and self.last_level < self.first_level

    def state_after(self, schedule: Schedule, step_hours: float) -> dict[str, Any]:
        # The target stays where it was, or a day that ends full would bind all later ones.
        level = min(max(schedule["level"][-1], self.level_min), self.capacity)
        state = {"initial_level": level, "final_level": self.last_level}
        return state | {"cyclic": False} if self.cyclic else state

    def _check(self) -> None:
        for level in ("level_min", "initial_level", "final_level"):
            check_order(self, level, "capacity")
        check_order(self, "level_min", "initial_level")
        for level in ("initial_level", "final_level"):
            if self.cyclic and getattr(self, level) is not None:
                raise CaseError("cannot go with cyclic, which leaves the level free", field=level)
        super()._check()

    def check_horizon(self, horizon: Horizon) -> None:
        fullest, hours = self.capacity if self.cyclic else self.first_level, horizon.step_hours
        for field, unit, limits in (("charge_max", "MW", self.output_limits), ("capacity", "MWh", self.level_limits)):
            for t, (least, most) in enumerate(zip(*limits(horizon), strict=True), 1):
                if least > most + ROUNDING:
                    raise CaseError(
                        f"is {least - most:.3g} {unit} too small for its headroom in period {t}", field=field
                    )
        for t in horizon.steps:
            fullest = min(self.capacity, self.kept(hours) * fullest + hours * self.charge_efficiency * self.charge_max)
            needed, field = (
                (self.last_level, "final_level") if t == horizon.periods - 1 else (self.level_min, "level_min")
            )
            if fullest < needed * (1 - _SOLVER_ROUNDING):
                cause = f"{needed:g} MWh is out of reach: charge_max gives {fullest:g} MWh after period {t + 1}"
                raise CaseError(cause, field=field)


class Tank(Store):
    """A hot-water tank."""

    table = "tank"
    carriers = ("heat",)

    owner: Annotated[
        Text | None,
        about("The CHP or heat pump that schedules it, when that self-schedules.", absent="the heat operator"),
    ] = None


class Battery(Store, Flexible):
    """A store of electricity."""

    table = "battery"
    carriers = ("power",)
