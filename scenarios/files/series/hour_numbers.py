"""Periods that are numbered within their day: hours 0-23 or 1-24, half-hours 1-48, quarter-hours 1-96."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from network import CaseError
from network.horizon import instants, zone_named
from scenarios.files.series.clocks import NO_LENGTH, NO_TIME, Readings, Times, changing_days, in_utc
from scenarios.files.series.columns import Table
from scenarios.files.series.patterns import Integers, Mask, Patterns

_NUMBER = re.compile(r"(?:[a-z]{1,8} ?)?(\d{1,3})(?:[.,]0+)? ?([abx*])?", re.IGNORECASE | re.ASCII)
_HOUR = re.compile(r"(?<!half.)(?<!quarter.)\b(hours?|hrs?|he|hh?|stunde|std|tim+e|tunti|heure|h?ora|uur|godzina|kl)\b")
_PERIOD = re.compile(r"period|interval|quarter|half|viertel|position|\b(sp|mtu|isp|ptu)\b")
_DAY, _ONE_HOUR = timedelta(days=1), timedelta(hours=1)


@dataclass(frozen=True)
class _Period:
    line: int
    number: int
    letter: str
    has_value: bool


def number_column(table: Table, candidates: Sequence[int]) -> int | None:
    """The column that numbers each day's periods, by its header or else by its running through a day."""
    numbers = {at: [_NUMBER.fullmatch(row.cells[at]) for row in table.top] for at in candidates}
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
    table: Table, at: int, days: Times, has_value: Mask, timezone: str, first: int | None, minutes: float | None
) -> Times:
    """Each row's start in UTC, from its day and its number in column `at`. No time if there is no such period."""
    name, lines = table.name(at), table.lines
    numbers, letters = _numbers(table, at)
    if minutes:
        step = timedelta(minutes=minutes)
    else:
        step = _step(int(numbers.max()), lines[numbers.argmax()], f"{name} {table.top[0].cells[at]}", name)
    if first is None:
        first = _first(numbers, lines[0], _DAY // step, name)

    # On an ordinary day a number is simply a time on the clock. The rest are settled one day at a time.
    shown = days + (numbers - first) * np.timedelta64(step)
    offsets = np.full(len(days), NO_LENGTH)
    unusual = changing_days(days, timezone) | (letters != "") | (numbers < first) | (numbers - first >= _DAY // step)
    order = np.argsort(days, kind="stable")
    by_day = np.split(order, np.flatnonzero(np.diff(days[order])) + 1)
    for rows in sorted(by_day, key=lambda rows: rows[0]):
        if unusual[rows].any() or _ends_with_zero(numbers[rows[-3:]].tolist(), first):
            periods = [_Period(int(lines[r]), int(numbers[r]), str(letters[r]), bool(has_value[r])) for r in rows]
            for row, start in zip(rows, _day(days[rows[0]].item(), periods, first, step, timezone), strict=True):
                shown[row] = start.replace(tzinfo=None) if start else NO_TIME
                if start and start.tzinfo:
                    offsets[row] = timedelta()
    return in_utc(Readings(shown, offsets), timezone)


def _numbers(table: Table, at: int) -> tuple[Integers, NDArray[np.str_]]:
    """Each row's number, and the letter that tells the two autumn hours apart."""
    cells = table.cells(at)
    patterns = Patterns(cells, keep_zeros=True)
    numbers, letters = np.zeros(len(cells), np.int64), np.full(len(cells), "")
    for pattern, places in patterns.groups():
        if not (found := _NUMBER.fullmatch(pattern)):
            raise CaseError(
                f'line {table.lines[places[0]]}: "{cells[places[0]]}" in column "{table.name(at)}" '
                "is not the number of an hour or period"
            )
        numbers[places], letters[places] = patterns.integers(places, found.span(1)), (found[2] or "").lower()
    return numbers, letters


def _ends_with_zero(numbers: list[int], first: int) -> bool:
    return first == 0 and len(numbers) > 2 and numbers[-3] < numbers[-2] and numbers[-1] == 0


def _words(name: str) -> str:
    return " ".join(re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", name)).lower()


def _step(highest: int, line: int, hints: str, name: str) -> timedelta:
    if highest <= 25 and _HOUR.search(_words(hints)):
        return _ONE_HOUR
    # Settlement periods are never hours, so 24 of them are part of a day.
    for per_hour in (2, 4, 12) if "settlement" in _words(name) else (1, 2, 4, 12):
        if 23 * per_hour <= highest <= 25 * per_hour:
            return _ONE_HOUR / per_hour
    raise CaseError(
        f'line {line}: column "{name}" counts to {highest}, '
        "which does not tell how long a period is; set period_minutes"
    )


def _first(numbers: Integers, line: int, per_day: int, name: str) -> int:
    if 0 in numbers or per_day in numbers:
        return 0 if 0 in numbers else 1
    raise CaseError(
        f'line {line}: column "{name}" holds neither 0 nor {per_day}, so it may count from 0 or from 1; set first_hour'
    )


def _day(day: datetime, periods: list[_Period], first: int, step: timedelta, timezone: str) -> list[datetime | None]:
    """Numbers follow the clock (1, 2, 4 or 1, 2, 3, 3) or count the time since midnight (1-23 or 1-25)."""
    zone = zone_named(timezone)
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
    if _ends_with_zero([period.number for period in periods], first):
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
