"""A table that was found in a file, and the numbers in its columns."""

from dataclasses import dataclass

import numpy as np

from network import CaseError
from scenarios.files.series.columns import Table, once_per_table
from scenarios.files.series.folder import Folder
from scenarios.files.series.missing_codes import missing_codes
from scenarios.files.series.numerals import is_number
from scenarios.files.series.table import Row
from scenarios.files.series.values import is_unsettled, numbers_in
from scenarios.files.tables.finding import commented_rows, find_table, numbered_rows
from scenarios.files.tables.keys import RowKeys
from scenarios.files.text import located


@dataclass(frozen=True)
class Listing:
    """A row is known by its place in `rows`, and its `line` is the number that a spreadsheet shows."""

    keys: RowKeys
    table: Table
    rows: list[Row]
    comments: list[Row]
    """The further rows that begin with "#"."""

    @property
    def label(self) -> str:
        return self.keys.file + (f', sheet "{self.table.sheet}"' if self.table.sheet else "")

    def column(self, header: str) -> int:
        try:
            return self.table.column(header)
        except CaseError as error:
            raise CaseError(f"{self.label} {error.cause}") from None

    def address(self, place: int, *headers: str) -> str:
        """As in: units.csv, row 7, column "Pmax"."""
        row = f"{self.label}, row {self.rows[place].line}"
        names = " and ".join(f'"{header}"' for header in dict.fromkeys(headers))
        if not names:
            return row
        return f"{row}, {'column' if len(set(headers)) == 1 else 'columns'} {names}"


def open_listing(keys: RowKeys, headers: list[str], folder: Folder) -> Listing:
    try:
        document = folder.document(located(keys.file, folder.path))
        table = find_table(document, headers, keys.sheet)
        return Listing(keys, table, numbered_rows(table, document.text), commented_rows(table, document))
    except CaseError as error:
        joint = ", " if error.cause.startswith(("line", "row")) else " "
        raise CaseError(f"{keys.file}{joint}{error.cause}", field="rows") from None


class Numbers:
    """A column's cells as numbers, less any of the `suffixes` such as "%" that follows them."""

    def __init__(self, listing: Listing, at: int, suffixes: tuple[str, ...] = ()) -> None:
        self._table, self._at = _without_suffixes(listing.table, at, suffixes), at
        try:
            found = numbers_in(self._table, at, listing.keys.decimal)
        except CaseError as error:
            raise CaseError(f"{listing.label} {error.cause}") from None
        self._mark, self._values = found.mark, found.values.tolist()
        self._codes = missing_codes(found.values, listing.keys.missing).sure
        self._stated = listing.keys.missing is not None

    def read(self, place: int) -> float | None:
        """None for a number that is stated to stand for an empty cell. Raises `ValueError` for what is no number."""
        value: float = self._values[place]
        if self._codes[place]:
            if self._stated:
                return None
            raise ValueError(f"may stand for an empty cell; set rows.missing = [{value:.12g}], or [] if it does not")
        if not np.isnan(value):
            return value
        cell = self._table.cell(place, self._at)
        if self._mark is None and is_unsettled(cell, self._table.separator):
            raise ValueError('may be decimals or thousands; set rows.decimal = "." or ","')
        raise ValueError("is not a number" + (f' with "{self._mark}" as the decimal mark' if is_number(cell) else ""))


@once_per_table
def _without_suffixes(table: Table, at: int, suffixes: tuple[str, ...]) -> Table:
    def bare(cell: str) -> str:
        return next((cell.removesuffix(suffix).rstrip() for suffix in suffixes if cell.endswith(suffix)), cell)

    cells = table.cells(at)
    if not any(cell.endswith(suffixes) for cell in cells):
        return table
    return table.with_cells(at, list(map(bare, cells)))
