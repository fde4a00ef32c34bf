"""Units that are switched on and off: what that costs, and their minimum times."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Any, NamedTuple

from network.errors import CaseError
from network.horizon import Horizon
from network.schema import Flag, NonNegative, Number, Share, ShareSeries, StartCosts, about
from network.units.base import ROUNDING, Availability, Schedule, Unit

_YEAR = 8784


class ColdStart(NamedTuple):
    """A start after at least `hours` off, which take so many `periods`, is `dearer` by so much money."""

    hours: float
    periods: int
    dearer: float


class Switched(Unit):
    """A unit that is switched on and off."""

    startup_cost: Annotated[NonNegative, about("Cost of one start.", "money")] = 0.0
    shutdown_cost: Annotated[NonNegative, about("Cost of one stop.", "money")] = 0.0
    no_load_cost: Annotated[Number, about("Cost of being on; negative only with `must_run`.", "money/h")] = 0.0
    availability: Availability = 1.0
    must_run: Annotated[Flag, about("Is on whenever any of it is available, if need be below its least output.")] = (
        False
    )
    min_up: Annotated[NonNegative, about("Least time on after a start.", "h")] = 0.0
    min_down: Annotated[NonNegative, about("Least time off after a stop.", "h")] = 0.0
    initial_on: Annotated[
        Share | None,
        about(
            "Whether it runs just before the first period. A number between 0 and 1 is a relaxed commitment.",
            absent="true, unless it has an `initial_power` of 0",
        ),
    ] = None
    initial_hours: Annotated[
        NonNegative | None,
        about(
            "How long it has been on, or off, by then.",
            "h",
            absent="longer than its minimum times, and cold if it is off",
        ),
    ] = None
    earlier_on: Annotated[
        ShareSeries | None,
        about("Commitment in the periods before that of `initial_on`, oldest first.", absent="by `initial_hours`"),
    ] = None
    startup_cost_after: Annotated[
        StartCosts | None,
        about("Dearer starts, as pairs [least hours off, cost of the start].", "h, money", absent="all cost the same"),
    ] = None

    @property
    def output_range(self) -> tuple[float, float]:
        """The least and the most of its main product while on, MW."""
        raise NotImplementedError

    @property
    def starts_on(self) -> float:
        return True if self.initial_on is None else self.initial_on

    def stays_off(self, step_hours: float) -> bool:
        """Whether it can never start."""
        return False

    def can_run(self, horizon: Horizon) -> list[bool]:
        """For each period, whether enough of it is available: its least power, or any at all if it must run."""
        shares = horizon.spread(self.availability)
        return [share > 0 and (self.must_run or not self._is_below_least(share)) for share in shares]

    def scales(self, horizon: Horizon) -> list[float]:
        """For each period, the factor that shrinks a must-run unit's region until its least power is available."""
        least, most = self.output_range
        return [
            share * most / least if self.must_run and self._is_below_least(share) else 1.0
            for share in horizon.spread(self.availability)
        ]

    def _is_below_least(self, share: float) -> bool:
        least, most = self.output_range
        return 0 < share < 1 and share * most + ROUNDING < least

    def past_changes(self, step_hours: float) -> dict[int, float]:
        """The rise of commitment at the beginning of each known period, up to period 0, the first of the case."""
        known = [*self.past_on(step_hours), float(self.starts_on)]
        return {k: after - before for k, (before, after) in enumerate(pairwise(known), 2 - len(known))}

    def cold_starts(self, step_hours: float) -> list[ColdStart]:
        """The steps by which a start gets dearer."""
        steps = pairwise([(0.0, self.startup_cost), *(self.startup_cost_after or ())])
        return [
            ColdStart(hours, max(1, whole_periods(hours, step_hours)), cost - less)
            for (_, less), (hours, cost) in steps
            if cost > less
        ]

    def warmth(self, step: ColdStart, step_hours: float) -> list[float]:
        """For each of the step's first periods, the commitment before the case that keeps a start from being cold."""
        if self.initial_hours is not None and not self.starts_on:
            return [float(t < whole_periods(step.hours - self.initial_hours, step_hours)) for t in range(step.periods)]
        past = self.past_on(step_hours)
        return [max(sum(past[t - step.periods :]), float(self.starts_on)) for t in range(step.periods)]

    def memory(self, step_hours: float) -> int:
        """For how many periods a start or a stop has consequences."""
        cooling = (step.periods for step in self.cold_starts(step_hours))
        return max([whole_periods(max(self.min_up, self.min_down), step_hours), *cooling])

    def past_on(self, step_hours: float) -> list[float]:
        """Commitment before the first period, oldest first, back to the last change that still counts.

        A change by `initial_hours` is put where its minimum time ends with the right period. That may be at the
        beginning of the first period, and the list then holds only the commitment before the change.
        """
        now = float(self.starts_on)
        if self.earlier_on is not None:
            return [*(self.earlier_on if isinstance(self.earlier_on, tuple) else [self.earlier_on]), now]
        if self.initial_hours is None:
            return [now]
        minimum = self.min_up if now else self.min_down
        if left := whole_periods(minimum - self.initial_hours, step_hours):
            passed = whole_periods(minimum, step_hours) - left
        else:
            passed = max(whole_periods(minimum, step_hours), math.floor(self.initial_hours / step_hours + 1e-3))
            if now or passed >= self.memory(step_hours) or not self.startup_cost_after:
                return [now]
        return [float(not now)] + [now for _ in range(passed)]

    def state_after(self, schedule: Schedule, step_hours: float) -> dict[str, Any]:
        # The solver's rounding must not make a state that the next day refuses.
        *earlier, on = (float(round(u)) if abs(u - round(u)) < ROUNDING else u for u in schedule["on"])
        if memory := self.memory(step_hours):
            past = [*self.past_on(step_hours), *earlier][-memory:]
            return {"initial_on": on, "initial_hours": None, "earlier_on": past}
        return {"initial_on": on}

    def _check(self) -> None:
        super()._check()
        for field in ("min_up", "min_down"):
            if getattr(self, field) > _YEAR:
                raise CaseError(f"{getattr(self, field):g} hours is longer than a year", field=field)
        if self.initial_hours is not None and self.earlier_on is not None:
            raise CaseError("says the same as earlier_on; give one of them", field="initial_hours")
        if self.no_load_cost < 0 and not self.must_run:
            cause = f"must not be negative unless the unit must run, but is {self.no_load_cost:g}"
            raise CaseError(cause, field="no_load_cost")
        for (sooner, less), (hours, cost) in pairwise([(0.0, self.startup_cost), *(self.startup_cost_after or ())]):
            if not sooner < hours <= _YEAR:
                raise CaseError("needs hours that rise, from above 0 to a year at most", field="startup_cost_after")
            if cost < less:
                cause = f"a start after {hours:g} hours costs {cost:g}, less than a warmer one at {less:g}"
                raise CaseError(cause, field="startup_cost_after")

    def _derating_doubts(self, product: str) -> Iterator[str]:
        least, most = self.output_range
        shares = self.availability if isinstance(self.availability, tuple) else (self.availability,)
        if derated := [share for share in shares if self._is_below_least(share)]:
            when = f" in period {shares.index(derated[0]) + 1}" if len(shares) > 1 else ""
            yield (
                f"availability: {derated[0]:g}{when} leaves {derated[0] * most:g} MW, below the unit's least {product} "
                f"of {least:g} MW, so it {'runs at what is left' if self.must_run else 'is off'}"
            )


def whole_periods(hours: float, step_hours: float) -> int:
    """The least number of periods that last so long."""
    return max(0, math.ceil(hours / step_hours - 1e-3))
