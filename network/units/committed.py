"""Power plants that are switched on and off: their ramps and cost curves."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Any

from network.errors import CaseError
from network.horizon import Horizon
from network.schema import CostPoints, Count, NonNegative, about
from network.units.base import ROUNDING, Flexible, Schedule
from network.units.cost_curves import check_convex, lines_under
from network.units.switched import Switched

_MOST_SEGMENTS = 200


class Committed(Switched, Flexible):
    """A switched unit that makes power, and ramps."""

    quadratic_cost: Annotated[NonNegative, about("Further cost, times the square of its load.", "money/MW²h")] = 0.0
    cost_segments: Annotated[Count, about("Number of chords that stand for `quadratic_cost`; at most 200.")] = 8
    cost_curve: Annotated[
        CostPoints | None,
        about("Further cost while on, as convex points [load, cost].", "MW, money/h", absent="none"),
    ] = None
    ramp: Annotated[
        NonNegative | None,
        about("Greatest change of power, up or down, starts and stops included.", "MW/h", absent="no limit"),
    ] = None
    ramp_up: Annotated[NonNegative | None, about("Greatest rise of power.", "MW/h", absent="`ramp`")] = None
    ramp_down: Annotated[NonNegative | None, about("Greatest fall of power.", "MW/h", absent="`ramp`")] = None
    startup_ramp: Annotated[NonNegative | None, about("Greatest rise in a start.", "MW/h", absent="`ramp_up`")] = None
    shutdown_ramp: Annotated[NonNegative | None, about("Greatest fall in a stop.", "MW/h", absent="`ramp_down`")] = None
    initial_power: Annotated[
        NonNegative | None,
        about("Power just before the first period.", "MW", absent="no ramp limit into the first period"),
    ] = None

    @property
    def power_range(self) -> tuple[float, float]:
        """The least and the most power while on, MW."""
        raise NotImplementedError

    @property
    def output_range(self) -> tuple[float, float]:
        return self.power_range

    @property
    def load_range(self) -> tuple[float, float]:
        """The range of what cost curves are a function of, MW."""
        return self.output_range

    @property
    def least_start(self) -> float:
        """The least power per unit of commitment at a small, relaxed commitment, MW."""
        return self.power_range[0]

    @property
    def starts_on(self) -> float:
        return self.initial_power != 0 if self.initial_on is None else self.initial_on

    def rises(self, step_hours: float) -> tuple[float, float]:
        """How far power can rise in a step while on, and in a start, MW."""
        return _reaches(step_hours, self.ramp, self.ramp_up, self.startup_ramp)

    def falls(self, step_hours: float) -> tuple[float, float]:
        """How far power can fall in a step while on, and in a stop, MW."""
        return _reaches(step_hours, self.ramp, self.ramp_down, self.shutdown_ramp)

    def stays_off(self, step_hours: float) -> bool:
        """Whether it begins without power and ramps too slowly ever to start, even in part."""
        if self.must_run:
            return False
        running, starting = self.rises(step_hours)
        reach = max(running, starting) if self.starts_on else starting
        return self.initial_power == 0 and reach + ROUNDING < self.least_start

    def cost_lines(self) -> list[tuple[float, float]]:
        """The slopes and intercepts whose maximum is the curved part of the cost per hour."""
        if self.cost_curve is not None:
            return lines_under(self.cost_curve)
        if not self.quadratic_cost:
            return []
        least, most = self.load_range
        count = self.cost_segments if most > least else 1
        loads = [least + (most - least) * k / count for k in range(count + 1)]
        return [(self.quadratic_cost * (a + b), -self.quadratic_cost * a * b) for a, b in pairwise(loads)]

    def state_after(self, schedule: Schedule, step_hours: float) -> dict[str, Any]:
        state = super().state_after(schedule, step_hours)
        if self.must_run and not state["initial_on"]:
            # As within a day, no ramp holds back its return from an outage.
            return state | {"initial_power": None}
        least, most = self._range_at(state["initial_on"])
        return state | {"initial_power": min(max(schedule["power"][-1], least), most)}

    def _range_at(self, on: float) -> tuple[float, float]:
        """A range that holds the power at a commitment from 0 to 1."""
        return on * (self.power_range[0] if on == 1 else self.least_start), on * self.power_range[1]

    def _check(self) -> None:
        super()._check()
        if self.initial_power and not self.starts_on:
            raise CaseError(
                f"is {self.initial_power:g} MW, but initial_on is false and a unit that is off makes no power",
                field="initial_power",
            )
        if self.cost_segments > _MOST_SEGMENTS:
            raise CaseError(f"is past the limit of {_MOST_SEGMENTS}", field="cost_segments")
        if self.cost_curve is not None:
            if self.quadratic_cost:
                raise CaseError("cannot go with quadratic_cost; give one of them", field="cost_curve")
            check_convex(self.cost_curve)

    def check_horizon(self, horizon: Horizon) -> None:
        if self.initial_power is None or not self.can_run(horizon)[0]:
            return
        power, hours = self.initial_power, horizon.step_hours
        (rise, start), (fall, stop) = self.rises(hours), self.falls(hours)
        least, most = self._range_at(1 if self.must_run else self.starts_on or 1)[0], self.power_range[1]
        least *= self.scales(horizon)[0]
        reach = rise if self.starts_on else start
        can_stop = power <= stop + ROUNDING and not self.must_run
        if not can_stop and not least - reach - ROUNDING <= power <= most + fall + ROUNDING:
            raise CaseError(
                f"the unit cannot leave its initial state: from {power:g} MW, a ramp of "
                f"{(reach if power < least else fall) / hours:g} MW/h reaches "
                f"{'not' if self.must_run else 'neither 0 nor'} its range of {least:g} to {most:g} MW "
                f"in one step of {hours:g} h",
                field="initial_power",
            )

    def doubts(self, step_hours: float) -> Iterator[str]:
        least, most = self.power_range
        if self.initial_power is not None and self.initial_power > most + ROUNDING:
            yield f"initial_power: {self.initial_power:g} MW is above the unit's maximum of {most:g} MW"
        yield from self._derating_doubts("power")
        start, stop = self.rises(step_hours)[1], self.falls(step_hours)[1]
        stuck = [change for change, reach in (("start", start), ("stop", stop)) if reach + ROUNDING < least]
        if stuck and not self.must_run:
            keys = ("startup_ramp", "ramp_up") if stuck[0] == "start" else ("shutdown_ramp", "ramp_down")
            key = next((key for key in keys if getattr(self, key) is not None), "ramp")
            yield (
                f"{key}: {start if stuck[0] == 'start' else stop:g} MW a step is below the unit's least power of "
                f"{least:g} MW, so it {'can neither start nor stop' if len(stuck) == 2 else f'cannot {stuck[0]}'}"
            )
        if start < math.inf and self.initial_power is None and not self.starts_on:
            yield "ramp: does not limit the first period; set initial_power = 0 for a cold start"


def _reaches(
    step_hours: float, either_way: float | None, running: float | None, switching: float | None
) -> tuple[float, float]:
    running = running if running is not None else math.inf if either_way is None else either_way
    return step_hours * running, step_hours * (running if switching is None else switching)
