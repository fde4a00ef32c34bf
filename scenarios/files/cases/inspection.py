"""What was read from a case, without solving it."""

import numpy as np
import pandas as pd

from network import Case
from network.horizon import step_length, zone_named
from scenarios.files.cases.case_data import recording_rows, recording_sources
from scenarios.files.cases.case_file import Source
from scenarios.files.cases.days import load_window
from scenarios.files.cases.sources import clearable
from scenarios.files.series.series_file import Reading
from scenarios.files.series.steps import HOUR
from scenarios.files.tables.usage import summarise

_COLUMNS = ("min", "mean", "max", "start", "end", "periods", "file", "sheet", "column", "file_step_hours", "timezone")
_ONLY_IF_SET = ("tax", "power_tax", "heat_tax", "co2_price", "marginal_cost")


def check_case(case: Case | Source) -> pd.DataFrame:
    """Check a case, and return a row for each series. Raises `CaseError` on bad input.

    A row has the minimum, mean and maximum, the window, and the file, sheet, column, step and clock that were read.
    `attrs["rows"]` lists the files of unit tables, each with the rows that no table takes.
    A loaded `Case` no longer knows its files, so pass the path to see those.
    """
    return inspect_case(case)[1]


def inspect_case(
    case: Case | Source, start: str | None = None, periods: int | None = None
) -> tuple[Case, pd.DataFrame]:
    """The case, and the table of `check_case`."""
    with recording_sources() as sources, recording_rows() as usages:
        loaded = clearable(case if (start, periods) == (None, None) else load_window(case, start, periods))
    horizon, zone = loaded.horizon, zone_named(loaded.timezone)
    start = end = None
    if horizon.start:
        start = horizon.start.astimezone(zone).isoformat()
        end = (horizon.start + horizon.periods * step_length(horizon.step_hours)).astimezone(zone).isoformat()
    window = (start, end, horizon.periods)
    unset = _unset(loaded)
    rows = [
        (
            entry or "case",
            field,
            np.min(values),
            np.mean(values),
            np.max(values),
            *window,
            *_origin(sources.get((entry, field))),
        )
        for entry, field, values in loaded.replace(units=list(map(loaded.operated, loaded.units))).all_series()
        if (entry, field) not in unset
    ]
    table = pd.DataFrame(rows, columns=["entry", "series", *_COLUMNS], dtype=object)
    typed = table.astype({"entry": str, "series": str, "min": float, "mean": float, "max": float, "periods": int})
    series = typed.set_index(["entry", "series"])
    series.attrs["rows"] = summarise(list(usages.values()))
    return loaded, series


def _unset(case: Case) -> set[tuple[str, str]]:
    """Keys that nearly every entry has and few cases set. Their defaults would crowd out what was read."""
    unset = {("", key) for key in _ONLY_IF_SET if key not in case.model_fields_set}
    for entry in case.entries:
        unset |= {(entry.entry, key) for key in _ONLY_IF_SET if key not in entry.model_fields_set}
    for part in case.network:
        if "availability" not in part.model_fields_set:
            unset.add((part.entry, "availability"))
    return unset


def _origin(read: Reading | None) -> tuple[object, ...]:
    if read is None:
        return (None,) * 5
    return read.file, read.sheet, read.column, [step / HOUR for step in read.steps] or None, read.timezone
