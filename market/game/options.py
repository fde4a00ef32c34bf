"""The options that the designs share."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

from network import CaseError
from network.errors import suggest

Commitment = Literal["relaxed", "binary"]
Method = Literal["iterative", "kkt-milp"]
Start = Literal["auto", "cold", "iterative"]

TIME_LIMIT = 120.0
"""Seconds that a search may take: a MILP, or the way to an equilibrium."""
RANGE_TIME = 20.0
"""Seconds to find and prove ranges of cost."""


@dataclass(frozen=True)
class Options:
    """How to clear, checked."""

    method: Method = "iterative"
    commitment: Commitment = "relaxed"
    time_limit: float = TIME_LIMIT
    start: Start = "auto"
    range_time: float = RANGE_TIME

    def __post_init__(self) -> None:
        for option, choices in (("method", Method), ("commitment", Commitment), ("start", Start)):
            check_choice(option, getattr(self, option), choices)
        check_seconds("time_limit", self.time_limit)
        check_seconds("range_time", self.range_time)

    @property
    def binary(self) -> bool:
        return self.commitment == "binary"


def check_choice(option: str, value: object, choices: object) -> None:
    """Raise unless `value` is one of the `Literal` type `choices`."""
    if value not in get_args(choices):
        raise CaseError(f'"{value}" is unknown; {suggest(str(value), get_args(choices))}', field=option)


def check_seconds(option: str, value: float) -> None:
    if not isinstance(value, int | float) or not 0 <= value <= math.inf:
        raise CaseError(f"must be 0 or more seconds, not {value!r}", field=option)
