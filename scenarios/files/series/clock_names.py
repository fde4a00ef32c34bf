"""The clock that a file names for its times: in a column's header, or in the rows above that."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

from network import CaseError
from network.horizon import zone_named
from scenarios.files.series.table import Row

# Each clock's name in winter and in summer, its winter offset in hours, and a zone that keeps it.
_CLOCKS = (
    ("WET", "WEST", 0, "Europe/Lisbon"),
    ("CET", "CEST", 1, "Europe/Berlin"),
    ("MEZ", "MESZ", 1, "Europe/Berlin"),
    ("EET", "EEST", 2, "Europe/Helsinki"),
)
HOURS_AHEAD = {"Z": 0, "UTC": 0, "GMT": 0} | {
    name: hours + summer for *names, hours, _ in _CLOCKS for summer, name in enumerate(names)
}
_IANA = r"\b(?:Africa|America|Asia|Atlantic|Australia|Etc|Europe|Indian|Pacific|US)/[A-Z][\w/+-]*"
_OFFSET = re.compile(r"(?:utc|gmt) ?([+-]) ?(\d\d?)(?::?([0-5]\d))?(?![\d:]|[.,]\d|/[+-]?\d)", re.IGNORECASE)
_ZONE = rf"(?P<zone>{_IANA}|(?i:utc|gmt)(?: ?[+-] ?\d[\d:./+]*)?(?![a-z])|[A-Z]{{2,4}}\b)"
# A statement begins a line or follows a stop, which tells "time: UTC" from "Export time: UTC".
_OPENING = r"(?:^|[#:;,.{(])\s*"
_ZONE_KEY = r"time[ _-]?zone|tz|zeitzone|tidszone?"
_OF_ZONE = re.compile(rf"{_OPENING}(?i:{_ZONE_KEY})\s*(?:[:=,]|\bis\b)?[\s,]*{_ZONE}")
_ALL_TIMES = "(?:all )?(?:time ?stamps|times|dates and times|hours)"
_OF_ALL_TIMES = re.compile(rf"{_OPENING}(?i:{_ALL_TIMES}(?: are)?(?: given| shown)?(?: in|:)?) {_ZONE}")


@dataclass(frozen=True)
class Statement:
    """What a title says about the clock."""

    text: str
    clock: str
    certain: bool
    """Whether it is surely about this column. A remark on all times may be about another, or about the export."""


def is_zone(cell: str) -> bool:
    return cell in HOURS_AHEAD and cell not in ("Z", "WEST")  # These two may as well name an area.


def without_places(text: str) -> str:
    """Outside a time column's own name, "West" is a place and not the clock WEST."""
    return text.replace("West", "")


def zone_in_header(header: str) -> str | None:
    """The clock that a time column's name declares, as in "HourUTC" or "MTU (CET/CEST)"."""
    text = re.sub("[\u2212\u2013](?= ?\\d)", "-", header)
    text = re.sub(r"(?:^|(?<=[\[(]))(?=[+-]\d\d:\d\d)", "UTC", text)
    with suppress(ValueError):
        if named := re.search(_IANA, text):
            return str(zone_named(named[0]))
    offsets = {(sign, int(hours), int(minutes or 0)) for sign, hours, minutes in _OFFSET.findall(text)}
    with suppress(ValueError):
        if len(offsets) == 1:
            return _fixed(*offsets.pop())
    words = {word.upper() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", text)}
    for winter, summer, _, zone in _CLOCKS:
        if words & {winter, summer}:
            return zone
    if re.search(r"(?i:utc|gmt) ?[+-]|\b(?:[A-Z]{1,2}[SD]T|[ECMP]T)\b", text):
        raise CaseError(f'names a clock in "{header}" that heatwatt does not know; set timezone for this series')
    return "UTC" if words & {"UTC", "GMT"} else None


def _fixed(sign: str, hours: int, minutes: int) -> str:
    if minutes or hours > 12:
        return str(zone_named(f"{sign}{hours}:{minutes:02}"))
    # These zones' signs run against the usual ones.
    return f"Etc/GMT{-hours if sign == '+' else hours:+d}"


def unit_statement(unit: str) -> Statement:
    """What the cell under a time column's name says."""
    return Statement(unit, without_places(unit), certain=" " not in unit)


def names_clocks(header: str, cell: str) -> bool:
    """Whether a column with this header and first cell gives each row's clock."""
    clock = is_zone(cell) or re.fullmatch(rf"{_IANA}|(UTC|GMT)[+-].+|[+-]\d\d:\d\d|[A-Z][SD]T", cell)
    return bool(clock and re.search(rf"{_ZONE_KEY}|zone|offset", header, re.IGNORECASE))


def statements(titles: list[Row], column: str, *, main: bool) -> Iterator[Statement]:
    """What the titles say about a column's clock, the surest first. Only the `main` times share the file's clock."""
    texts = [re.sub("[\"']", "", ", ".join(filter(None, dict.fromkeys(row.cells)))) for row in titles]
    of_column = re.compile(rf"{_OPENING}(?i:{re.escape(column)})\s*(?:(?:is |are )?in\b|is\b|[:=(\[])\s*{_ZONE}")
    if column:
        yield from _found(of_column, texts, certain=True)
    if main:
        yield from _found(_OF_ZONE, texts, certain=True)
        for keys, settings in pairwise(titles):
            for key, setting in zip(keys.cells, settings.cells, strict=False):
                if re.fullmatch(_ZONE_KEY, key, re.IGNORECASE) and re.fullmatch(_ZONE, setting):
                    yield Statement(f"{key}: {setting}", setting, certain=True)
        yield from _found(_OF_ALL_TIMES, texts, certain=False)


def _found(phrase: re.Pattern[str], texts: list[str], *, certain: bool) -> Iterator[Statement]:
    for text in texts:
        for found in phrase.finditer(text):
            # More words may change the meaning, as in "UTC+1 with summer time".
            ends = re.match(r"(/[A-Z]{3,4})?\s*($|[,;.)\]}])", text[found.end() :]) is not None
            words = found[0] if ends else text[found.start() :]
            yield Statement(words.lstrip("#:;,.{( "), found["zone"].rstrip("."), certain and ends)
