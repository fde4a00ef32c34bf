"""Price errors to sweep over. Sample k depends on the seed and on k alone, so more samples only add to a sweep."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from market.program import Vector
from network import Case, CaseError
from network.horizon import Horizon, step_length
from network.window import Window
from scenarios.files.curves import CurveFile
from scenarios.files.series_file import Folder, SeriesFile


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
    try:
        table = np.array(source, dtype=float)
    except (TypeError, ValueError):
        raise CaseError("must be a file, or a table of numbers", field=field) from None
    if table.ndim != 2 or table.shape[1] != periods or not len(table):
        raise CaseError(
            f"needs rows of {periods} values, one for each period, but has shape {table.shape}", field=field
        )
    if not np.isfinite(table).all():
        raise CaseError(f"row {np.argwhere(~np.isfinite(table))[0, 0] + 1} has a missing value", field=field)
    return table


def deviations(history: Any, case: Case) -> Vector:
    """Past prices less their mean for the time of day: a row for each stretch that is shaped like the case."""
    if isinstance(history, Mapping) and "column" in history:
        keys = SeriesFile(**{**history, "file": os.fspath(history.get("file", ""))})
        window = Window(None, None, step_length(case.step_hours), case.timezone)
        start, values = keys.read(Folder(Path()), window)
        rows = _stretches(np.array(values), Horizon(len(values), case.step_hours, start, case.timezone), case)
    elif isinstance(history, pd.Series):
        rows = _stretches(*_on_steps(history, case), case)
    else:
        rows = curves(history, case, "history")
        rows = rows - rows.mean(axis=0)
    if len(rows) < 2 or not np.abs(rows).max() > 1e-9:
        raise CaseError("needs at least two stretches as long as the case, with different prices", field="history")
    return rows


def _on_steps(series: "pd.Series[float]", case: Case) -> tuple[Vector, Horizon]:
    start = None
    if isinstance(series.index, pd.DatetimeIndex) and len(series):
        if series.index.tz is None:
            raise CaseError("has times without a zone; use tz_localize", field="history")
        series = series.tz_convert("UTC").sort_index().resample(step_length(case.step_hours), origin="start").mean()
        start = series.index[0].to_pydatetime()
    values = np.array(pd.to_numeric(series, errors="coerce"), dtype=float)
    if not np.isfinite(values).all():
        raise CaseError(f"has no price for {series.index[np.isfinite(values).argmin()]}", field="history")
    return values, Horizon(len(values), case.step_hours, start, case.timezone)


def _stretches(prices: Vector, past: Horizon, case: Case) -> Vector:
    periods, clock = case.horizon.periods, np.array(past.clock())
    apart = prices - pd.Series(prices).groupby(clock).transform("mean").to_numpy()
    behind = (clock - case.horizon.clock()[0]) % 86_400
    firsts = np.flatnonzero(behind < step_length(case.step_hours).total_seconds())
    return np.array([apart[first : first + periods] for first in firsts if first + periods <= len(prices)])
