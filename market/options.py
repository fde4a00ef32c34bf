"""The options that the designs share."""

import math
from typing import Literal, get_args

from network import Case, CaseError
from network.errors import suggest

Commitment = Literal["relaxed", "binary"]
Method = Literal["iterative", "kkt-milp"]
Start = Literal["auto", "cold", "iterative"]
Design = Literal["sequential", "integrated", "self_scheduling"]

TIME_LIMIT = 120.0
"""Seconds that a search may take: a MILP, or the way to an equilibrium."""

_CHOICES = {"commitment": Commitment, "method": Method, "start": Start, "design": Design}


def check_options(case: Case, time_limit: float = TIME_LIMIT, **options: str) -> None:
    if not isinstance(case, Case):
        raise TypeError(
            f"expected a Case, not {type(case).__name__}; scenarios.load_case makes one from a name or path"
        )
    for option, value in options.items():
        if value not in (choices := get_args(_CHOICES[option])):
            raise CaseError(f'"{value}" is unknown; {suggest(str(value), choices)}', field=option)
    if not isinstance(time_limit, int | float) or not 0 <= time_limit <= math.inf:
        raise CaseError(f"must be 0 or more seconds, not {time_limit!r}", field="time_limit")
