"""Dates and times as people write them, and the instants that they mean."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from network import CaseError
from scenarios.files.series.clock_names import HOURS_AHEAD
from scenarios.files.series.clocks import MINUTE, NO_LENGTH, SECOND, Readings
from scenarios.files.series.patterns import Integers, Patterns, Places

_ENGLISH = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_GERMANIC = {"mär": 3, "mrz": 3, "mrt": 3, "mai": 5, "maj": 5, "mei": 5, "okt": 10, "dez": 12, "des": 12}
_MONTHS = {name: number for number, name in enumerate(_ENGLISH, 1)} | _GERMANIC
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*"
_STAMP = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    rf"(?P<a>\d{{4}}|\d\d?|{_MONTH})(?P<mark>[-/. ]) ?(?P<b>\d\d?|{_MONTH})(?:(?P=mark)|,|(?<=[a-z])\.? ) ?"
    r"(?P<c>\d{4}|\d\d?)"
    r"(?:(?:T|_|,? )(?P<hour>\d\d?)(?:[:.](?P<minute>\d\d)(?:[:.](?P<second>\d\d)(?:[.,](?P<fraction>\d{1,12})\d*)?)?)?"
    r"(?: ?(?P<half>[ap])\.?m\.?)?"
    rf" ?\(?(?P<zone>{'|'.join(HOURS_AHEAD)}|(?:UTC|GMT)?"
    r"(?:(?P<sign>[+-])(?P<hours_ahead>\d\d|(?<=[CT][+-])\d)(?::?(?P<minutes_ahead>\d\d))?)?)\)?)?",
    re.IGNORECASE | re.ASCII,
)
# Between the ends of an interval. A bare hyphen counts only where it cannot begin an offset from UTC.
_UNTIL = re.compile(r" - | ?[\u2013\u2014] ?| to | bis |(?<=:\d\d)[-/](?=\d{4}-|\d\d?[./]\d\d?[./])|(?<=\dZ)/")
_HYPHENATED = re.compile(r" (\d\d?(?:[:.]\d\d){0,2}) ?-(\d\d?(?:[:.]\d\d){0,2})$")


@dataclass(frozen=True)
class Cells:
    """Texts that should be times, and their lines."""

    texts: Sequence[str]
    lines: Integers

    def quote(self, place: int | np.integer) -> str:
        return f'line {self.lines[place]}: "{self.texts[int(place)]}"'


def is_timestamp(cell: str) -> bool:
    return _match(cell) is not None


def interval(cell: str) -> list[str]:
    """The start in a cell, and the end if it gives one."""
    return _UNTIL.split(cell, 1)


def with_plain_intervals(cells: Cells) -> Cells:
    """00:00-01:00 is a time with an offset or an interval. Offsets stay the same, and ends meet starts."""
    parts = [found for text in cells.texts[:200] if (found := _HYPHENATED.search(text))]
    starts, ends = ({found[side] for found in parts} for side in (1, 2))
    if len(ends) < min(3, len(cells.texts)) or not starts & ends:
        return cells
    return Cells([_HYPHENATED.sub(_spaced, text) for text in cells.texts], cells.lines)


def _spaced(found: re.Match[str]) -> str:
    return f" {found[1]} - {found[2]}"


def read_clocks(cells: Cells, day_first: bool | None, ends: bool = False) -> Readings:
    """What the clock shows in each cell, with its offset if it has one. Only `ends` may be written 24:00."""
    patterns, forms = Patterns(cells.texts), []
    for pattern, places in patterns.groups():
        if (match := _match(pattern)) is None:
            raise CaseError(f"{cells.quote(places[0])} is not a date and time such as 2017-01-19 00:00")
        forms.append(_Form(patterns, match, places))
    if day_first is None:
        day_first = _day_first(cells, forms)
    fields = np.zeros((6, len(cells.texts)), np.int32)
    offsets = np.full(len(cells.texts), NO_LENGTH)
    for form in forms:
        for field, numbers in zip(fields, (*form.date(day_first), *form.clock()), strict=True):
            field[form.places] = numbers
        if (minutes := form.offset()) is not None:
            offsets[form.places] = minutes * MINUTE
    year, month, day, hour, minute, second = fields
    months = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
    dates = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    wrong = (year < 1900) | (year > 2200) | (month < 1) | (month > 12) | (dates.astype("datetime64[M]") != months)
    wrong |= (minute > 59) | (60 * hour + minute > (1440 if ends else 1439)) | (abs(offsets) >= 1440 * MINUTE)
    if wrong.any():
        place = wrong.argmax()
        raise CaseError(f"{cells.quote(place)} is not a valid time: {_fault(fields[:, place].tolist(), ends)}")
    return Readings(dates + (3600 * hour + 60 * minute + second) * SECOND, offsets)


def _match(cell: str) -> re.Match[str] | None:
    # An interval, "start - end", is known by its start.
    return _STAMP.fullmatch(cell) or _STAMP.fullmatch(interval(cell)[0])


@dataclass(frozen=True)
class _Form:
    """The cells that write a time in one way, and so have their fields in the same places."""

    patterns: Patterns
    match: re.Match[str]
    places: Places

    def number(self, field: str) -> Integers:
        """The field in each cell; 0 if the form lacks it or has a word there."""
        digits = (self.match[field] or "").isdigit()
        return self.patterns.integers(self.places, self.match.span(field) if digits else (0, 0))

    def may_swap(self) -> bool:
        """Whether the day or the month may come first."""
        a, b = self.match["a"], self.match["b"]
        return a.isdigit() and b.isdigit() and len(a) < 4 and self.match["mark"] != "."

    def date(self, day_first: bool) -> tuple[Integers, Integers | int, Integers]:
        a, b = self.match["a"], self.match["b"]
        if a.isdigit() and len(a) == 4:
            year, month, day = "a", "b", "c"
        elif b.isalpha() or (a.isdigit() and day_first):
            day, month, year = "a", "b", "c"
        else:
            month, day, year = "a", "b", "c"
        century = 2000 if len(self.match[year]) <= 2 else 0
        months = self.number(month) if self.match[month].isdigit() else _MONTHS[self.match[month][:3].lower()]
        return self.number(year) + century, months, self.number(day)

    def clock(self) -> tuple[Integers, Integers, Integers]:
        hour, second = self.number("hour"), self.number("second")
        if half := self.match["half"]:
            hour = hour % 12 + (12 if half.lower() == "p" else 0)
        if fraction := self.match["fraction"]:
            second = np.rint(second + self.number("fraction") / 10 ** len(fraction)).astype(np.int64)
        # Times that a spreadsheet has added up drift by up to a second.
        second[second == 1] = 0
        second[second == 59] = 60
        return hour, self.number("minute"), second

    def offset(self) -> Integers | int | None:
        """Minutes ahead of UTC."""
        if sign := self.match["sign"]:
            minutes = 60 * self.number("hours_ahead") + self.number("minutes_ahead")
            return minutes if sign == "+" else -minutes
        return 60 * HOURS_AHEAD[zone.upper()] if (zone := self.match["zone"]) else None


def _day_first(cells: Cells, forms: Sequence[_Form]) -> bool:
    first, second = np.zeros((2, len(cells.texts)), np.int64)
    for form in filter(_Form.may_swap, forms):
        first[form.places], second[form.places] = form.number("a"), form.number("b")
    if (telling := np.maximum(first, second) > 12).any():
        return bool(first[telling.argmax()] > 12)
    if (unequal := first != second).any():
        raise CaseError(f"{cells.quote(unequal.argmax())} may have the day or the month first; set day_first")
    return True


def _fault(fields: list[int], ends: bool) -> str:
    year, month, day, hour, minute, _ = fields
    try:
        datetime(year, month, day)
    except ValueError as error:
        return str(error)
    if (hour, minute) == (24, 0) and not ends:
        return 'a time must mark the start of its period; if these mark the end, set time_marks = "end"'
    return "it is out of range"
