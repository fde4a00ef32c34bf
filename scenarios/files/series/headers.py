"""The table in a file: its sheet or separator, its header of one or more rows, and the rows under that."""

from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from itertools import islice

import numpy as np

from network import CaseError
from network.errors import suggest
from network.schema import tidy_name
from scenarios.files.series.body import COMMENT, with_sheet_rows, with_text_rows
from scenarios.files.series.columns import JOINT, Table
from scenarios.files.series.numerals import is_number
from scenarios.files.series.table import SEPARATORS, Row, padded, raw_rows, same, sheet_rows, text_rows
from scenarios.files.series.timestamps import is_timestamp
from scenarios.files.series.workbook import EPOCH, Sheet

_TITLE_ROWS = 100
_BYTES_PER_CELL = 20
Fit = tuple[int, int]
"""How well a row serves as the header: 2 if it holds the name, 1 for the name's last part; then its width."""


class Document:
    """A file's text or sheets, and the tables that have been found in it."""

    def __init__(self, contents: str | list[Sheet]) -> None:
        self._contents = contents
        if isinstance(contents, str):
            self.size = len(contents)
        else:
            self.size = _BYTES_PER_CELL * sum(len(cells) for sheet in contents for cells in sheet.cells)

    def table(self, column: str, sheet: str | None) -> Table:
        """The table whose header holds `column`. That name settles the sheet, the separator and where titles end."""
        if not isinstance(self._contents, str):
            return _sheet(self._grids, column, sheet).table(column)
        if sheet:
            raise CaseError("is a text file, which has no sheets; remove sheet")
        if not any(grid.top for grid in self._grids):
            raise CaseError("is not a CSV file")
        return max(self._grids, key=lambda grid: grid.fit(column)).table(column)

    @cached_property
    def _grids(self) -> list["_Grid"]:
        if isinstance(self._contents, str):
            return [_Grid(self._contents, separator) for separator in SEPARATORS]
        return [_Grid(sheet, "") for sheet in self._contents]


class _Grid:
    """One way to split a file into cells: a sheet, or the text at one separator."""

    def __init__(self, source: str | Sheet, separator: str) -> None:
        self._source, self._separator = source, separator
        self.sheet = source if isinstance(source, Sheet) else None
        self.top = _top(sheet_rows(source) if isinstance(source, Sheet) else text_rows(source[:1_000_000], separator))
        self._names = [{cell.casefold() for cell in row.cells} for row in self.top]
        self._tables: dict[int, Table] = {}

    def fit(self, column: str) -> Fit:
        return max(self._fits(column), default=(0, 0))

    def has_numbers(self, column: str) -> bool:
        assert self.sheet
        header, names = self.top[self._header(column)], _spellings(column)
        places = [at for at, cell in enumerate(header.cells) if cell.casefold() in names]
        return any(
            is_number(cells[at]) for cells in self.sheet.cells[header.line :] for at in places if at < len(cells)
        )

    def table(self, column: str) -> Table:
        place = self._header(column)
        header, block = self.top[place], _header_rows(self.top, place)
        table = self._tables.get(place) or self._head(header, block)
        at, width = table.column(column), len(table.header)
        group = [other for other in range(at, width) if table.labels[other][:1] == table.labels[at][:1]]
        spans = (
            block[-1] != header and len(group) > 1 and not table.header[at + 1] and same(table.labels[at][0], column)
        )
        if spans and (self.sheet or width > len(header.cells)):
            raise table.several(column, group)
        if place not in self._tables:
            if isinstance(self._source, Sheet):
                self._tables[place] = with_sheet_rows(table, header, sheet_rows(self._source))
            else:
                self._tables[place] = with_text_rows(table, header, raw_rows(self._source, self._separator))
        if not len(self._tables[place].lines):
            raise CaseError("has no rows under its header")
        return self._tables[place]

    def _head(self, header: Row, block: list[Row]) -> Table:
        """The table without its rows."""
        names = block if block[-1] != header else [header]
        width = max(len(row.cells) for row in (self.top if self.sheet else names))
        return Table(
            header=padded(header.cells, width),
            labels=_labels(block, width),
            titles=[row for row in self.top if row.line < header.line],
            lines=np.zeros(0, np.int64),
            columns=[],
            separator=self._separator,
            header_line=header.line,
            sheet=self.sheet.name if self.sheet else None,
            epoch=self.sheet.epoch if self.sheet else EPOCH,
        )

    def _header(self, column: str) -> int:
        fits = self._fits(column)
        return fits.index(max(fits))

    def _fits(self, column: str) -> list[Fit]:
        whole, last = _spellings(column)
        # A title that is merged across the sheet is one cell, however wide.
        return [
            (2 if whole in names else int(last in names), 1 if len(names) == 1 else len(row.cells))
            for row, names in zip(self.top, self._names, strict=True)
        ]


