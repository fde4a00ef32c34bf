"""A CSV file or a workbook as rows of text cells."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from network import CaseError
from network.limits import MAX_SERIES_BYTES
from network.schema import tidy_name
from scenarios.files.series.workbook import Sheet, read_sheets
from scenarios.files.text import OLD_OFFICE, ZIP, decode, read_bytes

SEPARATORS = ";\t|,"


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]


def same(one: str, other: str) -> bool:
    return tidy_name(one).casefold() == tidy_name(other).casefold()


def contents(path: Path) -> str | list[Sheet]:
    """A file's text, or its sheets. The first bytes decide, since exports often carry the wrong ending."""
    data = read_bytes(path, MAX_SERIES_BYTES)
    if data.startswith((ZIP, OLD_OFFICE)):
        return read_sheets(data)
    text = decode(data)[0]
    if not text.strip():
        raise CaseError("is empty")
    if re.match(r"\s*<(\?xml|!doctype|html|table|meta|head)", text, re.IGNORECASE):
        raise CaseError("is a web page or XML, not a table; open it in a spreadsheet and save it as .xlsx or CSV")
    return text


def grids(path: Path) -> list[tuple[str, list[Row]]]:
    """Every plausible reading of a file, with its separator. A workbook gives each sheet in use, with ""."""
    read = contents(path)
    if not isinstance(read, str):
        if not (sheets := [("", rows) for sheet in read if (rows := list(sheet_rows(sheet)))]):
            raise CaseError("is empty")
        return sheets
    readings = []
    for separator in SEPARATORS:
        # With the wrong separator, quotes need not pair up.
        with suppress(CaseError):
            readings.append((separator, list(_rows(read, separator))))
    return readings or [(",", list(_rows(read, ",")))]


def sheet_rows(sheet: Sheet) -> Iterator[Row]:
    return _filled((line, list(cells)) for line, cells in enumerate(sheet.cells, 1))


def _rows(text: str, separator: str) -> Iterator[Row]:
    """The rows that hold anything, without their empty cells at the end."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        yield from _filled((reader.line_num, [tidy_name(cell) for cell in raw]) for raw in reader)
    except csv.Error as error:
        raise CaseError(f"line {reader.line_num}: {error}; is a quote left open?") from None


def _filled(lines: Iterable[tuple[int, list[str]]]) -> Iterator[Row]:
    for line, cells in lines:
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(line, cells)
