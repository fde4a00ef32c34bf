"""The days on which a policy is replayed: drawn from the case's errors, or given."""

import os
from collections.abc import Mapping
from typing import Any, get_args

import numpy as np

from market.programs.program import Vector
from market.realtime.wind import errors_of
from network import Case, CaseError
from network.schema import check_whole
from network.uncertainty import Shape
from scenarios.files.series.history import past_days

DAYS = 5_000
_MOST_DAYS = 1_000_000


def kind_of_errors(errors: Any) -> str:
    return errors if isinstance(errors, str) and errors in get_args(Shape) else "given"


def unseen_wind(case: Case, errors: Any, days: int | None, seed: int) -> Vector:
    """The real wind, with a row for each day."""
    known = errors_of(case)
    check_whole("seed", seed, 0)
    check_whole("days", DAYS if days is None else days)
    if kind_of_errors(errors) != "given":
        if (days or DAYS) * len(known.mean) > 50 * _MOST_DAYS:
            raise CaseError(f"is past the limit of {50 * _MOST_DAYS // len(known.mean):,} for this case", field="days")
        return known.available(known.draw(days or DAYS, np.random.default_rng(seed), errors))
    file = errors.get("file") if isinstance(errors, Mapping) else errors
    if isinstance(file, str) and not os.path.exists(os.path.expanduser(file)):
        raise CaseError(f'"{file}" is neither "gaussian", "skewed" nor a file', field="errors")
    return known.available(past_days(errors, case, "errors", [plant.name for plant in known.plants])[:days])
