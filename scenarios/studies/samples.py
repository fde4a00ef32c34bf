"""Price errors to sweep over. Sample k depends on the seed and on k alone, so more samples only add to a sweep."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from market.program import Vector
from network import Case, CaseError
from network.horizon import Horizon
from scenarios.files.curves import CurveFile
from scenarios.files.history import beginnings, checked_rows, through_time


def generator(seed: int, sample: int) -> np.random.Generator:
    return np.random.default_rng([seed, sample])


def autocorrelated(horizon: Horizon, correlation: float, random: np.random.Generator) -> Vector:
    """A stationary Gaussian AR(1) path of unit variance. `correlation` is between values an hour apart."""
    kept = correlation**horizon.step_hours
    path = random.standard_normal(horizon.periods)
    for t in range(1, horizon.periods):
        path[t] = kept * path[t - 1] + np.sqrt(1 - kept**2) * path[t]
    return path


def curves(source: Any, case: Case, field: str) -> Vector:
    """A row for each curve, from a file, a mapping of a file's keys, or a table."""
    periods = case.horizon.periods
    if isinstance(source, str | os.PathLike):
        source = {"file": os.fspath(source)}
    if isinstance(source, Mapping):
        return np.array(CurveFile(**{**source, "file": os.fspath(source.get("file", ""))}).read(periods))
    return checked_rows(source, periods, field)


def deviations(history: Any, case: Case) -> Vector:
    """Past prices less their mean for the time of day: a row for each stretch that is shaped like the case."""
    if isinstance(history, pd.Series) or (isinstance(history, Mapping) and "column" in history):
        rows = _stretches(*through_time(history, case, "history"), case)
    else:
        rows = curves(history, case, "history")
        rows = rows - rows.mean(axis=0)
    if len(rows) < 2 or not np.abs(rows).max() > 1e-9:
        raise CaseError("needs at least two stretches as long as the case, with different prices", field="history")
    return rows


def _stretches(prices: Vector, past: Horizon, case: Case) -> Vector:
    periods, clock = case.horizon.periods, np.array(past.clock())
    apart = prices - pd.Series(prices).groupby(clock).transform("mean").to_numpy()
    firsts = beginnings(past, case)
    return np.array([apart[first : first + periods] for first in firsts if first + periods <= len(prices)])
