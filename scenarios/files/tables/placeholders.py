"""Keys that all rows share, in which {Header} stands for a row's own cell."""

import re
from collections.abc import Callable, Iterator
from typing import Any

from network import CaseError
from scenarios.files.tables.cells import TEXT, Cells, Wanted
from scenarios.files.tables.keys import ColumnKeys, column_keys
from scenarios.files.tables.listing import Listing

_PLACEHOLDER = re.compile(r"\{\{|\}\}|\{([^{}]*[^{}\s][^{}]*)\}")
Filler = Callable[[int], Any]


def headers_in(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield from filter(None, _PLACEHOLDER.findall(value))
    elif isinstance(value, list):
        for item in value:
            yield from headers_in(item)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from [column_keys(item, key).column] if _is_scale_column(key, item) else headers_in(item)


def _is_scale_column(key: str, value: Any) -> bool:
    return key == "scale" and isinstance(value, dict)


class Template:
    """A key's value for each row. It is None for a row in which all its cells are empty."""

    def __init__(self, listing: Listing, value: Any, wanted: Wanted) -> None:
        self._listing = listing
        self.cells: list[Cells] = []
        self._fill = self._filler(value, wanted)

    def read(self, place: int) -> Any:
        if self.cells and all(cells.read(place) is None for cells in self.cells):
            return None
        return self._fill(place)

    def _filler(self, value: Any, wanted: Wanted) -> Filler:
        if isinstance(value, str):
            return self._text(value, wanted)
        if isinstance(value, list):
            return self._list(value, TEXT if wanted.form == "names" else Wanted("number", wanted.unit))
        if isinstance(value, dict):
            parts = {key: self._series_key(key, item, wanted.unit) for key, item in value.items()}
            return lambda place: {key: fill(place) for key, fill in parts.items()}
        return lambda place: value

    def _series_key(self, key: str, value: Any, unit: str) -> Filler:
        factor = Wanted("number", factor_of=unit)
        if _is_scale_column(key, value):
            return self._cell(column_keys(value, key), factor)
        return self._filler(value, factor if key == "scale" else TEXT)

    def _list(self, items: list[Any], wanted: Wanted) -> Filler:
        parts = [Template(self._listing, item, wanted) for item in items]
        self.cells += [cells for part in parts for cells in part.cells]
        may_end_early = wanted == TEXT or all(isinstance(item, list) for item in items)

        def fill(place: int) -> list[Any]:
            # One unit's curve may have fewer points than another's, and one firm fewer units.
            end = len(parts)
            while may_end_early and end and parts[end - 1].read(place) is None:
                end -= 1
            return [part._fill(place) for part in parts[:end]]

        return fill

    def _text(self, text: str, wanted: Wanted) -> Filler:
        if (whole := _PLACEHOLDER.fullmatch(text)) and whole[1]:
            return self._cell(ColumnKeys(column=whole[1]), wanted)
        parts = {header: self._cell(ColumnKeys(column=header), TEXT) for header in headers_in(text)}
        if parts and wanted != TEXT:
            raise CaseError(f'is not text, so it takes one {{Header}} and nothing else, not "{text}"')
        return lambda place: _PLACEHOLDER.sub(lambda found: parts[found[1]](place) if found[1] else found[0][0], text)

    def _cell(self, keys: ColumnKeys, wanted: Wanted) -> Filler:
        cells = Cells(self._listing, keys, wanted)
        self.cells.append(cells)

        def fill(place: int) -> Any:
            if (value := cells.read(place)) is None:
                raise CaseError(f"{self._listing.address(place, keys.column)}: is empty, unlike the key's other cells")
            return value

        return fill
