"""The numbers in a table's column of values."""

import re
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from network import CaseError
from scenarios.files.series.columns import Table, once_per_table
from scenarios.files.series.missing_codes import about_possible_code, missing_codes
from scenarios.files.series.numerals import Numerals, Stored, decimal_mark, is_ambiguous, is_number
from scenarios.files.series.patterns import Mask, Places
from scenarios.files.series.series_keys import SeriesKeys
from scenarios.files.series.workbook import UNCALCULATED


@dataclass(frozen=True)
class ColumnNumbers:
    mark: str | None
    values: NDArray[np.float64]
    missing: Mask


@once_per_table
def numbers_in(table: Table, at: int, decimal: str | None) -> ColumnNumbers:
    cells = table.cells(at)
    numerals = Numerals(cells)
    if len(currencies := numerals.currencies()) > 1:
        raise CaseError(f'mixes {" and ".join(currencies)} in column "{table.header[at]}"; convert to one currency')
    mark = decimal or _mark(table, cells, numerals)
    values = numerals.read(mark or ".")
    if mark is None:
        values[numerals.patterns.where(lambda pattern: is_unsettled(pattern, table.separator))] = np.nan
    return ColumnNumbers(mark, values, numerals.patterns.where(_is_missing))


def _mark(table: Table, cells: list[str], numerals: Numerals) -> str | None:
    votes = numerals.votes()
    if len(votes) > 1:
        # A value that is repeated all through the file has one vote.
        return decimal_mark({cell for cell in cells if not isinstance(cell, Stored)})
    return next(iter(votes), None) or _mark_of_all_columns(table)


@once_per_table
def _mark_of_all_columns(table: Table) -> str | None:
    return decimal_mark(cell for column in table.columns for cell in islice(column(), 1000))


def is_unsettled(cell: str, separator: str) -> bool:
    """Commas between the cells make a point the decimal mark, unless other numbers say otherwise."""
    return is_ambiguous(cell) and ("," in cell or separator != ",")


def _is_missing(cell: str) -> bool:
    """Empty, or a sign such as "-" or "n/e". A garbled number is a fault, and no gap to fill."""
    if re.search(r"\d", cell):
        return cell.startswith("#DIV/0")
    return cell != UNCALCULATED and not is_number(cell)


class Values:
    """A row is known by its place in the table."""

    def __init__(self, table: Table, at: int, name: str, keys: SeriesKeys) -> None:
        self.table, self.at, self.name = table, at, name
        found = numbers_in(table, at, keys.decimal)
        self._codes = missing_codes(found.values, keys.missing)
        self._unscaled, self._stated = found.values, keys.missing is not None
        self.mark, self.missing = found.mark, found.missing | self._codes.sure
        with np.errstate(over="ignore", invalid="ignore"):
            self.numbers = np.where(self._codes.sure, np.nan, found.values * keys.scale)
        """Each row's value, or NaN if it has none."""

    def read(self, row: int) -> float:
        if np.isnan(number := self.numbers[row]):
            raise CaseError(self.fault(row))
        return float(number)

    def read_all(self, rows: range) -> NDArray[np.float64]:
        numbers = self.numbers[rows.start : rows.stop]
        if (unread := np.isnan(numbers)).any():
            raise CaseError(self.fault(rows[unread.argmax()]))
        return numbers

    def fault(self, row: int) -> str:
        cell, line = self.table.cell(row, self.at), self.table.lines[row]
        if cell == UNCALCULATED:
            return (
                f'line {line}: the formula in column "{self.name}" has no saved result; '
                "open the workbook in a spreadsheet and save it"
            )
        place = f'line {line}: "{cell}" in column "{self.name}"'
        if self._codes.sure[row]:
            return f"{place} stands for a missing value{'' if self._stated else ' (if not, set missing = [])'}"
        if self.mark is None and is_unsettled(cell, self.table.separator):
            return f'{place} may be decimals or thousands; set decimal = "." or ","'
        other = f' with "{self.mark}" as the decimal mark' if is_number(cell) else ""
        return f"{place} is not a number{other}" if cell else f"{place} is an empty cell"

    def about_codes(self, rows: Places) -> list[str]:
        """For the first of these rows whose value may be none."""
        return [
            about_possible_code(f'line {self.table.lines[row]}: "{self.table.cell(row, self.at)}"', self._unscaled[row])
            for row in rows[self._codes.possible[rows]][:1]
        ]

    def filter_between(self, one: int, other: int) -> str | None:
        """A `where` that would keep the first of two rows with the same time."""
        cells = zip(self.table.header, self.table.row(one).cells, self.table.row(other).cells, strict=True)
        for name, mine, theirs in cells:
            if name and mine != theirs and mine[:1].isalpha() and name != self.table.header[self.at]:
                key = name if name.isascii() and name.isidentifier() else f'"{name}"'
                return f'where = {{ {key} = "{mine}" }}'
        return None


@once_per_table
def holds_number(table: Table, at: int) -> Mask:
    """For each row, whether its cell is a number with either decimal mark."""
    return Numerals(table.cells(at)).patterns.where(is_number)
