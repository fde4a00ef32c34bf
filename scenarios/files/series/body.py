"""The rows under a header, read into columns."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, dropwhile, islice, repeat, zip_longest

import numpy as np

from network import CaseError
from network.limits import MAX_SERIES_CELLS
from scenarios.files.series.columns import Table, pack, packed_column, unpack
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
    lines: list[int] = []
    parts: list[list[str]] = [[] for _ in range(width)]
    while batch := list(islice(rows, _BATCH_ROWS)):
        if not (batch := _data_rows(batch, header, table)):
            continue
        lines += [line for line, _ in batch]
        if len(lines) * width > MAX_SERIES_CELLS:
            raise CaseError(f"is past the size limit of {MAX_SERIES_CELLS:,} cells; keep only the columns in use")
        columns = zip_longest(*[cells for _, cells in batch], fillvalue="")
        for column, cells in zip(parts, chain(columns, repeat([""] * len(batch))), strict=False):
            column.append(pack(cells))
    return replace(table, lines=np.array(lines, np.int64), columns=[packed_column(column) for column in parts])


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


def _data_rows(batch: list[RawRow], header: Row, table: Table) -> list[RawRow]:
    width, kept = len(table.header), []
    firsts = unpack(pack([cells[0] if cells else "" for _, cells in batch]))
    for row, first in zip(batch, firsts, strict=True):
        line, cells = row
        # The first cell and the length clear nearly every row, without a look at its other cells.
        if not first or first[0] == "#" or first == header.cells[0] or (len(cells) > width and any(cells[width:])):
            cells = tidied(cells)
            if not _is_data(cells, header):
                continue
            if len(cells) > width and not is_rule(cells):
                raise CaseError(
                    f"line {line} has {len(cells)} cells, but the header has {width}; "
                    f'put quotes around any cell that holds a "{table.separator}"'
                )
        kept.append(row)
    return kept


def _is_data(cells: list[str], header: Row) -> bool:
    return bool(cells) and cells != header.cells and not COMMENT.match(cells[0])
