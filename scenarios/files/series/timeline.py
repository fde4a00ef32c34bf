"""When each row of a dated table begins."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from functools import cache
from itertools import pairwise

from network import CaseError
from scenarios.files.series import plausibility
from scenarios.files.series.headers import Table
from scenarios.files.series.hour_numbers import number_column, numbered_times
from scenarios.files.series.numerals import is_number
from scenarios.files.series.rows import date_columns, dated_rows, is_clock
from scenarios.files.series.series_keys import SeriesKeys
from scenarios.files.series.steps import HOUR, row_lengths
from scenarios.files.series.table import Row, same
from scenarios.files.series.timestamps import (
    Cell,
    in_utc,
    interval,
    is_zone,
    read_clocks,
    with_plain_intervals,
    without_places,
    zone_in_header,
)

_MIDNIGHT = re.compile(r"[T ](?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? ?AM)$", re.IGNORECASE)
_DAY = timedelta(days=1)
Times = tuple[list[datetime], list[datetime | None]]
"""What the clock shows in each row, and when the row begins in UTC."""


@dataclass(frozen=True)
class Timeline:
    rows: list[tuple[datetime, Row]]
    timezone: str | None
    """The clock that the times were read on, unless they carry their own offsets."""
    stated_length: Callable[[Row], timedelta | None]
    warnings: list[str]


class Timelines:
    """Reads timelines. The series of one file share their times, which are then parsed once."""

    def __init__(self) -> None:
        self._times = cache(_times)

    def read(self, table: Table, at: int, values: int, keys: SeriesKeys, timezone: str) -> Timeline:
        rows = dated_rows(table, at, values)
        days = _days(rows, at)
        others = [c for c in (*range(at + 1, len(table.header)), *range(at)) if c != values]
        clock, number = _hour_columns(table, rows, at, others, days is not None, keys.hour_column)
        if days and clock is None and not keys.hour_column:
            if not keys.time_column and (full := _column_of_starts(table, rows, others)) is not None:
                return self.read(table, full, values, keys, timezone)
            if number is None and all(0 < len(row.cells[at]) <= 10 for row in rows):
                raise CaseError(
                    f'repeats dates in column "{table.header[at]}", and has no times such as 00:00 beside them; '
                    "name a column of hour numbers with hour_column, or choose rows with where"
                )
        beside = number if clock is None else clock
        columns = [at] if beside is None else [at, beside]
        zones = [c for c in others if c > at and not keys.timezone and is_zone(rows[0].cells[c])][:1]
        # Only these tables are known to have all their header rows about the same columns.
        stacked = table.sheet or not any(same(cell, keys.column) for cell in table.header)
        header = " ".join(without_places(table.name(c)) if stacked else table.header[c] for c in columns)
        named = rows[0].cells[zones[0]] if zones and number is not None else header
        declared = keys.timezone or zone_in_header(named)
        zone = declared or timezone
        dates = _dates(table, rows, at, beside, days)
        notes = [] if keys.time_column else plausibility.about_time_column(table, at)

        if number is not None:
            midnights = [day.replace(tzinfo=None) for day in read_clocks(dates, keys.day_first)]
            if any(day.time() != time() for day in midnights):
                raise CaseError(f'has times in column "{table.header[at]}" already; remove hour_column')
            numbers = [(row.line, row.cells[number], is_number(row.cells[values])) for row in rows]
            times = numbered_times(midnights, numbers, table.name(number), zone, keys.first_hour, keys.period_minutes)
            readings = midnights
        else:
            cells = _with_clocks(dates, rows, clock, zones) if clock is not None or zones else dates
            cells = with_plain_intervals(cells)
            ends = keys.time_marks == "end" and len(interval(cells[0][1])) == 1
            readings, times = self._times(cells, zone, keys.day_first, ends)
            _check_existing(times, rows, cells, values, zone)
            notes += [] if keys.time_marks else plausibility.about_marks(header, cells, readings)
        if table.sheet:
            _check_not_swapped(dates, readings)
        timed = [(start, row) for start, row in zip(times, rows, strict=True) if start is not None]
        if not timed:
            raise CaseError("has no rows with a time that exists")
        if not declared and readings[0].tzinfo is None:
            notes += plausibility.about_clock(table, columns, timed, values, zone)
        shown = zone if readings[0].tzinfo is None else None
        return Timeline(timed, shown, _stated_length(table, at if clock is None else clock), notes)


def _hour_columns(
    table: Table, rows: Sequence[Row], at: int, others: Sequence[int], repeated: bool, name: str | None
) -> tuple[int | None, int | None]:
    """The column of clock times beside the dates, or else the one of hour numbers."""
    first = rows[0].cells
    if name:
        named = table.column(name)
        return (named, None) if is_clock(first[named]) else (None, named)
    if not repeated:
        later = (c for c in others if c > at and is_clock(first[c]) and _plain(rows, c))
        return None if ":" in first[at] else next(later, None), None
    clock = next((c for c in others if is_clock(first[c])), None)
    return clock, number_column(table, rows, others) if clock is None else None


def _plain(rows: Sequence[Row], at: int) -> bool:
    """Beside dates that do not repeat, 1-2 may be anything."""
    return ":" in rows[0].cells[at] or re.fullmatch(r"\d\d - \d\d", rows[0].cells[at]) is not None


def _days(rows: Sequence[Row], at: int) -> list[str] | None:
    """Each row's date, if the column holds only days and some day has several rows."""
    days = []
    for row in rows:
        days.append(_MIDNIGHT.sub("", row.cells[at]))
        if ":" in days[-1] or (len(days[-1]) > 10 and re.search(r"\d{4}.* \d\d?(\.\d\d)*$", days[-1])):
            return None
    return days if "" in days or len(set(days)) < len(days) else None


