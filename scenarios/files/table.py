"""A CSV file as rows of cells under a header, whatever its separator and title rows."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from network import CaseError
from network.errors import suggest
from network.schema import tidy_name

_SEPARATORS = ";\t|,"
_TITLE_ROWS = 100
# Not "#N/A" or "#DIV/0!": those are values that a spreadsheet failed to compute.
_COMMENT = re.compile(r"#(?: |[A-Z]?[a-z])")


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    header: list[str]
    rows: list[Row]
    separator: str
    header_line: int

    def column(self, name: str) -> int:
        """Where the column called `name` stands. Spacing never matters, and case only to tell two apart."""
        places = [at for at, cell in enumerate(self.header) if cell == tidy_name(name)]
        places = places or [at for at, cell in enumerate(self.header) if same(cell, name)]
        if not places:
            raise CaseError(f'has no column "{name}"; {suggest(name, filter(None, self.header))}')
        if len(places) > 1:
            raise CaseError(f'has {len(places)} columns called "{name}"; rename one')
        return places[0]


def same(one: str, other: str) -> bool:
    return tidy_name(one).casefold() == tidy_name(other).casefold()


def read_table(text: str, column: str) -> Table:
    """The table whose header holds `column`. That name settles the separator and where the titles end."""
    if not text.strip():
        raise CaseError("is empty")
    tops = [(separator, row) for separator in _SEPARATORS for row in _top(text, separator)]
    if not tops:
        raise CaseError("is not a CSV file")
    separator, header = max(tops, key=lambda top: (any(same(cell, column) for cell in top[1].cells), len(top[1].cells)))
    width = len(header.cells)
    Table(header.cells, [], separator, header.line).column(column)
    rows = []
    for row in _rows(text, separator):
        if row.line <= header.line or row.cells == header.cells or _COMMENT.match(row.cells[0]):
            continue
        if len(row.cells) > width:
            raise CaseError(
                f"line {row.line} has {len(row.cells)} cells, but the header has {width}; "
                f'put quotes around any cell that holds a "{separator}"'
            )
        rows.append(Row(row.line, row.cells + [""] * (width - len(row.cells))))
    if not rows:
        raise CaseError("has no rows under its header")
    return Table(header.cells, rows, separator, header.line)


def _top(text: str, separator: str) -> list[Row]:
    rows = []
    try:
        for row in islice(_rows(text[:1_000_000], separator), _TITLE_ROWS):
            rows.append(row)
    except CaseError:
        pass  # With the wrong separator, quotes need not pair up.
    return rows


def _rows(text: str, separator: str) -> Iterator[Row]:
    """The rows that hold anything, without their empty cells at the end."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for raw in reader:
            cells = [tidy_name(cell) for cell in raw]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(reader.line_num, cells)
    except csv.Error as error:
        raise CaseError(f"line {reader.line_num}: {error}; is a quote left open?") from None
