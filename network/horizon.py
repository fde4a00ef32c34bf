"""The periods that a case covers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from datetime import timezone as fixed_zone
from functools import lru_cache
from typing import Annotated, Any
from zoneinfo import ZoneInfo, available_timezones

from pydantic import PlainValidator

from network.errors import CaseError, suggest
from network.schema import Values

_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-]) ?(\d\d?)(?::?([0-5]\d))?", re.IGNORECASE | re.ASCII)
_ZONE_FORMS = 'use a name such as "Europe/Copenhagen", or an offset of up to 14 hours such as "UTC+1" or "+05:30"'


@lru_cache(maxsize=64)
def zone_named(name: str) -> tzinfo:
    """The zone with an IANA name, or at a fixed offset such as UTC+1 or -05:00. Raises `ValueError` for any other."""
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        found = _OFFSET.fullmatch(name.strip().replace("\u2212", "-"))
    if found and (ahead := timedelta(hours=int(found[2]), minutes=int(found[3] or 0))) <= timedelta(hours=14):
        return fixed_zone(ahead if found[1] == "+" else -ahead)
    hint = suggest(name, sorted(available_timezones()))
    # The nearest name to an offset is UTC, or an Etc/GMT zone whose sign runs the other way.
    if not hint.endswith("?") or re.search(r"\d", name):
        hint = _ZONE_FORMS
    raise ValueError(f'"{name}" is not a known time zone; {hint}')


def _timezone(value: Any) -> str:
    """An IANA name, or one spelling for each offset: UTC+01:00."""
    return str(zone_named(str(value)))


def _moment(value: Any) -> datetime:
    if isinstance(value, date) and not isinstance(value, datetime):
        value = datetime.combine(value, time())
    try:
        moment = datetime.fromisoformat(str(value).strip())
    except ValueError:
        raise ValueError(f'must be a time such as "2017-01-19T00:00", not "{value}"') from None
    if not 1900 <= moment.year <= 2200:
        raise ValueError(f"must lie between the years 1900 and 2200, not in {moment.year}")
    return moment


Timezone = Annotated[str, PlainValidator(_timezone)]
Moment = Annotated[datetime, PlainValidator(_moment)]


def instants(moment: datetime, zone: tzinfo) -> list[datetime]:
    """The UTC times that a clock reading can mean: none in the spring gap, two in the autumn hour."""
    if moment.tzinfo is not None:
        return [moment.astimezone(UTC)]
    both = {moment.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1)}
    return sorted(utc for utc in both if utc.astimezone(zone).replace(tzinfo=None) == moment)


def start_in_utc(start: datetime, timezone: str) -> datetime:
    meanings = instants(start, zone_named(timezone))
    if len(meanings) != 1:
        fault = "occurs twice" if meanings else "does not exist"
        raise CaseError(
            f"{start:%Y-%m-%d %H:%M} {fault} in {timezone}, as the clocks change; "
            'add the offset from UTC, such as "+01:00"',
            field="start",
        )
    return meanings[0]


@dataclass(frozen=True)
class Horizon:
    """`periods` steps of `step_hours` each, from `start` (UTC) if the case has one."""

    periods: int
    step_hours: float
    start: datetime | None = None
    timezone: str = "UTC"

    @property
    def steps(self) -> range:
        return range(self.periods)

    def spread(self, series: Values) -> tuple[float, ...]:
        """One value for each period."""
        return series if isinstance(series, tuple) else (series,) * self.periods

    def times(self) -> list[datetime]:
        """The local time at which each period begins; empty without a start."""
        return [] if self.start is None else [self.time(t) for t in self.steps]

    def time(self, period: int) -> datetime:
        """The local time at which a period begins. It may lie outside the horizon."""
        assert self.start is not None
        return (self.start + period * step_length(self.step_hours)).astimezone(zone_named(self.timezone))

    def part(self, first: int, periods: int) -> "Horizon":
        return replace(self, periods=periods, start=self.start and self.time(first).astimezone(UTC))

    def day_start(self, day: int) -> int:
        """The first period of a day, counted from 0. Each day begins at the start's time on the local clock."""
        elapsed = timedelta(days=day)
        if self.start is not None and day:
            elapsed = (self.time(0) + elapsed).astimezone(UTC) - self.start
        return -(-elapsed // step_length(self.step_hours))

    def clock(self) -> list[int]:
        """Each period's time of day, in seconds. Without a start, the first period begins at midnight."""
        if self.start is None:
            return [t * int(step_length(self.step_hours).total_seconds()) % 86_400 for t in self.steps]
        return [3600 * at.hour + 60 * at.minute + at.second for at in self.times()]


def part_of(values: Sequence[float], first: int, periods: int | None) -> Sequence[float]:
    """`periods` values from position `first`, or all the rest."""
    if first < 0:
        raise CaseError("has no times of its own, and begins after the start that is asked for")
    if len(values) < (needed := first + (periods or 1)):
        raise CaseError(
            f"has {len(values):,} values, but {needed:,} are needed; give more, or ask for fewer days or periods"
        )
    return values[first : needed if periods else None]


def step_length(step_hours: float) -> timedelta:
    """The step on the clock. Whole seconds, so that a typed 0.3333 stays in line with 20-minute data."""
    return timedelta(seconds=max(1, round(step_hours * 3600)))