def _column_of_starts(table: Table, rows: Sequence[Row], others: Sequence[int]) -> int | None:
    """A column of full times, as some exports have beside the trading day."""
    for at in date_columns(table):
        if at in others and not plausibility.is_not_start(table.name(at)) and _days(rows, at) is None:
            return at if ":" in rows[0].cells[at] else None
    return None


def _dates(table: Table, rows: Sequence[Row], at: int, beside: int | None, days: list[str] | None) -> tuple[Cell, ...]:
    cells, date = [], ""
    for row, cell in zip(rows, days or [row.cells[at] for row in rows], strict=True):
        # A spreadsheet writes a merged date cell only once.
        date = cell or (date if beside is not None and row.cells[beside] else "")
        if not date:
            raise CaseError(f'line {row.line} has no date in column "{table.header[at]}"; add it, or delete the row')
        cells.append((row.line, date))
    return tuple(cells)


def _with_clocks(dates: Sequence[Cell], rows: Sequence[Row], clock: int | None, zones: list[int]) -> tuple[Cell, ...]:
    cells = []
    for (line, date), row in zip(dates, rows, strict=True):
        shown = [] if clock is None else [re.sub(r"^(\d\d?) ?- ?", r"\1 - ", row.cells[clock])]
        cells.append((line, " ".join([date, *shown, *(row.cells[at] for at in zones)])))
    return tuple(cells)


def _times(cells: Sequence[Cell], timezone: str, day_first: bool | None, ends: bool) -> Times:
    readings = read_clocks(cells, day_first, ends)
    if not ends:
        return readings, in_utc(readings, timezone)
    for place in plausibility.late_midnights(readings):
        readings[place] += _DAY
    # When the clocks go forward, the hour from 01:00 ends at 03:00 in some files and at 02:00 in others.
    options = [_starts(in_utc(readings, timezone))]
    if all(reading.tzinfo is None for reading in readings):
        options.append(in_utc([start for start in _starts(readings) if start], timezone))
    return readings, max(options, key=lambda starts: len(set(starts) - {None}))


def _starts(ends: Sequence[datetime | None]) -> list[datetime | None]:
    latest_first = sorted({end for end in ends if end}, reverse=True)
    mirrored = [latest_first[0] + (latest_first[0] - end) for end in latest_first]
    lengths = dict(zip(latest_first, row_lengths(mirrored, HOUR), strict=False))
    return [end and end - lengths[end] for end in ends]


def _check_existing(
    times: Sequence[datetime | None], rows: Sequence[Row], cells: Sequence[Cell], values: int, zone: str
) -> None:
    """An export may keep a row for the hour that the clocks skip, if it is empty."""
    for start, row, (line, text) in zip(times, rows, cells, strict=True):
        if start is None and (is_number(row.cells[values]) or not any(times)):
            raise CaseError(
                f'line {line}: "{text}" does not exist in {zone}, as the clocks change; '
                "set timezone to the file's own clock"
            )


def _check_not_swapped(dates: Sequence[Cell], readings: Sequence[datetime]) -> None:
    """A spreadsheet that expects the month first turns 02/01 into 1 February, and leaves 13/01 as text."""
    stored = [re.match(r"\d{4}-", text) is not None for _, text in dates]
    if any(is_stored and day.day > 12 for is_stored, day in zip(stored, readings, strict=True)):
        return
    days = [reading.date() for reading in readings]
    mended = [
        day.replace(month=day.day, day=day.month) if swap else day for swap, day in zip(stored, days, strict=True)
    ]
    # The first of each month is a series of its own, unless each has the hours of a day.
    if len(set(days)) < len(days) and all(abs(after - before) <= _DAY for before, after in pairwise(mended)):
        for (line, text), (before, after) in zip(dates[1:], pairwise(days), strict=True):
            if abs(after - before) > _DAY:
                raise CaseError(
                    f'line {line}: "{text}" follows {before}, so the spreadsheet has swapped days and months; '
                    "use the original export, or import it again with the right order of day and month"
                )


def _stated_length(table: Table, at: int) -> Callable[[Row], timedelta | None]:
    """A row's length by its own start and end, if that is up to an hour. A clock change makes it unusable."""
    following = at + 1 < len(table.header) and plausibility.is_end(table.name(at + 1))

    def length(row: Row) -> timedelta | None:
        sides = row.cells[at : at + 2] if following else interval(row.cells[at])
        clocks = [found for side in sides if (found := re.search(r"(\d\d?):(\d\d)", side))]
        if len(clocks) != 2:
            return None
        start, end = (60 * int(clock[1]) + int(clock[2]) for clock in clocks)
        minutes = (end - start) % 1440
        return timedelta(minutes=minutes) if minutes and 60 % minutes == 0 else None

    return length
