"""Past days from a user's file or table, each on the periods of a case."""

import os
import re
import warnings
from collections.abc import Mapping, Sequence
from itertools import count, pairwise, takewhile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from network import Case, CaseError, MarketWarning
from network.errors import suggest
from network.horizon import Horizon, step_length
from network.schema import rows_of
from network.window import Window
from scenarios.files.series.curves import CurveFile
from scenarios.files.series.folder import read_document
from scenarios.files.series.margins import is_rule, is_summary
from scenarios.files.series.numerals import is_number
from scenarios.files.series.series_file import Folder, SeriesFile
from scenarios.files.series.table import Row, same
from scenarios.files.text import located

Array = NDArray[np.float64]


def past_days(source: Any, case: Case, field: str, names: Sequence[str] = (), folder: Path = Path()) -> Array:
    """A row for each day. With `names`, a row holds the periods of each name in turn.

    `source` is a table of such rows, a pandas series or a column for each name through time, or a file with either.
    A file may come as a mapping with the keys that say how to read it.
    """
    width = case.horizon.periods * max(1, len(names))
    if isinstance(source, str | os.PathLike):
        source = {"file": source}
    if isinstance(source, Mapping):
        keys = {**source, "file": os.fspath(source.get("file", ""))}
        columns = [keys.pop("column")] if "column" in keys else _columns(keys["file"], folder, names, width)
        if not columns:
            return _rows(keys, folder, width)
        if len(columns) < len(names):
            raise CaseError(f"needs a column for each of {', '.join(names)}, headed so", field=field)
        files = Folder(folder)
        return _joined(
            [through_time({**keys, "column": column}, case, field, files) for column in columns], case, field
        )
    if isinstance(source, pd.DataFrame) and names and set(names) <= set(source):
        return _joined([through_time(source[name], case, field) for name in names], case, field)
    if isinstance(source, pd.Series) and len(names) < 2:
        return _joined([through_time(source, case, field)], case, field)
    return checked_rows(source, width, field)


def checked_rows(source: Any, width: int, field: str) -> Array:
    try:
        table: Array = rows_of(source)
    except ValueError as error:
        raise CaseError(str(error), field=field) from None
    if table.shape[1] != width:
        raise CaseError(f"needs rows of {width} values, one for each period, but has shape {table.shape}", field=field)
    return table


def through_time(source: Any, case: Case, field: str, folder: Folder | None = None) -> tuple[Array, Horizon]:
    """A pandas series, or the column that a mapping of keys names, at the case's step."""
    step, zone = step_length(case.step_hours), case.timezone
    if isinstance(source, Mapping):
        keys = SeriesFile(**{**source, "file": os.fspath(source.get("file", ""))})
        read = keys.reading(folder or Folder(Path()), Window(None, None, step, zone))
        zone = zone if case.start else read.timezone or zone
        return np.array(read.values), Horizon(len(read.values), case.step_hours, read.start, zone)
    start = None
    if isinstance(source.index, pd.DatetimeIndex) and len(source):
        if source.index.tz is None:
            raise CaseError("has times without a zone; use tz_localize", field=field)
        zone = zone if case.start else getattr(source.index.tz, "key", getattr(source.index.tz, "zone", zone))
        source = source.tz_convert("UTC").sort_index().resample(step, origin="start").mean()
        start = source.index[0].to_pydatetime()
    values = np.array(pd.to_numeric(source, errors="coerce"), dtype=float)
    if not np.isfinite(values).all():
        raise CaseError(f"has no value for {source.index[np.isfinite(values).argmin()]}", field=field)
    return values, Horizon(len(values), case.step_hours, start, zone)


def beginnings(past: Horizon, case: Case) -> NDArray[np.intp]:
    """The past periods that begin at the case's own time of day."""
    behind = (np.array(past.clock()) - case.horizon.clock()[0]) % 86_400
    return np.flatnonzero(behind < step_length(case.step_hours).total_seconds())


