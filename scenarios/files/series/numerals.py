"""Numbers as people write them: decimal points or commas, and groups of thousands."""

import re
from collections.abc import Iterable

_OTHER = {".": ",", ",": "."}
_NUMERAL = {
    mark: re.compile(
        rf"[+-]?(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"
        rf"|[+-]?[1-9]\d{{0,2}}(?:[{_OTHER[mark]} '\u2019]\d{{3}})+(?:[{mark}]\d*)?",
        re.ASCII,
    )
    for mark in _OTHER
}


class Stored(str):
    """A cell that a workbook holds as a number. Its value does not depend on a decimal mark."""


def read_number(cell: str, mark: str) -> float | None:
    """The value of `cell` if `mark` is the decimal mark, or None if it is no number then."""
    if isinstance(cell, Stored):
        return float(cell)
    cell = cell.replace("\u2212", "-")
    if not _NUMERAL[mark].fullmatch(cell):
        return None
    return float(re.sub(f"[{_OTHER[mark]} '\u2019]", "", cell).replace(",", "."))


def is_number(cell: str) -> bool:
    return any(_NUMERAL[mark].fullmatch(cell.replace("\u2212", "-")) for mark in _OTHER)


def is_ambiguous(cell: str) -> bool:
    """Whether the decimal mark changes the value of `cell`, as it does for 1.234."""
    return len({read_number(cell, mark) for mark in _OTHER} - {None}) > 1


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that most of the telling cells use. 12,5 and 1.234,5 tell; 12 and 1.234 do not."""
    votes = dict.fromkeys(_OTHER, 0)
    for cell in cells:
        if isinstance(cell, Stored):
            continue
        possible = [mark for mark in _OTHER if _NUMERAL[mark].fullmatch(cell.replace("\u2212", "-"))]
        if len(possible) == 1:
            votes[possible[0]] += 1
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None