def _spellings(column: str) -> tuple[str, str]:
    """A column's whole name and its last part, as they are compared."""
    return tidy_name(column).casefold(), tidy_name(column.rpartition(JOINT)[2]).casefold()


def _sheet(grids: list[_Grid], column: str, name: str | None) -> _Grid:
    sheets = {grid: grid.sheet for grid in grids if grid.sheet}
    named = [grid for grid in grids if name is None or same(sheets[grid].name, name)]
    if name and not named:
        raise CaseError(f'has no sheet "{name}"; {suggest(name, [sheet.name for sheet in sheets.values()])}')
    filled = [grid for grid in named if grid.top]
    if not filled:
        raise CaseError(f'has nothing on sheet "{name}"' if name else "is empty")
    holding = [grid for grid in filled if grid.fit(column)[0]]
    if len(holding) > 1:
        # A sheet of notes may name the column too, but has no numbers under it.
        holding = [grid for grid in holding if grid.has_numbers(column)] or holding
    holding = [grid for grid in holding if not sheets[grid].hidden] or holding
    if len(holding) > 1:
        names = ", ".join(f'"{sheets[grid].name}"' for grid in holding)
        raise CaseError(f'has a column "{column}" on the sheets {names}; set sheet')
    return holding[0] if holding else max(filled, key=lambda grid: grid.fit(column))


def _top(rows: Iterable[Row]) -> list[Row]:
    top = []
    with suppress(CaseError):  # With the wrong separator, quotes need not pair up.
        for row in islice(rows, _TITLE_ROWS):
            top.append(row)
    return top


def _header_rows(top: list[Row], at: int) -> list[Row]:
    """The row at `at` and its neighbours that hold only names."""

    def is_names(row: Row) -> bool:
        return not COMMENT.match(row.cells[0]) and not any(is_number(cell) or is_timestamp(cell) for cell in row.cells)

    first = last = at
    while first and top[first - 1].line == top[first].line - 1:
        if not is_names(top[first - 1]) or len(set(top[first - 1].cells)) == 1:
            break
        first -= 1
    while last + 1 < len(top) and is_names(top[last + 1]) and not top[last + 1].cells[0][:1].isdigit():
        last += 1
    return top[first : last + 1]


def _labels(block: list[Row], width: int) -> list[list[str]]:
    labels: list[list[str]] = [[] for _ in range(width)]
    for depth, row in enumerate(block):
        group = ""
        for at, cell in enumerate(padded(row.cells, width)):
            # A CSV file holds a merged cell only in its first column.
            under = any(lower.cells[at : at + 1] not in ([], [""]) for lower in block[depth + 1 :])
            label = cell or (group if under else "")
            group = label if at or _opens_a_block(block, depth) else ""
            if label and label not in labels[at][-1:]:
                labels[at].append(label)
    return labels


def _opens_a_block(block: list[Row], depth: int) -> bool:
    """Whether a row's first cell is a group's name, as those after it are, and not the name of the times."""
    others = [at for at, cell in enumerate(block[depth].cells) if cell and at]
    for lower in block[depth + 1 :]:
        cells = padded(lower.cells, len(block[depth].cells))
        if cells[0] and any(cells[at] == cells[0] or not cells[at - 1] for at in others):
            return True
    return False
