"""The rows that `where` keeps."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

from network import CaseError
from network.errors import suggest
from network.schema import number, tidy_name
from scenarios.files.series.numerals import is_number
from scenarios.files.tables.cells import NUMBER, TEXT, Cells
from scenarios.files.tables.keys import ColumnKeys
from scenarios.files.tables.listing import Listing
from scenarios.files.tables.words import is_empty, read_flag

_TESTS = ("not", "min", "max")


def selected(listing: Listing, places: Sequence[int]) -> tuple[list[int], Counter[int]]:
    """Those of `places` that meet every condition, and how many each place meets before one fails."""
    kept = list(places)
    met: Counter[int] = Counter()
    for header, condition in (listing.keys.where or {}).items():
        try:
            kept = _Condition(listing, header, places).keep(kept, condition)
        except CaseError as error:
            raise CaseError(error.cause, field="rows.where") from None
        met.update(kept)
    if not kept:
        raise CaseError(f"{listing.label} has no row that meets all of these conditions", field="rows.where")
    return kept, met


class _Condition:
    def __init__(self, listing: Listing, header: str, places: Sequence[int]) -> None:
        keys = ColumnKeys(column=header)
        self._label, self._header = listing.label, header
        self._texts, self._numbers = Cells(listing, keys, TEXT), Cells(listing, keys, NUMBER)
        self._examples: dict[str, int] = {}
        """Each distinct cell, and the first row that has it."""
        for place in places:
            self._examples.setdefault(self._texts.text(place), place)

    def keep(self, places: list[int], condition: Any) -> list[int]:
        for place in places:
            self._texts.read(place)  # A failed formula must not drop its row unseen.
        if not isinstance(condition, dict):
            cells = self._cells_among(condition)
            return [place for place in places if self._texts.text(place) in cells]
        for test in condition:
            if test not in _TESTS:
                raise CaseError(f'{self._header} has the unknown test "{test}"; {suggest(test, _TESTS)}')
        if "not" in condition:
            cells = self._cells_among(condition["not"])
            places = [place for place in places if self._texts.text(place) not in cells]
        if "min" in condition or "max" in condition:
            least, most = self._bound(condition, "min", -math.inf), self._bound(condition, "max", math.inf)
            values = {place: self._numbers.read(place) for place in places}
            places = [place for place, value in values.items() if value is not None and least <= value <= most]
        return places

    def _bound(self, condition: dict[str, Any], test: str, absent: float) -> float:
        try:
            return number(condition[test]) if test in condition else absent
        except ValueError as error:
            raise CaseError(f"{test} of {self._header} {error}") from None

    def _cells_among(self, stated: Any) -> set[str]:
        """The cells that equal one of the values. A value that no row has is most likely misspelt."""
        found: set[str] = set()
        for value in stated if isinstance(stated, list) else [stated]:
            cells = self._cells_equal_to(value)
            if not cells and value != "":
                shown = str(value).lower() if isinstance(value, bool) else str(value)
                hint = suggest(shown, [cell for cell in self._examples if cell][:1000])
                raise CaseError(f'{self._label} has no row where {self._header} is "{shown}"; {hint}')
            found |= cells
        return found

    def _cells_equal_to(self, value: Any) -> set[str]:
        if isinstance(value, bool):
            return {cell for cell, place in self._examples.items() if self._flag(cell, place) is value}
        if isinstance(value, int | float):
            numeric = {cell: place for cell, place in self._examples.items() if is_number(cell)}
            return {cell for cell, place in numeric.items() if self._numbers.read(place) == value}
        text = tidy_name(str(value)).casefold()
        return {cell for cell in self._examples if cell.casefold() == text or (is_empty(text) and is_empty(cell))}

    def _flag(self, cell: str, place: int) -> bool:
        """An empty cell is a no, as in a column of crosses."""
        if (flag := read_flag(cell)) is None and not is_empty(cell):
            raise CaseError(f'{self._texts.listing.address(place, self._header)}: "{cell}" is neither yes nor no')
        return bool(flag)
