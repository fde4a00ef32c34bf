"""Price errors to sweep over. Sample k depends on the seed and on k alone, so more samples only add to a sweep."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from market.programs.program import Vector
from network import Case, CaseError
from network.horizon import Horizon
from scenarios.files.series.curves import CurveFile
from scenarios.files.series.history import beginnings, checked_rows, through_time

# Figures of Nord Pool's DK1 prices in 2017, EUR/MWh.
_SPREAD, _PERSISTENCE = 9.83, 0.924
_BY_HOUR = (
    *(24.7, 23.8, 23.0, 23.0, 23.5, 25.3, 29.3, 33.6, 35.5, 34.9, 34.0, 33.1),
    *(31.5, 30.6, 29.7, 30.0, 31.4, 34.5, 35.1, 34.7, 33.0, 31.3, 29.8, 26.5),
)


def generator(seed: int, sample: int) -> np.random.Generator:
    return np.random.default_rng([seed, sample])


def autocorrelated(horizon: Horizon, correlation: float, random: np.random.Generator) -> Vector:
    """A stationary Gaussian AR(1) path of unit variance. `correlation` is between values an hour apart."""
    return _persistent(random.standard_normal(horizon.periods), correlation**horizon.step_hours)


def _persistent(path: Vector, kept: float) -> Vector:
    for t in range(1, len(path)):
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


def synthetic_prices(horizon: Horizon, seed: int, days: int = 365) -> Vector:
    """A row for each day, with the daily shape, spread and persistence of DK1 in 2017, and heavy tails."""
    noise = generator(seed, 0).standard_t(4, days * horizon.periods) / np.sqrt(2)
    path = _persistent(noise, _PERSISTENCE**horizon.step_hours)
    shape = np.array(_BY_HOUR)[np.array(horizon.clock()) // 3600]
    return np.asarray(shape + _SPREAD * path.reshape(days, -1))
