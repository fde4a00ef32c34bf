"""When each row of a dated table begins."""

import re
from dataclasses import dataclass

import numpy as np

from network import CaseError
from scenarios.files.series import plausibility
from scenarios.files.series.blocks import about_nearer_times
from scenarios.files.series.clock_names import is_zone
from scenarios.files.series.clocks import DAY, Lengths, Readings, Times, dates_of, in_utc
from scenarios.files.series.columns import Table, once_per_table, part
from scenarios.files.series.file_clock import file_clock
from scenarios.files.series.hour_numbers import numbered_times
from scenarios.files.series.intervals import starts_from_ends, stated_lengths
from scenarios.files.series.margins import dated_rows
from scenarios.files.series.patterns import Patterns, Places
from scenarios.files.series.series_keys import SeriesKeys
from scenarios.files.series.stamps import (
    StampColumns,
    column_of_starts,
    hour_columns,
    repeated_days,
    row_dates,
    row_stamps,
)
from scenarios.files.series.timestamps import (
    Cells,
    interval,
    read_clocks,
)
from scenarios.files.series.values import holds_number


@dataclass(frozen=True)
class Timeline:
    rows: Places
    """The places in the table of the rows that have a time."""
    starts: Times
    stated_lengths: Lengths
    timezone: str | None
    """The clock that the times were read on, unless they carry their own offsets."""
    warnings: list[str]


def read_timeline(whole: Table, at: int, values: int, keys: SeriesKeys, timezone: str) -> Timeline:
    rows = dated_rows(whole, at, values)
    table = part(whole, rows.start, rows.stop)
    first, repeated = table.top[0].cells, repeated_days(table, at) is not None
    others = [c for c in (*range(at + 1, len(table.header)), *range(at)) if c != values]
    clock, number = hour_columns(table, at, others, repeated, keys.hour_column)
    if repeated and clock is None and not keys.hour_column:
        if not keys.time_column and (full := column_of_starts(table, others)) is not None:
            return read_timeline(whole, full, values, keys, timezone)
        if number is None and all(0 < len(cell) <= 10 for cell in table.columns[at]()):
            raise CaseError(
                f'repeats dates in column "{table.header[at]}", and has no times such as 00:00 beside them; '
                "name a column of hour numbers with hour_column, or choose rows with where"
            )
    zones = next((c for c in others if c > at and not keys.timezone and is_zone(first[c])), None)
    columns = StampColumns(at, clock, number, zones)
    named = [at] if columns.beside is None else [at, columns.beside]
    beside_numbers = first[zones] if zones is not None and number is not None else None
    stated = file_clock(table, named, keys, beside_numbers)
    zone, notes = stated.zone or timezone, []
    if not keys.time_column:
        notes += plausibility.about_time_column(whole, at)
        notes += [] if repeated else about_nearer_times(table, at, values)

    if number is not None:
        shown, local = _midnights(table, columns, keys.day_first), True
        has_value = holds_number(table, values)
        starts = numbered_times(table, number, shown, has_value, zone, keys.first_hour, keys.period_minutes)
    else:
        text, readings, starts = _times(table, columns, zone, keys.day_first, keys.time_marks == "end")
        shown, local = readings.shown, bool(np.isnat(readings.offsets[0]))
        _check_existing(table, columns, starts, values, zone)
        notes += [] if keys.time_marks else plausibility.about_marks(table, stated.header, text, shown)
    if table.sheet:
        _check_not_swapped(row_dates(table, columns), shown)
    timed = np.flatnonzero(~np.isnat(starts))
    if not len(timed):
        raise CaseError("has no rows with a time that exists")
    if local:
        notes += stated.warnings(starts, timezone)
    if local and not stated.zone:
        notes += plausibility.about_clock(table, named, starts, values, zone)
    lengths = stated_lengths(table, at if clock is None else clock)
    return Timeline(rows.start + timed, starts[timed], lengths[timed], zone if local else None, notes)


@once_per_table
def _midnights(table: Table, columns: StampColumns, day_first: bool | None) -> Times:
    midnights = read_clocks(row_dates(table, columns), day_first).shown
    if (midnights != dates_of(midnights)).any():
        raise CaseError(f'has times in column "{table.header[columns.date]}" already; remove hour_column')
    return midnights


@once_per_table
def _times(
    table: Table, columns: StampColumns, timezone: str, day_first: bool | None, ends: bool
) -> tuple[str, Readings, Times]:
    """The first row's text, what the clock shows in each row, and when each begins in UTC."""
    stamps = row_stamps(table, columns)
    first = stamps.texts[0]
    ends = ends and len(interval(first)) == 1
    readings = read_clocks(stamps, day_first, ends)
    if not ends:
        return first, readings, in_utc(readings, timezone)
    readings.shown[plausibility.late_midnights(readings.shown)] += DAY
    return first, readings, starts_from_ends(readings, timezone)


def _check_existing(table: Table, columns: StampColumns, starts: Times, values: int, zone: str) -> None:
    """An export may keep a row for the hour that the clocks skip, if it is empty."""
    skipped = np.isnat(starts)
    if skipped.any() and not skipped.all():
        skipped &= holds_number(table, values)
    if skipped.any():
        raise CaseError(
            f"{row_stamps(table, columns).quote(skipped.argmax())} does not exist in {zone}, as the clocks change; "
            "set timezone to the file's own clock"
        )


def _check_not_swapped(dates: Cells, shown: Times) -> None:
    """A spreadsheet that expects the month first turns 02/01 into 1 February, and leaves 13/01 as text."""
    stored = Patterns(dates.texts).where(lambda pattern: re.match(r"\d{4}-", pattern))
    days = dates_of(shown)
    if (days[stored] - days[stored].astype("datetime64[M]") >= 12 * DAY).any():
        return
    mended = days.copy()
    mended[stored] = [day.replace(month=day.day, day=day.month) for day in days[stored].tolist()]
    jumps = abs(np.diff(days)) > DAY
    # The first of each month is a series of its own, unless each has the hours of a day.
    if jumps.any() and len(np.unique(days)) < len(days) and (abs(np.diff(mended)) <= DAY).all():
        before = jumps.argmax()
        raise CaseError(
            f"{dates.quote(before + 1)} follows {days[before]}, so the spreadsheet has swapped days and months; "
            "use the original export, or import it again with the right order of day and month"
        )
