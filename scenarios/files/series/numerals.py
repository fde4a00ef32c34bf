"""Numbers as people write them: decimal points or commas, groups of thousands, and amounts of money."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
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
_SYMBOLS = {"EUR": "€", "USD": "$", "GBP": "£", "kr.": "kr"}
_CURRENCY = r"[$€£¥]|kr\.?|EUR|USD|GBP|DKK|SEK|NOK|CHF|PLN"
_BEFORE = re.compile(rf"(?P<left>[-+(]?) ?(?P<currency>{_CURRENCY}) ?(?P<right>.+)")
_AFTER = re.compile(rf"(?P<left>.+?) ?(?P<currency>{_CURRENCY})(?P<right>\)?)")
_NEGATIVE = re.compile(r"\( ?([\d.,][^()]*?) ?\)|(\d.*[.,]\d+)-")
_WHOLE_AMOUNT = re.compile(r"(.*\d,)--?")


class Stored(str):
    """A cell that a workbook holds as a number. Its value does not depend on a decimal mark."""


def read_number(cell: str, mark: str) -> float | None:
    """The value of `cell` if `mark` is the decimal mark, or None if it is no number then."""
    if isinstance(cell, Stored):
        return float(cell)
    return float(_plain(_bare(cell)[0], mark)) if _fits(cell, mark) else None


def is_number(cell: str) -> bool:
    return _fits(cell, ".") or _fits(cell, ",")


def is_ambiguous(cell: str) -> bool:
    """Whether the decimal mark changes the value of `cell`, as it does for 1.234."""
    return len({read_number(cell, mark) for mark in _OTHER} - {None}) > 1


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that most of the telling cells use. 12,5 and 1.234,5 tell; 12 and 1.234 do not."""
    return Numerals(list(cells)).mark()


class Numerals:
    """Many cells, read as `read_number` reads one."""

    def __init__(self, cells: Sequence[str]) -> None:
        self._cells = cells
        self._stored = np.zeros(len(cells), dtype=bool)
        if any(issubclass(kind, Stored) for kind in set(map(type, cells))):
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

    def mark(self) -> str | None:
        votes = self.votes()
        return max(votes, key=votes.__getitem__) if votes else None

    def currencies(self) -> list[str]:
        found = {_bare(pattern)[1] for pattern in self.patterns.distinct if is_number(pattern)} - {""}
        return sorted({_SYMBOLS.get(currency, currency) for currency in found})

    def read(self, mark: str) -> NDArray[np.float64]:
        """Each cell's value, or NaN if it is no number with this decimal mark."""
        values = np.full(len(self._cells), np.nan)
        typed = self.patterns.where(_NUMERAL[mark].fullmatch) & ~self._stored
        dressed = self.patterns.where(lambda pattern: _fits(pattern, mark)) & ~self._stored & ~typed
        if dressed.any():
            cells = list(compress(self._cells, dressed.tobytes()))
            known = {cell: read_number(cell, mark) for cell in set(cells)}
            values[dressed] = [known[cell] for cell in cells]
        if typed.any():
            text = _plain("\n".join(compress(self._cells, typed.tobytes())), mark)
            values[typed] = np.fromiter(map(float, text.split("\n")), float)
        if self._stored.any():
            values[self._stored] = np.fromiter(map(float, compress(self._cells, self._stored.tobytes())), float)
        return values


@lru_cache(maxsize=4096)
def _fits(cell: str, mark: str) -> bool:
    return _NUMERAL[mark].fullmatch(_bare(cell)[0]) is not None


def _bare(cell: str) -> tuple[str, str]:
    """A cell with a plain minus sign for (4.5) or 4.5-, and without its currency; and that currency."""
    if not cell.removeprefix("-").strip("0123456789.,"):
        return cell, ""
    cell, currency = cell.replace("\u2212", "-").replace("\u2013", "-"), ""
    if found := _BEFORE.fullmatch(cell) or _AFTER.fullmatch(cell):
        amount = found["left"] + found["right"]
        # A code needs decimals beside it, since "EUR 2017" is a header.
        if not found["currency"].isupper() or "." in amount or "," in amount:
            # A spreadsheet shows no money as "$ -".
            cell, currency = "0" if amount == "-" else amount, found["currency"]
    if whole := _WHOLE_AMOUNT.fullmatch(cell):
        cell = whole[1]  # A price of 300,- has no øre.
    if negative := _NEGATIVE.fullmatch(cell):
        cell = f"-{negative[1] or negative[2]}"
    return cell, currency


def _plain(text: str, mark: str) -> str:
    """One numeral, or one in each line, as Python writes it."""
    for sign in (_OTHER[mark], " ", "'", "\u2019"):
        text = text.replace(sign, "")
    return text.replace(",", ".")
