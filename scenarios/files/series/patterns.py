"""A column's cells by their pattern of digits and signs.

A million cells have a handful of patterns, such as 1111-11-11 11:11. A rule that treats digits alike is therefore
applied once to each pattern, and the digits of all its cells are then read together.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Places = NDArray[np.intp]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]

_ALL_DIGITS = bytes.maketrans(b"0123456789", b"1111111111")
_EXCEPT_ZERO = bytes.maketrans(b"123456789", b"111111111")


class Patterns:
    """The patterns of cells that hold no line break, in the order in which they first appear."""

    def __init__(self, cells: Sequence[str], *, keep_zeros: bool = False) -> None:
        self._text = "\n".join(cells)
        masked = self._text.encode().translate(_EXCEPT_ZERO if keep_zeros else _ALL_DIGITS)
        each = masked.split(b"\n") if cells else []
        numbering = {pattern: number for number, pattern in enumerate(dict.fromkeys(each))}
        self.distinct = [pattern.decode() for pattern in numbering]
        self._which = np.fromiter(map(numbering.__getitem__, each), np.intp, len(each))

    def where(self, holds: Callable[[str], object]) -> Mask:
        """For each cell, whether its pattern passes a test."""
        return np.array([bool(holds(pattern)) for pattern in self.distinct], dtype=bool)[self._which]

    def counts(self) -> Iterator[tuple[str, int]]:
        return zip(self.distinct, np.bincount(self._which).tolist(), strict=True)

    def groups(self) -> Iterator[tuple[str, Places]]:
        """Each pattern, and the places of its cells in rising order."""
        order, first = np.argsort(self._which, kind="stable"), 0
        for pattern, count in self.counts():
            yield pattern, order[first : first + count]
            first += count

    def integers(self, places: Places, span: tuple[int, int]) -> Integers:
        """The number that the digits in `span` make in each of these cells; 0 for an empty span."""
        starts = self._starts[places]
        numbers = np.zeros(len(places), np.int64)
        for offset in range(*span):
            numbers = 10 * numbers + (self._letters[starts + offset] - ord("0"))
        return numbers

    @cached_property
    def _letters(self) -> NDArray[np.uint8]:
        # One byte for each letter, so that a place in the pattern is a place in the cell.
        return np.frombuffer(self._text.encode("ascii", "replace"), np.uint8)

    @cached_property
    def _starts(self) -> Places:
        return np.append(0, np.flatnonzero(self._letters == ord("\n")) + 1)
