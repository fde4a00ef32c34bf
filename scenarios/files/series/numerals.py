"""Numbers as people write them: decimal points or commas, and groups of thousands."""

import re
from collections.abc import Iterable, Sequence
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from scenarios.files.series.patterns import Patterns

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
    return float(_plain(cell, mark)) if _fits(cell, mark) else None


def is_number(cell: str) -> bool:
    return _fits(cell, ".") or _fits(cell, ",")


def is_ambiguous(cell: str) -> bool:
    """Whether the decimal mark changes the value of `cell`, as it does for 1.234."""
    return len({read_number(cell, mark) for mark in _OTHER} - {None}) > 1


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that most of the telling cells use. 12,5 and 1.234,5 tell; 12 and 1.234 do not."""
    votes = Numerals(list(cells)).votes()
    return max(votes, key=votes.__getitem__) if votes else None


class Numerals:
    """Many cells, read as `read_number` reads one."""

    def __init__(self, cells: Sequence[str]) -> None:
        self._cells = cells
        self._stored = np.zeros(len(cells), dtype=bool)
        if Stored in set(map(type, cells)):
            self._stored[:] = [isinstance(cell, Stored) for cell in cells]
            cells = ["1" if isinstance(cell, Stored) else cell for cell in cells]
        # Zeros matter, since 0.123 cannot be a group of thousands.
        self.patterns = Patterns(cells, keep_zeros=True)

    def votes(self) -> dict[str, int]:
        """For each mark that any cell tells of, how many do."""
        votes = dict.fromkeys(_OTHER, 0)
        for pattern, count in self.patterns.counts():
            possible = [mark for mark in _OTHER if _fits(pattern, mark)]
            if len(possible) == 1:
                votes[possible[0]] += count
        return {mark: count for mark, count in votes.items() if count}

    def read(self, mark: str) -> NDArray[np.float64]:
        """Each cell's value, or NaN if it is no number with this decimal mark."""
        values = np.full(len(self._cells), np.nan)
        typed = self.patterns.where(lambda pattern: _fits(pattern, mark)) & ~self._stored
        if typed.any():
            text = _plain("\n".join(compress(self._cells, typed.tobytes())), mark)
            values[typed] = np.fromiter(map(float, text.split("\n")), float)
        if self._stored.any():
            values[self._stored] = np.fromiter(map(float, compress(self._cells, self._stored.tobytes())), float)
        return values


def _fits(cell: str, mark: str) -> bool:
    return _NUMERAL[mark].fullmatch(cell.replace("\u2212", "-")) is not None


def _plain(text: str, mark: str) -> str:
    """One numeral, or one in each line, as Python writes it."""
    for sign in (_OTHER[mark], " ", "'", "\u2019"):
        text = text.replace(sign, "")
    return text.replace(",", ".").replace("\u2212", "-")
