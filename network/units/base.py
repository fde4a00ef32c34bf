"""What all units share."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any

from network.entry import Carrier, Located, OutageRate
from network.horizon import Horizon
from network.schema import Flag, NonNegative, ShareSeries, about

ROUNDING = 1e-9
Schedule = Mapping[str, Sequence[float]]
Availability = Annotated[ShareSeries, about("Share of the most output that is available; 0 is an outage.", series=True)]


class Unit(Located):
    """Anything that feeds a balance. `carriers` says which, and so which operators dispatch it."""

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
