"""The ways to split a file into cells, and the table that each gives for a column's name."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np

from network import CaseError
from network.schema import tidy_name
from scenarios.files.series.body import evenly_wide, with_sheet_rows, with_text_rows
from scenarios.files.series.columns import JOINT, Table
from scenarios.files.series.headers import column_labels, header_rows
from scenarios.files.series.margins import is_rule
from scenarios.files.series.numerals import is_number
from scenarios.files.series.spaces import spaced_width
from scenarios.files.series.table import Row, padded, raw_rows, same, sheet_rows, text_rows
from scenarios.files.series.workbook import Sheet

_TITLE_ROWS = 100
_TITLE_LETTERS = 1_000_000
_TIME_OF_DAY = re.compile("tim|hour|hr|hh|clock|zeit|tid|kl|utc|start|end|from|^to", re.IGNORECASE)
Fit = tuple[int, int]
"""How well a row serves as the header: 2 if it holds the name, 1 for the name's last part; then its width."""


class Grid(ABC):
    def __init__(self, top: list[Row], separator: str) -> None:
        self.top, self.separator = top, separator
        self._names = [{cell.casefold() for cell in row.cells} for row in top]
        self._tables: dict[int, Table] = {}
        self._tables_by_block: dict[tuple[int, int], Table] = {}

    def fit(self, column: str) -> Fit:
        return max(self._fits(column), default=(0, 0))

    def table(self, column: str) -> Table:
        place = self._header(column)
        header, block = self.top[place], self._block(place)
        table = self._tables.get(place) or self._head(header, block)
        at, width = table.column(column), len(table.header)
        group = [other for other in range(at, width) if table.labels[other][:1] == table.labels[at][:1]]
        spans = len(group) > 1 and not table.header[at + 1] and same(table.labels[at][0], column)
        if spans and block[-1] != header and (table.sheet or width > len(header.cells)):
            raise table.several(column, group)
        if place not in self._tables:
            self._tables[place] = self._with_rows(table, header)
        if not len(self._tables[place].lines):
            raise CaseError("has no rows under its header")
        return self._tables[place]

    def count_names(self, columns: Sequence[str]) -> list[int]:
        """For each of the top rows, how many of `columns` it holds."""
        wholes = [_spellings(column)[0] for column in columns]
        return [sum(whole in names for whole in wholes) for names in self._names]

    def table_under(self, block: list[Row]) -> Table:
        """The table whose header is just these rows."""
        key = block[0].line, block[-1].line
        if key not in self._tables_by_block:
            header = block[-1]
            head = self._head(header, block)
            if len(head.header) < max(len(row.cells) for row in block):
                head = self._empty_table(header, block, block)
            self._tables_by_block[key] = self._with_rows(head, header)
        return self._tables_by_block[key]

    @abstractmethod
    def _head(self, header: Row, block: list[Row]) -> Table:
        """The table without its rows."""

    @abstractmethod
    def _with_rows(self, head: Table, header: Row) -> Table: ...

    def _empty_table(self, header: Row, block: list[Row], widest: Sequence[Row]) -> Table:
        width = max(len(row.cells) for row in widest)
        return Table(
            header=padded(header.cells, width),
            labels=column_labels(block, width),
            titles=[row for row in self.top if row.line < header.line],
            lines=np.zeros(0, np.int64),
            columns=[],
            separator=self.separator,
            header_line=header.line,
        )

    def _block(self, place: int) -> list[Row]:
        return header_rows(self.top, place)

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


class SheetGrid(Grid):
    def __init__(self, sheet: Sheet) -> None:
        super().__init__(_top(sheet_rows(sheet)), "")
        self.sheet = sheet

    def has_numbers(self, column: str) -> bool:
        header, names = self.top[self._header(column)], _spellings(column)
        places = [at for at, cell in enumerate(header.cells) if cell.casefold() in names]
        under = self.sheet.cells[header.line :]
        return any(is_number(cells[at]) for cells in under for at in places if at < len(cells))

    def _head(self, header: Row, block: list[Row]) -> Table:
        return replace(self._empty_table(header, block, self.top), sheet=self.sheet.name, epoch=self.sheet.epoch)

    def _with_rows(self, head: Table, header: Row) -> Table:
        return with_sheet_rows(head, header, sheet_rows(self.sheet))


class TextGrid(Grid):
    def __init__(self, text: str, separator: str) -> None:
        super().__init__(self._first_rows(text, separator), separator)
        self._text = text

    def _first_rows(self, text: str, separator: str) -> list[Row]:
        return _top(text_rows(text[:_TITLE_LETTERS], separator))

    def _head(self, header: Row, block: list[Row]) -> Table:
        return self._empty_table(header, block, [header] if block[-1] == header else block)

    def _with_rows(self, head: Table, header: Row) -> Table:
        return with_text_rows(head, header, raw_rows(self._text, self.separator))


class SpacedGrid(TextGrid):
    """Every title splits at spaces too, so the header must be as wide as the rows of numbers."""

    def _first_rows(self, text: str, separator: str) -> list[Row]:
        rows = super()._first_rows(text, separator)
        self.width = spaced_width([row.cells for row in rows])
        # Programs write such a header as a comment.
        return [Row(row.line, [row.cells[0].removeprefix("#").lstrip(), *row.cells[1:]]) for row in rows]

    def _fits(self, column: str) -> list[Fit]:
        fits = super()._fits(column)
        return [
            fit if self._may_head(row, named=bool(fit[0])) else (0, 0) for fit, row in zip(fits, self.top, strict=True)
        ]

    def _is_data(self, row: Row) -> bool:
        return len(row.cells) == self.width and any(map(is_number, row.cells))

    def _may_head(self, row: Row, *, named: bool) -> bool:
        if len(row.cells) != self.width or is_rule(row.cells) or (self._is_data(row) and not named):
            return False
        under = next((other.cells for other in self.top if other.line > row.line and self._is_data(other)), None)
        # A time of day under another name is part of the cell before it, and the names after it would slip.
        return under is not None and all(
            _TIME_OF_DAY.search(name) for name, cell in zip(row.cells, under, strict=True) if re.match(r"\d\d?:", cell)
        )

    def _header(self, column: str) -> int:
        """Of several rows that fit, the one just above the numbers."""
        fits = self._fits(column)
        place = fits.index(max(fits))
        for later in range(place + 1, len(fits)):
            if self._is_data(self.top[later]):
                break
            if fits[later] == fits[place]:
                place = later
        return place

    def _block(self, place: int) -> list[Row]:
        block = super()._block(place)
        return [row for row in block if row.line >= self.top[place].line and len(row.cells) == self.width]

    def _head(self, header: Row, block: list[Row]) -> Table:
        head = super()._head(header, block)
        return replace(head, titles=[Row(row.line, [" ".join(row.cells)]) for row in head.titles])

    def _with_rows(self, head: Table, header: Row) -> Table:
        return with_text_rows(head, header, evenly_wide(raw_rows(self._text, self.separator), header))


def _spellings(column: str) -> tuple[str, str]:
    """A column's whole name and its last part, as they are compared."""
    return tidy_name(column).casefold(), tidy_name(column.rpartition(JOINT)[2]).casefold()


def _top(rows: Iterable[Row]) -> list[Row]:
    top = []
    with suppress(CaseError):  # With the wrong separator, quotes need not pair up.
        for row in islice(rows, _TITLE_ROWS):
            top.append(row)
    return top
