"""Dates and times as people write them, and the instants that they mean."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

from network import CaseError
from network.horizon import instants

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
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
    rf"(?P<a>\d{{4}}|\d\d?|{_MONTH})(?P<mark>[-/. ]) ?(?P<b>\d\d?|{_MONTH})(?:(?P=mark)|,) ?(?P<c>\d{{4}}|\d\d?)"
    r"(?:(?:T|,? )(?P<hour>\d\d?)(?:[:.](?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?)?"
    r"(?: ?(?P<half>[ap])\.?m\.?)?"
    rf" ?\(?(?P<zone>{'|'.join(_OFFSETS)}|(?:UTC|GMT)?(?:[+-]\d\d:?\d\d|[+-]\d\d)?)\)?)?",
    re.IGNORECASE | re.ASCII,
)

Cell = tuple[int, str]
"""A line number and the text in it."""


def is_timestamp(cell: str) -> bool:
    return _match(cell) is not None


def is_zone(cell: str) -> bool:
    return cell in _OFFSETS and cell not in ("Z", "WEST")  # These two may as well name an area.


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


def read_times(cells: Sequence[Cell], timezone: str, day_first: bool | None) -> list[datetime | None]:
    """Each cell in UTC; None for a time that the clocks skip. An hour that they repeat is told by row order."""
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
            readings.append(_reading(match, day_first))
        except ValueError as error:
            raise CaseError(f'line {line}: "{cell}" is not a valid time: {error}') from None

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
    return _STAMP.fullmatch(cell.split(" - ")[0])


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


def _reading(match: re.Match[str], day_first: bool) -> datetime:
    a, b, c = match["a"], match["b"], match["c"]
    if a.isdigit() and len(a) == 4:
        year, month, day = a, b, c
    elif b.isalpha() or (a.isdigit() and day_first):
        day, month, year = a, b, c
    else:
        month, day, year = a, b, c
    date = datetime(
        int(year) + (2000 if len(year) <= 2 else 0),
        int(month) if month.isdigit() else _MONTHS.index(month[:3].lower()) + 1,
        int(day),
    )
    hour, minute = int(match["hour"] or 0), int(match["minute"] or 0)
    if match["half"]:
        hour = hour % 12 + (12 if match["half"].lower() == "p" else 0)
    if hour > 23 or minute > 59 or not 1900 <= date.year <= 2200:
        hint = "; a time must mark the start of its period, not the end" if hour == 24 else ""
        raise ValueError(f"it is out of range{hint}")
    # Times that a spreadsheet has added up drift by up to a second.
    seconds = round(float((match["second"] or "0").replace(",", ".")))
    moment = date + timedelta(hours=hour, minutes=minute, seconds={1: 0, 59: 60}.get(seconds, seconds))
    if not (zone := (match["zone"] or "").upper()):
        return moment
    return datetime.fromisoformat(moment.isoformat() + _OFFSETS.get(zone, zone.lstrip("UTCGM")))
