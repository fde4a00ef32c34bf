"""Signs that a series file, though readable, does not mean what it was read as."""

import re
from collections.abc import Sequence
from datetime import timedelta

import numpy as np

from network import CaseError
from network.horizon import instants, zone_named
from scenarios.files.series.clock_names import without_places, zone_in_header
from scenarios.files.series.clocks import MINUTE, Times, as_datetime, dates_of
from scenarios.files.series.columns import Table
from scenarios.files.series.patterns import Places
from scenarios.files.series.steps import HOUR, show_step
from scenarios.files.series.time_columns import date_columns, is_end, is_issue_time, is_not_start
from scenarios.files.series.timestamps import interval
from scenarios.files.series.values import holds_number

_ENERGY = re.compile(r"(?:^|[\[(])([kMG]Wh)(?:$|[\])])")
# One zone for each time of night at which clocks commonly change.
_SUMMER_ZONES = ("Europe/Berlin", "Europe/London", "Europe/Helsinki", "America/New_York")


def about_time_column(table: Table, at: int) -> list[str]:
    better = [c for c in date_columns(table) if not is_not_start(table.name(c))]
    if not is_issue_time(table.name(at)) or not better:
        return []
    return [f'takes its times from column "{table.name(at)}", not "{table.name(better[0])}"; set time_column']


def late_midnights(shown: Times) -> Places:
    """Where 00:00 follows the evening of the same date, and so stands for 24:00."""
    earlier, evening, midnight = shown[:-2], shown[1:-1], shown[2:]
    late = (earlier < evening) & (midnight == dates_of(evening)) & (evening - midnight >= 23 * 60 * MINUTE)
    return np.flatnonzero(late) + 2


def about_marks(table: Table, header: str, first: str, shown: Times) -> list[str]:
    """For times that were read as starts, since no key says what they mark. `first` is the first one's text."""
    cure = 'its times were read as the starts of periods; set time_marks = "end" or "start"'
    if len(interval(first)) == 1 and is_end(header):
        return [f'has the header "{header}", but {cure}']
    return [f"line {table.lines[late]} ends a day with 00:00, but {cure}" for late in late_midnights(shown)[:1]]


def about_clock(table: Table, columns: Sequence[int], starts: Times, values: int, zone: str) -> list[str]:
    """For times that were read on the case's clock, since nothing in their header names another."""
    cure = f"but its times were read as {zone}; set timezone to the file's own clock"
    for text in (*map(table.name, columns), *(" ".join(dict.fromkeys(row.cells)) for row in table.titles)):
        try:
            named = zone_in_header(without_places(text))
        except CaseError:
            continue
        if named and clocks_differ(starts, named, zone):
            return [f'names a clock in "{text[:80]}", {cure}']
    if zone == "UTC" and (sign := _clock_change(table, starts, values)):
        return [f"{sign}, as a local clock does, {cure}"]
    return []


def clocks_differ(starts: Times, one: str, other: str) -> bool:
    """Whether two clocks show different times at the beginning, in the middle or at the end of a file."""
    existing = starts[~np.isnat(starts)]
    times = [as_datetime(existing[place]) for place in (0, len(existing) // 2, -1)]
    return any(
        time.astimezone(zone_named(one)).utcoffset() != time.astimezone(zone_named(other)).utcoffset() for time in times
    )


def _clock_change(table: Table, starts: Times, values: int) -> str | None:
    rows = np.flatnonzero(~np.isnat(starts))
    days = dates_of(starts[rows])
    minutes = (starts[rows] - days) // MINUTE
    rows = rows[np.is_busday(days, weekmask="Sun") & (minutes < 6 * 60) & (minutes % 60 == 0)]
    rows = rows[holds_number(table, values)[rows]]
    rows = rows[np.argsort(starts[rows], kind="stable")]
    nights = starts[rows]
    if 2 * len(np.unique(nights)) <= len(nights):
        return None  # Several series are mixed.
    gaps = np.diff(nights) // MINUTE
    for at in np.flatnonzero((gaps == 0) | (gaps == 120)):
        before = as_datetime(nights[at]).replace(tzinfo=None)
        wall, meanings = (before + HOUR, 0) if gaps[at] else (before, 2)
        if any(len(instants(wall, zone_named(zone))) == meanings for zone in _SUMMER_ZONES):
            return f"line {table.lines[rows[at + 1]]} {'repeats' if meanings else 'skips'} {wall:%Y-%m-%d %H:%M}"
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
