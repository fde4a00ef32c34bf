"""Dates and times as people write them, and the instants that they mean."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

from network import CaseError
from network.horizon import instants

_ENGLISH = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_GERMANIC = {"mär": 3, "mrz": 3, "mrt": 3, "mai": 5, "maj": 5, "mei": 5, "okt": 10, "dez": 12, "des": 12}
_MONTHS = {name: number for number, name in enumerate(_ENGLISH, 1)} | _GERMANIC
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*"
# Each clock's name in winter and in summer, its winter offset in hours, and a zone that keeps it.
_CLOCKS = (
    ("WET", "WEST", 0, "Europe/Lisbon"),
    ("CET", "CEST", 1, "Europe/Berlin"),
    ("MEZ", "MESZ", 1, "Europe/Berlin"),
    ("EET", "EEST", 2, "Europe/Helsinki"),
)
_OFFSETS = {"Z": "+00", "UTC": "+00", "GMT": "+00"} | {
    name: f"+{hours + summer:02}" for *names, hours, _ in _CLOCKS for summer, name in enumerate(names)
}
_STAMP = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    rf"(?P<a>\d{{4}}|\d\d?|{_MONTH})(?P<mark>[-/. ]) ?(?P<b>\d\d?|{_MONTH})(?:(?P=mark)|,|(?<=[a-z])\.? ) ?"
    r"(?P<c>\d{4}|\d\d?)"
    r"(?:(?:T|_|,? )(?P<hour>\d\d?)(?:[:.](?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?)?"
    r"(?: ?(?P<half>[ap])\.?m\.?)?"
    rf" ?\(?(?P<zone>{'|'.join(_OFFSETS)}|(?:UTC|GMT)?(?:[+-]\d\d:?\d\d|[+-]\d\d)?)\)?)?",
    re.IGNORECASE | re.ASCII,
)
# Between the ends of an interval. A bare hyphen counts only where it cannot begin an offset from UTC.
_UNTIL = re.compile(r" - | ?[\u2013\u2014] ?| to | bis |(?<=:\d\d)[-/](?=\d{4}-|\d\d?[./]\d\d?[./])|(?<=\dZ)/")
_HYPHENATED = re.compile(r" (\d\d?(?:[:.]\d\d){0,2}) ?-(\d\d?(?:[:.]\d\d){0,2})$")

Cell = tuple[int, str]
"""A line number and the text in it."""


def is_timestamp(cell: str) -> bool:
    return _match(cell) is not None


def is_zone(cell: str) -> bool:
    return cell in _OFFSETS and cell not in ("Z", "WEST")  # These two may as well name an area.


def without_places(text: str) -> str:
    """Outside a time column's own name, "West" is a place and not the clock WEST."""
    return text.replace("West", "")