def by_the_clock(prices: Any, yesterday: Horizon, today: Horizon) -> tuple[float, ...]:
    """Yesterday's price at each time of today. A doubled hour gives its mean, and a missing one is interpolated."""
    times, which = np.unique(yesterday.clock(), return_inverse=True)
    means = np.bincount(which, prices) / np.bincount(which)
    return tuple(np.interp(today.clock(), times, means, period=86_400).tolist())


def _columns(file: str, folder: Path, names: Sequence[str], width: int) -> list[str]:
    """A file's columns through time for `names`, or its only one. A file with a row for each day has none."""
    try:
        readings = [rows for _, rows in read_document(located(file, folder)).samples()]
    except CaseError as error:
        raise error.within(file=file) from None
    if not names:
        return next((found for rows in readings if width > 1 and (found := _only_column(rows))), [])
    cells = [cell for rows in readings for row in rows[:30] for cell in row.cells]
    if named := [name for name in names if any(same(name, cell) for cell in cells)]:
        return named
    pattern = {name: re.compile(rf"{re.escape(name)}[\W_]+\w?\d+\S*", re.IGNORECASE) for name in names}
    headed = list(dict.fromkeys(name for cell in cells for name in names if pattern[name].fullmatch(cell)))
    if headed != [name for name in names if name in headed]:
        raise CaseError(f"has its plants as {', '.join(headed)}; put them in the case's order", file=file)
    return []


def _only_column(rows: list[Row]) -> list[str]:
    """The header of the one column of numbers that stands beside others, such as times."""
    rows = [row for row in rows if not is_rule(row.cells) and not is_summary(row.cells[0])]
    places = {tuple(at for at, cell in enumerate(row.cells) if is_number(cell)) for row in rows[-20:][1:]}
    if len(places) != 1 or len(numbers := places.pop()) != 1 or len(rows[-1].cells) < 2:
        return []
    above = takewhile(
        lambda cell: not is_number(cell), (row.cells[numbers[0]] for row in rows if len(row.cells) > numbers[0])
    )
    return list(above)[-1:]


def _rows(keys: dict[str, Any], folder: Path, width: int) -> Array:
    for key in keys.keys() - CurveFile.model_fields.keys():
        if key in SeriesFile.model_fields:
            raise CaseError("applies to a column through time; name the column", field=key, file=keys["file"])
        raise CaseError(f"unknown key; {suggest(key, SeriesFile.model_fields)}", field=key)
    return np.array(CurveFile(**keys).read(width, folder))


def _joined(series: Sequence[tuple[Array, Horizon]], case: Case, field: str) -> Array:
    past = series[0][1]
    if any(other != past for _, other in series):
        raise CaseError("has columns that cover different times", field=field)
    return np.hstack([_days(values, past, case, field) for values, _ in series])


def _days(values: Array, past: Horizon, case: Case, field: str) -> Array:
    today = case.horizon
    if past.start is None:
        if not len(values) or len(values) % today.periods:
            cause = f"has {len(values):,} values without times, which are no whole days of {today.periods} periods"
            raise CaseError(cause, field=field)
        return values.reshape(-1, today.periods)
    firsts = beginnings(past, case)
    if today.periods > today.day_start(1):
        rows = [values[first : first + today.periods] for first in firsts if first + today.periods <= len(values)]
    else:
        days = past.part(first := int(firsts[0]) if len(firsts) else len(values), 1)
        bounds = takewhile(lambda end: end <= len(values), (first + days.day_start(day) for day in count()))
        spans = list(pairwise(bounds))
        rows = [np.array(by_the_clock(values[a:b], past.part(a, b - a), today)) for a, b in spans]
        if spans and (left := len(values) - spans[-1][1] + first):
            warnings.warn(f"{field}: {left} periods outside whole days are left out", MarketWarning, stacklevel=2)
    if not rows:
        raise CaseError(f"holds no whole day from {today.clock()[0] // 3600:02}:00 {past.timezone}", field=field)
    return np.array(rows)
