"""The rows under a header, read into columns."""

import re
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, dropwhile, islice

import numpy as np

from network import CaseError
from network.limits import MAX_SERIES_CELLS
from scenarios.files.series.columns import Table, pack, packed_column
from scenarios.files.series.margins import is_rule
from scenarios.files.series.numerals import is_number
from scenarios.files.series.table import RawRow, Row, padded, tidied
from scenarios.files.series.timestamps import is_timestamp

# Not "#N/A" or "#DIV/0!": those are values that a spreadsheet failed to compute.
COMMENT = re.compile(r"#(?: |[A-Z]?[a-z])")
_BATCH_ROWS = 500


def with_sheet_rows(table: Table, header: Row, rows: Iterable[Row]) -> Table:
    under = (row for row in rows if row.line > header.line and _is_data(row.cells, header))
    return table.with_rows([Row(row.line, padded(row.cells, len(table.header))) for row in under])


def with_text_rows(table: Table, header: Row, rows: Iterator[RawRow]) -> Table:
    """Reads a batch of rows at a time, so that the cells of a long file never exist all at once."""
    width = len(table.header)
    rows = dropwhile(lambda row: row[0] <= header.line, rows)
    lines = array("q")
    parts: list[list[str]] = [[] for _ in range(width)]
    while batch := list(islice(rows, _BATCH_ROWS)):
        columns = _packed_columns(batch, width)
        # The first column and the rows' lengths clear nearly every batch, without a look at each row.
        firsts = f"\0{columns[0]}\0"
        suspect = any(sign in firsts for sign in ("\0\0", "\0#", f"\0{header.cells[0]}\0"))
        if suspect or any(column.strip("\0") for column in columns[width:]):
            batch = [row for row in batch if _is_text_data(row, header, table)]
            columns = _packed_columns(batch, width)
        if batch:
            lines.extend([line for line, _ in batch])
            for part, column in zip(parts, columns, strict=False):
                part.append(column)
        if len(lines) * width > MAX_SERIES_CELLS:
            raise CaseError(f"is past the size limit of {MAX_SERIES_CELLS:,} cells; keep only the columns in use")
    return replace(table, lines=np.array(lines, np.int64), columns=[packed_column(part) for part in parts])


def _packed_columns(batch: list[RawRow], width: int) -> list[str]:
    """The columns under the header, and one more with all that stands beyond it, if anything does."""
    rows = [cells for _, cells in batch]
    if set(map(len, rows)) != {width}:
        rows = [[*padded(cells, width), "".join(cells[width:])] for cells in rows]
        width += 1
    cells = list(chain.from_iterable(rows))
    return [pack(cells[at::width]) for at in range(width)]


def evenly_wide(rows: Iterator[RawRow], header: Row) -> Iterator[RawRow]:
    """Rows that were split at spaces, where an empty cell leaves no trace. Words of another width are a note."""
    width = len(header.cells)
    for line, cells in rows:
        if len(cells) != width and cells and line > header.line:
            if cells[0].lstrip("-+")[:1].isdigit() and any(map(is_number, cells)):
                raise CaseError(
                    f"line {line} has {len(cells)} cells between its spaces, but the header has {width}; "
                    'write "-" in each empty cell, and put quotes around any that holds a space'
                )
            if len(cells) > width or not is_timestamp(cells[0]):
                cells = [" ".join(cells)]
        yield line, cells


def _is_text_data(row: RawRow, header: Row, table: Table) -> bool:
    line, cells = row[0], tidied(row[1])
    if not _is_data(cells, header):
        return False
    if len(cells) > len(table.header) and not is_rule(cells):
        raise CaseError(
            f"line {line} has {len(cells)} cells, but the header has {len(table.header)}; "
            f'put quotes around any cell that holds a "{table.separator}"'
        )
    return True


def _is_data(cells: list[str], header: Row) -> bool:
    return bool(cells) and cells != header.cells and not COMMENT.match(cells[0])
