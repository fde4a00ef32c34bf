"""The options that the designs share."""

import math
from dataclasses import dataclass
from typing import Any, Literal, get_args

from network import CaseError
from network.errors import suggest

Commitment = Literal["relaxed", "binary"]
Method = Literal["iterative", "kkt-milp"]
Start = Literal["auto", "cold", "iterative"]

TIME_LIMIT = 120.0
"""Seconds that a search may take: a MILP, or the way to an equilibrium."""
RANGE_TIME = 20.0
"""Seconds to find and prove ranges of cost."""
EXACT_UP_TO = 1_000
"""The most commitment variables with which MILPs are solved exactly, unless a gap is asked for."""
LARGE_GAP = 0.001


@dataclass(frozen=True)
class Options:
    """How to clear, checked."""

    method: Method = "iterative"
    commitment: Commitment = "relaxed"
    time_limit: float = TIME_LIMIT
    start: Start = "auto"
    range_time: float = RANGE_TIME
    gap: float | None = None
    least_regret: bool = False

    def __post_init__(self) -> None:
        for option, choices in (("method", Method), ("commitment", Commitment), ("start", Start)):
            check_choice(option, getattr(self, option), choices)
        check_seconds("time_limit", self.time_limit)
        check_seconds("range_time", self.range_time)
        if self.gap is not None:
            check_gap(self.gap)
        if self.least_regret and not self.binary:
            raise CaseError('chooses among whole commitments, so it needs commitment "binary"', field="least_regret")

    @property
    def binary(self) -> bool:
        return self.commitment == "binary"

    def settings(self) -> dict[str, Any]:
        """As a result records them. JSON has no infinity, so no time limit is None."""
        time_limit = self.time_limit if math.isfinite(self.time_limit) else None
        chosen = {"gap": self.gap, "least_regret": bool(self.least_regret)}
        return {"method": self.method, "commitment": self.commitment, "time_limit": time_limit, **chosen}

    def gap_for(self, binaries: int) -> float:
        """The relative gap of a game's MILPs. It goes by size and never by the clock, so that results repeat."""
        if self.gap is not None:
            return self.gap
        return 0.0 if binaries <= EXACT_UP_TO else LARGE_GAP


def check_gap(gap: object) -> None:
    if isinstance(gap, bool) or not isinstance(gap, int | float) or not 0 <= gap < 1:
        raise CaseError(f"must be a share from 0 to below 1, such as 0.001, not {gap!r}", field="gap")


def check_choice(option: str, value: object, choices: object) -> None:
    """Raise unless `value` is one of the `Literal` type `choices`."""
    if value not in get_args(choices):
        raise CaseError(f'"{value}" is unknown; {suggest(str(value), get_args(choices))}', field=option)


def check_seconds(option: str, value: float) -> None:
    if not isinstance(value, int | float) or not 0 <= value <= math.inf:
        raise CaseError(f"must be 0 or more seconds, not {value!r}", field=option)
