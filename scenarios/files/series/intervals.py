"""Rows that tell when they end."""

import re

import numpy as np

from scenarios.files.series.clocks import MINUTE, NO_LENGTH, Lengths, Readings, Times, in_utc
from scenarios.files.series.columns import Table, once_per_table
from scenarios.files.series.patterns import Patterns
from scenarios.files.series.steps import HOUR, row_lengths
from scenarios.files.series.time_columns import is_end
from scenarios.files.series.timestamps import interval

_CLOCK = re.compile(r"(\d\d?):(\d\d)", re.ASCII)


def starts_from_ends(readings: Readings, timezone: str) -> Times:
    """When each row begins in UTC, if its time marks its end."""
    # When the clocks go forward, the hour from 01:00 ends at 03:00 in some files and at 02:00 in others.
    options = [_starts(in_utc(readings, timezone))]
    if np.isnat(readings.offsets).all():
        options.append(in_utc(Readings(_starts(readings.shown), readings.offsets), timezone))
    return max(options, key=lambda starts: len(np.unique(starts[~np.isnat(starts)])))


def _starts(ends: Times) -> Times:
    starts, known = ends.copy(), ~np.isnat(ends)
    if known.any():
        distinct, which = np.unique(ends[known], return_inverse=True)
        # With time running backwards, an end is a start.
        mirrored = distinct[-1] + (distinct[-1] - distinct[::-1])
        starts[known] -= row_lengths(mirrored, HOUR)[::-1][which]
    return starts


@once_per_table
def stated_lengths(table: Table, at: int) -> Lengths:
    """Each row's length by its own start and end, if that is up to an hour. A clock change makes it unusable."""
    following = at + 1 < len(table.header) and is_end(table.name(at + 1))
    if following:
        patterns = Patterns(list(map("\t".join, zip(table.columns[at](), table.columns[at + 1](), strict=True))))
    else:
        patterns = Patterns(table.cells(at))
    lengths = np.full(len(table.lines), NO_LENGTH)
    for pattern, places in patterns.groups():
        sides = pattern.split("\t") if following else interval(pattern)
        clocks = _CLOCK.search(pattern, 0, len(sides[0])), _CLOCK.search(pattern, len(pattern) - len(sides[-1]))
        if len(sides) == 2 and all(clocks):
            start, end = (
                60 * patterns.integers(places, clock.span(1)) + patterns.integers(places, clock.span(2))
                for clock in filter(None, clocks)
            )
            minutes = (end - start) % 1440
            usable = (minutes > 0) & (60 % np.maximum(minutes, 1) == 0)
            lengths[places[usable]] = minutes[usable] * MINUTE
    return lengths
