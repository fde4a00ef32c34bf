"""Signs that a series file, though readable, does not mean what it was read as."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime, time, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

from network import CaseError
from network.horizon import instants
from scenarios.files.series.headers import Table
from scenarios.files.series.numerals import is_number
from scenarios.files.series.rows import date_columns
from scenarios.files.series.steps import HOUR, show_step
from scenarios.files.series.table import Row
from scenarios.files.series.timestamps import Cell, interval, without_places, zone_in_header

_END = re.compile(r"(?<![A-Za-z])(?i:end|ende|ending|bis|to|til|slut|stop)(?![a-z])|(?<=[a-z])(?:End|To)(?![a-z])")
_START = re.compile(r"start|begin|from|von|fra\b", re.IGNORECASE)
_ISSUED = re.compile(r"publish|creat|updat|issue|modif|export", re.IGNORECASE)
_ENERGY = re.compile(r"(?:^|[\[(])([kMG]Wh)(?:$|[\])])")
# One zone for each time of night at which clocks commonly change.
_SUMMER_ZONES = ("Europe/Berlin", "Europe/London", "Europe/Helsinki", "America/New_York")


def is_end(header: str) -> bool:
    return bool(_END.search(header)) and not _START.search(header)


def is_not_start(header: str) -> bool:
    return is_end(header) or bool(_ISSUED.search(header))


def about_time_column(table: Table, at: int) -> list[str]:
    better = [c for c in date_columns(table) if not is_not_start(table.name(c))]
    if not _ISSUED.search(table.name(at)) or not better:
        return []
    return [f'takes its times from column "{table.name(at)}", not "{table.name(better[0])}"; set time_column']


def late_midnights(readings: Sequence[datetime]) -> Iterator[int]:
    """Where 00:00 follows the evening of the same date, and so stands for 24:00."""
    for place in range(2, len(readings)):
        if readings[place].hour == 0 and readings[place].time() == time():
            earlier, evening, midnight = (when.replace(tzinfo=None) for when in readings[place - 2 : place + 1])
            if earlier < evening and evening.date() == midnight.date() and evening.hour == 23:
                yield place


def about_marks(header: str, cells: Sequence[Cell], readings: Sequence[datetime]) -> list[str]:
    cure = 'its times were read as the starts of periods; set time_marks = "end" or "start"'
    if len(interval(cells[0][1])) == 1 and is_end(header):
        return [f'has the header "{header}", but {cure}']
    late = next(late_midnights(readings), None)
    return [] if late is None else [f"line {cells[late][0]} ends a day with 00:00, but {cure}"]


def about_clock(
    table: Table, columns: Sequence[int], timed: Sequence[tuple[datetime, Row]], values: int, zone: str
) -> list[str]:
    """For times that were read on the case's clock, since nothing in their header names another."""
    cure = f"but its times were read as {zone}; set timezone to the file's own clock"
    for text in (*map(table.name, columns), *(" ".join(dict.fromkeys(row.cells)) for row in table.titles)):
        try:
            named = zone_in_header(without_places(text))
        except CaseError:
            continue
        ends = (timed[0][0], timed[len(timed) // 2][0], timed[-1][0])
        if named and any(_offset(when, named) != _offset(when, zone) for when in ends):
            return [f'names a clock in "{text[:80]}", {cure}']
    if zone == "UTC" and (sign := _clock_change(timed, values)):
        return [f"{sign}, as a local clock does, {cure}"]
    return []


def _offset(when: datetime, zone: str) -> timedelta | None:
    return when.astimezone(ZoneInfo(zone)).utcoffset()


def _clock_change(timed: Sequence[tuple[datetime, Row]], values: int) -> str | None:
    nights = [(when, row) for when, row in timed if when.hour < 6 and when.weekday() == 6 and when.minute == 0]
    nights = sorted((item for item in nights if is_number(item[1].cells[values])), key=lambda item: item[0])
    if 2 * len({when for when, _ in nights}) <= len(nights):
        return None  # Several series are mixed.
    for (before, _), (after, row) in pairwise(nights):
        odd, meanings = (before, 2) if after == before else (before + HOUR, 0)
        if after - before in (timedelta(), 2 * HOUR):
            wall = odd.replace(tzinfo=None)
            if any(len(instants(wall, ZoneInfo(zone))) == meanings for zone in _SUMMER_ZONES):
                return f"line {row.line} {'repeats' if meanings else 'skips'} {wall:%Y-%m-%d %H:%M}"
    return None


def about_values(table: Table, values: int, steps: Sequence[timedelta], scaled: bool) -> list[str]:
    """For values that may not be the rates of the periods."""
    notes = []
    energy = next(filter(None, map(_ENERGY.search, table.labels[values])), None)
    if energy and len(steps) > 1:
        notes.append(f"is in {energy[1]} per row and changes its step, so no one scale turns it into power")
    elif energy and not scaled and steps[0] != HOUR:
        notes.append(
            f"is in {energy[1]} per {show_step(steps[0])}, which is averaged, not summed; "
            f"for {energy[1][:-1]}, set scale = {HOUR / steps[0]:g}"
        )
    stem = re.fullmatch(r"(\D*)0?[01](:00)?", table.header[values])
    if stem and steps[0] >= 23 * HOUR and f"{stem[1]}23{stem[2] or ''}" in table.header:
        notes.append(f'was read as one value a day, from "{table.header[values]}"; for all hours, set last_column')
    return notes
