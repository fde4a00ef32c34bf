"""One CSV file of a PyPSA folder, as PyPSA writes it or as a spreadsheet saves it again."""

import math
import re
from collections import Counter
from pathlib import Path

import numpy as np

from network import CaseError
from network.limits import MAX_SERIES_BYTES
from scenarios.files.pypsa.attributes import Value
from scenarios.files.pypsa.model import Array
from scenarios.files.series.numerals import decimal_mark, is_ambiguous, is_number, read_number
from scenarios.files.series.table import SEPARATORS, Row, padded, text_rows
from scenarios.files.text import read_text

_FLAGS = {"true": True, "1": True, "1.0": True, "false": False, "0": False, "0.0": False}
_SPECIAL = {"": math.nan, "nan": math.nan, "inf": math.inf, "+inf": math.inf, "-inf": -math.inf}


class CsvFile:
    """A header, and rows that are as wide as it. The first column is the index."""

    def __init__(self, path: Path) -> None:
        self.name = path.name
        try:
            text, self.encoding = read_text(path, MAX_SERIES_BYTES)
            # The line stays, empty, so that the others keep their numbers.
            text = re.sub(r'\A"?sep=."?(?=\n)', "", text)
            self._separator = _separator(text)
            rows = list(text_rows(text, self._separator))
        except CaseError as error:
            raise self.fault(error.cause) from None
        if not rows:
            raise self.fault("is empty")
        self.header = rows[0].cells
        self._check_shape(rows, text)
        self.rows = [Row(row.line, padded(row.cells, len(self.header))) for row in rows[1:]]
        self._mark = "." if self._separator == "," else decimal_mark(c for row in self.rows for c in row.cells[1:])

    def fault(self, cause: str) -> CaseError:
        return CaseError(cause, entry=self.name)

    def column(self, name: str) -> int | None:
        """Where an attribute stands."""
        return next((at for at, cell in enumerate(self.header) if cell.casefold() == name), None)

    def value(self, row: Row, at: int, like: Value | None) -> Value | None:
        """A cell as a value of the same type as `like`, or as text. None if it is empty."""
        cell = row.cells[at]
        if not cell:
            return None
        if isinstance(like, bool):
            if cell.casefold() not in _FLAGS:
                raise self._bad_cell(row, at, "must be True or False")
            return _FLAGS[cell.casefold()]
        if isinstance(like, float):
            number = self.number(row, at)
            return None if math.isnan(number) else number
        return cell

    def number(self, row: Row, at: int) -> float:
        """NaN if the cell is empty."""
        cell = row.cells[at]
        if cell.casefold() in _SPECIAL:
            return _SPECIAL[cell.casefold()]
        against_the_mark = self._mark == "." and re.fullmatch(r"-?\d+,\d{3}", cell)
        if against_the_mark or (self._mark is None and is_ambiguous(cell)):
            raise self._bad_cell(row, at, "may hold decimals or thousands; save the file with commas and points")
        number = read_number(cell, self._mark or ".")
        if number is None and is_number(cell):
            raise self._bad_cell(row, at, f'has another decimal mark than the "{self._mark}" of this file')
        if number is None:
            raise self._bad_cell(row, at, "must be a number")
        return number

    def numbers(self, at: int) -> Array:
        cells = [row.cells[at] for row in self.rows]
        if self._mark == "." and re.fullmatch(r"[-+.\de]*", "".join(cells), re.ASCII):
            try:
                return np.array(cells, dtype=float)
            except ValueError:
                pass
        return np.array([self.number(row, at) for row in self.rows])

    def _bad_cell(self, row: Row, at: int, cause: str) -> CaseError:
        return self.fault(f'line {row.line}, column "{self.header[at]}": "{row.cells[at][:40]}" {cause}')

    def _check_shape(self, rows: list[Row], text: str) -> None:
        if twice := [name for name, count in Counter(filter(None, self.header)).items() if count > 1]:
            raise self.fault(f'has two columns called "{twice[0]}"')
        unnamed = [at for at, name in enumerate(self.header) if at and not name]
        for row in rows[1:]:
            if len(row.cells) > len(self.header) or any(row.cells[at : at + 1] not in ([], [""]) for at in unnamed):
                raise self.fault(f"line {row.line} has a cell without a header; the header must be the first row")
        last = text.rpartition("\n")[2]
        if last.strip() and last.count(self._separator) < len(self.header) - 1:
            raise self.fault(f"ends within line {rows[-1].line}; the file is cut short")


def _separator(text: str) -> str:
    """The one that the header has most of, outside quotes."""
    header = re.sub(r'"[^"]*"', "", text.lstrip("\n ").partition("\n")[0])
    return max(reversed(SEPARATORS), key=header.count)
