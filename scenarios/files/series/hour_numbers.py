"""Periods that are numbered within their day: hours 0-23 or 1-24, half-hours 1-48, quarter-hours 1-96."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

from network import CaseError
from network.horizon import instants
from scenarios.files.series.headers import Table
from scenarios.files.series.table import Row
from scenarios.files.series.timestamps import in_utc

_NUMBER = re.compile(r"(?:[a-z]{1,8} ?)?(\d{1,3})(?:[.,]0+)? ?([abx*])?", re.IGNORECASE | re.ASCII)
_HOUR = re.compile(r"(?<!half.)(?<!quarter.)\b(hours?|hrs?|he|h|stunde|std|tim+e|tunti|heure|h?ora|uur|godzina|kl)\b")
_PERIOD = re.compile(r"period|interval|quarter|half|viertel|position|\b(sp|mtu|isp|ptu)\b")
_DAY, _ONE_HOUR = timedelta(days=1), timedelta(hours=1)


@dataclass(frozen=True)
class _Period:
    line: int
    number: int
    letter: str
    has_value: bool


def number_column(table: Table, rows: Sequence[Row], candidates: Sequence[int]) -> int | None:
    """The column that numbers each day's periods, by its header or else by its running through a day."""
    numbers = {at: [_NUMBER.fullmatch(row.cells[at]) for row in rows[:200]] for at in candidates}
    counts = {at: [int(n[1]) for n in found if n] for at, found in numbers.items() if found[0]}
    varying = [at for at in counts if len(set(counts[at])) > 1]
    named = [at for at in varying if _HOUR.search(_words(table.name(at))) or _PERIOD.search(_words(table.name(at)))]
    running = [
        at
        for at in varying
        if set(counts[at]) - {25} in (set(range(24)), set(range(1, 25)))
        and sum(abs(after - before) > 1 for before, after in pairwise(counts[at])) < len(counts[at]) / 8
    ]
    return max(named or running, key=lambda at: len(set(counts[at])), default=None)


def numbered_times(
    days: Sequence[datetime],
    cells: Sequence[tuple[int, str, bool]],
    name: str,
    timezone: str,
    first: int | None,
    minutes: float | None,
) -> list[datetime | None]:
    """Each row's start in UTC, from its day and its (line, number, whether it has a value). None if there is none."""
    periods = []
    for line, text, has_value in cells:
        if not (found := _NUMBER.fullmatch(text)):
            raise CaseError(f'line {line}: "{text}" in column "{name}" is not the number of an hour or period')
        periods.append(_Period(line, int(found[1]), (found[2] or "").lower(), has_value))
    by_day: dict[datetime, list[_Period]] = defaultdict(list)
    for day, period in zip(days, periods, strict=True):
        by_day[day].append(period)
    step = timedelta(minutes=minutes) if minutes else _step(periods, f"{name} {cells[0][1]}", name)
    first = _first(periods, _DAY // step, name) if first is None else first
    starts = {day: iter(_day(day, found, first, step, timezone)) for day, found in by_day.items()}
    readings = [next(starts[day]) for day in days]
    times = iter(in_utc([reading for reading in readings if reading], timezone))
    return [reading and next(times) for reading in readings]


def _words(name: str) -> str:
    return " ".join(re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", name)).lower()


def _step(periods: list[_Period], hints: str, name: str) -> timedelta:
    highest = max(periods, key=lambda period: period.number)
    if highest.number <= 25 and _HOUR.search(_words(hints)):
        return _ONE_HOUR
    # Settlement periods are never hours, so 24 of them are part of a day.
    for per_hour in (2, 4, 12) if "settlement" in _words(name) else (1, 2, 4, 12):
        if 23 * per_hour <= highest.number <= 25 * per_hour:
            return _ONE_HOUR / per_hour
    raise CaseError(
        f'line {highest.line}: column "{name}" counts to {highest.number}, '
        "which does not tell how long a period is; set period_minutes"
    )


def _first(periods: list[_Period], per_day: int, name: str) -> int:
    numbers = {period.number for period in periods}
    if 0 in numbers or per_day in numbers:
        return 0 if 0 in numbers else 1
    raise CaseError(
        f'line {periods[0].line}: column "{name}" holds neither 0 nor {per_day}, '
        "so it may count from 0 or from 1; set first_hour"
    )


def _day(day: datetime, periods: list[_Period], first: int, step: timedelta, timezone: str) -> list[datetime | None]:
    """Numbers follow the clock (1, 2, 4 or 1, 2, 3, 3) or count the time since midnight (1-23 or 1-25)."""
    zone = ZoneInfo(timezone)
    midnight, following = ((day + later).replace(tzinfo=zone).astimezone(UTC) for later in (timedelta(), _DAY))
    length = following - midnight
    offsets = [(period.number - first) * step for period in periods]
    used = [offset for offset, period in zip(offsets, periods, strict=True) if period.has_value]
    if length < _DAY:
        counted = any(not instants(day + offset, zone) for offset in used) and max(used) < length
    else:
        counted = length > _DAY and max(used, default=-step) >= _DAY
    if counted and offsets not in (sorted(offsets), sorted(offsets, reverse=True)) and length > _DAY:
        raise CaseError(
            f"line {periods[offsets.index(max(offsets))].line}: the extra hour of {day:%Y-%m-%d} is out of order, "
            "so its place is unclear; give it the number of the hour that it repeats"
        )
    if len(offsets) > 2 and offsets[-3] < offsets[-2] and offsets[-1] == timedelta() and not first:
        raise CaseError(f"line {periods[-1].line}: {day:%Y-%m-%d} ends with number 0; count from 1, or put it first")
    starts: list[datetime | None] = []
    for offset, period in zip(offsets, periods, strict=True):
        meanings = [midnight + offset] if counted else instants(day + offset, zone)
        repeat = period.letter in ("b", "x", "*")
        if not timedelta() <= offset < (length if counted else _DAY) or not meanings:
            if period.has_value:
                raise CaseError(
                    f"line {period.line}: {day:%Y-%m-%d} has no period {period.number} in {timezone}, where it lasts "
                    f"{length / _ONE_HOUR:g} hours; set timezone to the file's own clock, or check first_hour"
                )
            starts.append(None)
        elif repeat and len(meanings) == 1 and not period.has_value:
            starts.append(None)  # A place that is kept for the autumn hour on every day.
        else:
            starts.append(meanings[-repeat] if counted or period.letter else day + offset)
    return starts