def zone_in_header(header: str) -> str | None:
    """The clock that a time column's name declares, as in "HourUTC" or "MTU (CET/CEST)"."""
    whole_hours = re.search(r"(?:utc|gmt) ?([+-](?:1[0-2]|0?\d))(?::?00)?(?![\d:])", header, re.IGNORECASE)
    if whole_hours:
        # These zones' signs run against the usual ones.
        return f"Etc/GMT{-int(whole_hours[1]):+d}"
    words = {word.upper() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", header)}
    for winter, summer, _, zone in _CLOCKS:
        if words & {winter, summer}:
            return zone
    if re.search(r"(?i:utc|gmt) ?[+-]|\b(?:[A-Z]{1,2}[SD]T|[ECMP]T)\b", header):
        raise CaseError(f'names a clock in "{header}" that heatwatt does not know; set timezone for this series')
    return "UTC" if words & {"UTC", "GMT"} else None


def interval(cell: str) -> list[str]:
    """The start in a cell, and the end if it gives one."""
    return _UNTIL.split(cell, 1)


def with_plain_intervals(cells: tuple[Cell, ...]) -> tuple[Cell, ...]:
    """00:00-01:00 is a time with an offset or an interval. Offsets stay the same, and ends meet starts."""
    parts = [found for _, text in cells[:200] if (found := _HYPHENATED.search(text))]
    starts, ends = ({found[side] for found in parts} for side in (1, 2))
    if len(ends) < min(3, len(cells)) or not starts & ends:
        return cells
    return tuple((line, _HYPHENATED.sub(r" \1 - \2", text)) for line, text in cells)


def read_clocks(cells: Sequence[Cell], day_first: bool | None, ends: bool = False) -> list[datetime]:
    """What the clock shows in each cell, with its offset if it has one. Only `ends` may be written 24:00."""
    matches = []
    for line, cell in cells:
        if (match := _match(cell)) is None:
            raise CaseError(f'line {line}: "{cell}" is not a date and time such as 2017-01-19 00:00')
        matches.append(match)
    if day_first is None:
        day_first = _day_first(cells, matches)
    readings = []
    for (line, cell), match in zip(cells, matches, strict=True):
        try:
            readings.append(_reading(match, day_first, ends))
        except ValueError as error:
            raise CaseError(f'line {line}: "{cell}" is not a valid time: {error}') from None
    return readings


def in_utc(readings: Sequence[datetime], timezone: str) -> list[datetime | None]:
    """Each reading in UTC; None for a time that the clocks skip. An hour that they repeat is told by row order."""
    zone = ZoneInfo(timezone)
    meanings = [instants(reading, zone) for reading in readings]
    clear = [options[0] for options in meanings if len(options) == 1]
    newest_first = 2 * sum(after < before for before, after in pairwise(clear)) > len(clear) - 1 > 0
    seen: set[datetime] = set()
    times: list[datetime | None] = []
    for options in meanings:
        options = options[::-1] if newest_first else options
        times.append(next((time for time in options if time not in seen), options[-1]) if options else None)
        seen.update(time for time in times[-1:] if time)
    return times


def _match(cell: str) -> re.Match[str] | None:
    # An interval, "start - end", is known by its start.
    return _STAMP.fullmatch(cell) or _STAMP.fullmatch(interval(cell)[0])


def _day_first(cells: Sequence[Cell], matches: Sequence[re.Match[str]]) -> bool:
    numeric = [
        (cell, match)
        for cell, match in zip(cells, matches, strict=True)
        if match["a"].isdigit() and match["b"].isdigit() and len(match["a"]) < 4 and match["mark"] != "."
    ]
    for _, match in numeric:
        if max(int(match["a"]), int(match["b"])) > 12:
            return int(match["a"]) > 12
    for (line, cell), match in numeric:
        if int(match["a"]) != int(match["b"]):
            raise CaseError(f'line {line}: "{cell}" may have the day or the month first; set day_first')
    return True


def _reading(match: re.Match[str], day_first: bool, ends: bool) -> datetime:
    a, b, c = match["a"], match["b"], match["c"]
    if a.isdigit() and len(a) == 4:
        year, month, day = a, b, c
    elif b.isalpha() or (a.isdigit() and day_first):
        day, month, year = a, b, c
    else:
        month, day, year = a, b, c
    date = datetime(
        int(year) + (2000 if len(year) <= 2 else 0),
        int(month) if month.isdigit() else _MONTHS[month[:3].lower()],
        int(day),
    )
    hour, minute = int(match["hour"] or 0), int(match["minute"] or 0)
    if match["half"]:
        hour = hour % 12 + (12 if match["half"].lower() == "p" else 0)
    if (hour, minute) == (24, 0) and not ends:
        raise ValueError('a time must mark the start of its period; if these mark the end, set time_marks = "end"')
    if (hour, minute) > (24, 0) or minute > 59 or not 1900 <= date.year <= 2200:
        raise ValueError("it is out of range")
    # Times that a spreadsheet has added up drift by up to a second.
    seconds = round(float((match["second"] or "0").replace(",", ".")))
    moment = date + timedelta(hours=hour, minutes=minute, seconds={1: 0, 59: 60}.get(seconds, seconds))
    if not (zone := (match["zone"] or "").upper()):
        return moment
    return datetime.fromisoformat(moment.isoformat() + _OFFSETS.get(zone, zone.lstrip("UTCGM")))
