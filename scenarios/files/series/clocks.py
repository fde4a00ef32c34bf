"""Readings of a clock, and the instants that they mean."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from network.horizon import instants, zone_named
from network.window import in_numpy
from scenarios.files.series.patterns import Mask

Times = NDArray[np.datetime64]
Lengths = NDArray[np.timedelta64]
# All times and lengths are in microseconds, so that they turn into Python's own.
NO_TIME, NO_LENGTH = np.datetime64("NaT", "us"), np.timedelta64("NaT", "us")
SECOND, MINUTE, DAY = (np.timedelta64(timedelta(seconds=seconds)) for seconds in (1, 60, 86_400))


@dataclass(frozen=True)
class Readings:
    """What the clock shows in each row, and its offset from UTC where the row states one."""

    shown: Times
    offsets: Lengths


def as_datetime(time: np.datetime64) -> datetime:
    """A time in UTC as Python holds it."""
    moment = time.item()
    assert isinstance(moment, datetime)
    return moment.replace(tzinfo=UTC)


def as_timedelta(length: np.timedelta64) -> timedelta:
    lasting = length.item()
    assert isinstance(lasting, timedelta)
    return lasting


def dates_of(times: Times) -> Times:
    return times.astype("datetime64[D]")


def changing_days(shown: Times, timezone: str) -> Mask:
    """For each reading, whether the clocks change on its day."""
    return np.isnat(_steady_offsets(shown, timezone))


def in_utc(readings: Readings, timezone: str) -> Times:
    """Each reading in UTC; no time for one that the clocks skip. An hour that they repeat is told by row order."""
    shown, offsets = readings.shown, readings.offsets.copy()
    local = np.isnat(offsets) & ~np.isnat(shown)
    offsets[local] = _steady_offsets(shown[local], timezone)
    times = shown - offsets
    zone, repeated = zone_named(timezone), {}
    for row in np.flatnonzero(local & np.isnat(offsets)).tolist():
        meanings = [in_numpy(meaning) for meaning in instants(shown[row].item(), zone)]
        if len(meanings) == 1:
            times[row] = meanings[0]
        elif meanings:
            repeated[row] = meanings
    if repeated:
        _settle(times, repeated)
    return times


def _settle(times: Times, repeated: dict[int, list[np.datetime64]]) -> None:
    """Give each row of a repeated hour the first of its meanings that no row above it has."""
    clear = times[~np.isnat(times)]
    newest_first = 2 * np.count_nonzero(clear[1:] < clear[:-1]) > len(clear) - 1 > 0
    rivals = np.flatnonzero(np.isin(times, np.array(list(repeated.values()))))
    seen = set()
    for row in sorted([*repeated, *rivals.tolist()]):
        if row in repeated:
            meanings = repeated[row][::-1] if newest_first else repeated[row]
            times[row] = next((time for time in meanings if time not in seen), meanings[-1])
        seen.add(times[row])


def _steady_offsets(shown: Times, timezone: str) -> Lengths:
    """Each reading's offset from UTC, if that is the same all through its day."""
    days, which = np.unique(dates_of(shown), return_inverse=True)
    zone, offsets = zone_named(timezone), []
    for day in days.tolist():
        # The two folds differ in an hour that is skipped or repeated, which may begin or end at midnight.
        first = zone.utcoffset(datetime(day.year, day.month, day.day))
        last = zone.utcoffset(datetime(day.year, day.month, day.day, 23, 59, 59, fold=1))
        offsets.append(first if first == last else None)
    return np.array(offsets, dtype="timedelta64[us]")[which]
