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


def read_number(cell: str, mark: str) -> float | None:
    """The value of `cell` if `mark` is the decimal mark, or None if it is no number then."""
    cell = cell.replace("\u2212", "-")
    if not _NUMERAL[mark].fullmatch(cell):
        return None
    return float(re.sub(f"[{_OTHER[mark]} '\u2019]", "", cell).replace(",", "."))


def is_number(cell: str) -> bool:
    return any(read_number(cell, mark) is not None for mark in _OTHER)


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that most of the telling cells use. 12,5 and 1.234,5 tell; 12 and 1.234 do not."""
    votes = dict.fromkeys(_OTHER, 0)
    for cell in cells:
        possible = [mark for mark in _OTHER if read_number(cell, mark) is not None]
        if len(possible) == 1:
            votes[possible[0]] += 1
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None
