"""A text file, a workbook or a web page as rows of text cells."""

import csv
import io
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

from network import CaseError
from network.limits import MAX_SERIES_ROWS
from network.schema import tidy_name
from scenarios.files.series.spaces import SPACINGS, split_at_spaces
from scenarios.files.series.web_page import is_markup, read_tables
from scenarios.files.series.workbook import Sheet, read_sheets
from scenarios.files.text import OLD_OFFICE, ZIP, decode

SEPARATORS = ";\t|,"
RawRow = tuple[int, list[str]]
"""A line number, and the cells as they were typed."""


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]


def same(one: str, other: str) -> bool:
    return tidy_name(one).casefold() == tidy_name(other).casefold()


def parse(data: bytes) -> str | list[Sheet]:
    """A file's text, or its sheets. The first bytes decide, since exports often carry the wrong ending."""
    if data.startswith((ZIP, OLD_OFFICE)):
        return read_sheets(data)
    text = decode(data)[0]
    if not text.strip():
        raise CaseError("is empty")
    if is_markup(text):
        return read_tables(text)
    if (lines := text.count("\n")) > MAX_SERIES_ROWS:
        raise CaseError(f"has {lines:,} lines, past the limit of {MAX_SERIES_ROWS:,}; keep only the rows in use")
    return text


def sheet_rows(sheet: Sheet) -> Iterator[Row]:
    return _filled((line, _trimmed(list(cells))) for line, cells in enumerate(sheet.cells, 1))


def text_rows(text: str, separator: str) -> Iterator[Row]:
    """The rows that hold anything, without their empty cells at the end."""
    return _filled((line, tidied(cells)) for line, cells in raw_rows(text, separator))


def raw_rows(text: str, separator: str) -> Iterator[RawRow]:
    if separator in SPACINGS:
        yield from ((line, split_at_spaces(cells, separator)) for line, cells in enumerate(_lines(text), 1))
        return
    reader = csv.reader(_lines(text), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            yield reader.line_num, cells
    except csv.Error as error:
        raise CaseError(f"line {reader.line_num}: {error}; is a quote left open?") from None


def tidied(cells: list[str]) -> list[str]:
    return _trimmed([tidy_name(cell) for cell in cells])


def padded(cells: list[str], width: int) -> list[str]:
    return cells[:width] + [""] * (width - len(cells))


def _lines(text: str) -> Iterator[str]:
    # StringIO takes four bytes for each letter, so it gets the text in pieces.
    def pieces() -> Iterator[str]:
        first = 0
        while first < len(text):
            end = text.find("\n", first + 65_536) + 1 or len(text)
            yield text[first:end]
            first = end

    return chain.from_iterable(map(io.StringIO, pieces()))


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _filled(lines: Iterable[RawRow]) -> Iterator[Row]:
    return (Row(line, cells) for line, cells in lines if cells)
