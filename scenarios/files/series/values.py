"""The numbers in a table's column of values."""

import re

from network import CaseError
from scenarios.files.series.headers import Table
from scenarios.files.series.numerals import decimal_mark, is_ambiguous, is_number, read_number
from scenarios.files.series.table import Row
from scenarios.files.series.workbook import UNCALCULATED


class Values:
    def __init__(self, table: Table, at: int, name: str, decimal: str | None, scale: float) -> None:
        self.table, self.at, self.name, self.scale = table, at, name, scale
        self.mark = (
            decimal
            or decimal_mark({row.cells[at] for row in table.rows})
            or decimal_mark(cell for row in table.rows[:1000] for cell in row.cells)
        )

    def is_missing(self, row: Row) -> bool:
        """Empty, or a sign such as "-" or "n/e". A garbled number is a fault, and no gap to fill."""
        cell = row.cells[self.at]
        return cell != UNCALCULATED and (cell.startswith("#DIV/0") or not re.search(r"\d", cell))

    def read(self, row: Row) -> float:
        cell = row.cells[self.at]
        # Commas between the cells make a point the decimal mark, unless other numbers say otherwise.
        if self.mark is None and is_ambiguous(cell) and ("," in cell or self.table.separator != ","):
            raise CaseError(f'{self._place(row)} may be decimals or thousands; set decimal = "." or ","')
        if (number := read_number(cell, self.mark or ".")) is None:
            raise CaseError(self.fault(row))
        return number * self.scale

    def fault(self, row: Row) -> str:
        cell = row.cells[self.at]
        if cell == UNCALCULATED:
            return (
                f'line {row.line}: the formula in column "{self.name}" has no saved result; '
                "open the workbook in a spreadsheet and save it"
            )
        other = f' with "{self.mark}" as the decimal mark' if is_number(cell) else ""
        return f"{self._place(row)} is not a number{other}" if cell else f"{self._place(row)} is an empty cell"

    def filter_between(self, one: Row, other: Row) -> str | None:
        """A `where` that would keep the first of two rows with the same time."""
        for name, mine, theirs in zip(self.table.header, one.cells, other.cells, strict=True):
            if name and mine != theirs and mine[:1].isalpha() and name != self.table.header[self.at]:
                key = name if name.isascii() and name.isidentifier() else f'"{name}"'
                return f'where = {{ {key} = "{mine}" }}'
        return None

    def _place(self, row: Row) -> str:
        return f'line {row.line}: "{row.cells[self.at]}" in column "{self.name}"'
