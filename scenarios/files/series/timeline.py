"""When each row of a dated table begins."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from network import CaseError
from scenarios.files.series import plausibility
from scenarios.files.series.blocks import about_nearer_times
from scenarios.files.series.clock_names import is_zone
from scenarios.files.series.clocks import DAY, Lengths, Readings, Times, dates_of, in_utc
from scenarios.files.series.columns import Table, once_per_table, part
from scenarios.files.series.file_clock import file_clock
from scenarios.files.series.hour_numbers import number_column, numbered_times
from scenarios.files.series.intervals import starts_from_ends, stated_lengths
from scenarios.files.series.margins import dated_rows
from scenarios.files.series.patterns import Patterns, Places
from scenarios.files.series.rows import date_columns, is_clock, is_not_start
from scenarios.files.series.series_keys import SeriesKeys
from scenarios.files.series.timestamps import (
    Cells,
    interval,
    read_clocks,
    with_plain_intervals,
)
from scenarios.files.series.values import holds_number

_MIDNIGHT = re.compile(r"[T ](?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? ?AM)$", re.IGNORECASE)


@dataclass(frozen=True)
class Timeline:
    rows: Places
    """The places in the table of the rows that have a time."""
    starts: Times
    stated_lengths: Lengths
    timezone: str | None
    """The clock that the times were read on, unless they carry their own offsets."""
    warnings: list[str]


@dataclass(frozen=True)
class _TimeColumns:
    """Where a row has its date, and beside that its time of day or period number, and the name of its clock."""

    date: int
    clock: int | None
    number: int | None
    zone: int | None

    @property
    def beside(self) -> int | None:
        return self.number if self.clock is None else self.clock


def read_timeline(whole: Table, at: int, values: int, keys: SeriesKeys, timezone: str) -> Timeline:
    rows = dated_rows(whole, at, values)
    table = part(whole, rows.start, rows.stop)
    first, repeated = table.top[0].cells, _days(table, at) is not None
    others = [c for c in (*range(at + 1, len(table.header)), *range(at)) if c != values]
    clock, number = _hour_columns(table, at, others, repeated, keys.hour_column)
    if repeated and clock is None and not keys.hour_column:
        if not keys.time_column and (full := _column_of_starts(table, others)) is not None:
            return read_timeline(whole, full, values, keys, timezone)
        if number is None and all(0 < len(cell) <= 10 for cell in table.columns[at]()):
            raise CaseError(
                f'repeats dates in column "{table.header[at]}", and has no times such as 00:00 beside them; '
                "name a column of hour numbers with hour_column, or choose rows with where"
            )
    zones = next((c for c in others if c > at and not keys.timezone and is_zone(first[c])), None)
    columns = _TimeColumns(at, clock, number, zones)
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
        _check_not_swapped(_dates(table, columns), shown)
    timed = np.flatnonzero(~np.isnat(starts))
    if not len(timed):
        raise CaseError("has no rows with a time that exists")
    if local:
        notes += stated.warnings(starts, timezone)
    if local and not stated.zone:
        notes += plausibility.about_clock(table, named, starts, values, zone)
    lengths = stated_lengths(table, at if clock is None else clock)
    return Timeline(rows.start + timed, starts[timed], lengths[timed], zone if local else None, notes)


def _hour_columns(
    table: Table, at: int, others: Sequence[int], repeated: bool, name: str | None
) -> tuple[int | None, int | None]:
    """The column of clock times beside the dates, or else the one of hour numbers."""
    first = table.top[0].cells
    if name:
        named = table.column(name)
        return (named, None) if is_clock(first[named]) else (None, named)
    if not repeated:
        later = (c for c in others if c > at and is_clock(first[c]) and _plain(first[c]))
        return None if ":" in first[at] else next(later, None), None
    clock = next((c for c in others if is_clock(first[c])), None)
    return clock, number_column(table, others) if clock is None else None


def _plain(clock: str) -> bool:
    """Beside dates that do not repeat, 1-2 may be anything."""
    return ":" in clock or re.fullmatch(r"\d\d - \d\d", clock) is not None


@once_per_table
def _days(table: Table, at: int) -> list[str] | None:
    """Each row's date, if the column holds only days and some day has several rows."""
    known: dict[str, str] = {}
    days = []
    for cell in table.columns[at]():
        if cell not in known:
            day = known[cell] = _MIDNIGHT.sub("", cell)
            if ":" in day or (len(day) > 10 and re.search(r"\d{4}.* \d\d?(\.\d\d)*$", day)):
                return None
        days.append(known[cell])
    distinct = set(known.values())
    return days if "" in distinct or len(distinct) < len(days) else None


def _column_of_starts(table: Table, others: Sequence[int]) -> int | None:
    """A column of full times, as some exports have beside the trading day."""
    for at in date_columns(table):
        if at in others and not is_not_start(table.name(at)) and _days(table, at) is None:
            return at if ":" in table.top[0].cells[at] else None
    return None


def _dates(table: Table, columns: _TimeColumns) -> Cells:
    dates = list(_days(table, columns.date) or table.columns[columns.date]())
    if "" in dates:
        beside = None if columns.beside is None else table.cells(columns.beside)
        for row in (row for row, date in enumerate(dates) if not date):
            # A spreadsheet writes a merged date cell only once.
            if not (row and beside and beside[row]):
                raise CaseError(
                    f'line {table.lines[row]} has no date in column "{table.header[columns.date]}"; '
                    "add it, or delete the row"
                )
            dates[row] = dates[row - 1]
    return Cells(dates, table.lines)


def _stamps(table: Table, columns: _TimeColumns) -> Cells:
    """Each row's date, time of day and clock as one text."""
    parts = [_dates(table, columns).texts]
    if columns.clock is not None:
        clocks = table.cells(columns.clock)
        spaced = {clock: re.sub(r"^(\d\d?) ?- ?", r"\1 - ", clock) for clock in set(clocks)}
        parts.append([spaced[clock] for clock in clocks])
    if columns.zone is not None:
        parts.append(table.cells(columns.zone))
    texts = list(map(" ".join, zip(*parts, strict=True))) if len(parts) > 1 else parts[0]
    return with_plain_intervals(Cells(texts, table.lines))


@once_per_table
def _midnights(table: Table, columns: _TimeColumns, day_first: bool | None) -> Times:
    midnights = read_clocks(_dates(table, columns), day_first).shown
    if (midnights != dates_of(midnights)).any():
        raise CaseError(f'has times in column "{table.header[columns.date]}" already; remove hour_column')
    return midnights


@once_per_table
def _times(
    table: Table, columns: _TimeColumns, timezone: str, day_first: bool | None, ends: bool
) -> tuple[str, Readings, Times]:
    """The first row's text, what the clock shows in each row, and when each begins in UTC."""
    stamps = _stamps(table, columns)
    first = stamps.texts[0]
    ends = ends and len(interval(first)) == 1
    readings = read_clocks(stamps, day_first, ends)
    if not ends:
        return first, readings, in_utc(readings, timezone)
    readings.shown[plausibility.late_midnights(readings.shown)] += DAY
    return first, readings, starts_from_ends(readings, timezone)


def _check_existing(table: Table, columns: _TimeColumns, starts: Times, values: int, zone: str) -> None:
    """An export may keep a row for the hour that the clocks skip, if it is empty."""
    skipped = np.isnat(starts)
    if skipped.any() and not skipped.all():
        skipped &= holds_number(table, values)
    if skipped.any():
        raise CaseError(
            f"{_stamps(table, columns).quote(skipped.argmax())} does not exist in {zone}, as the clocks change; "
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
