"""A series that a case takes from a CSV file."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal

from network import CaseError
from network.errors import suggest
from network.horizon import Timezone
from network.limits import MAX_SERIES_BYTES
from network.schema import Flag, Number, Record, Text, about
from scenarios.files.numerals import decimal_mark, is_number, read_number
from scenarios.files.rows import dated_rows, existing, rows_in_order, time_column
from scenarios.files.table import Row, Table, read_table, same
from scenarios.files.text import read_text
from scenarios.files.timestamps import read_times, zone_in_header
from scenarios.files.window import Window, cut


class Folder:
    """Where a case's files are. Its series often share one file, which is then parsed once."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.times = cache(read_times)
        self._tables: dict[Path, Table] = {}

    def table(self, file: Path, column: str) -> Table:
        if file not in self._tables or column not in self._tables[file].header:
            self._tables[file] = read_table(read_text(file, MAX_SERIES_BYTES)[0], column)
        return self._tables[file]


class SeriesFile(Record):
    """A column of a CSV file."""

    file: Annotated[Text, about("The file, relative to the case file.")]
    column: Annotated[Text, about("The header of the column of values.")]
    scale: Annotated[Number, about("Multiplies every value.")] = 1.0
    where: Annotated[
        dict[str, Any] | None,
        about('Keeps the rows with these cells, as in `{ PriceArea = "DK1" }`.', absent="all rows"),
    ] = None
    time_column: Annotated[
        Text | None, about("The header of the column of times.", absent="the first that holds dates")
    ] = None
    timezone: Annotated[
        Timezone | None,
        about("The clock of times without an offset.", absent="as the header says, else the case's"),
    ] = None
    day_first: Annotated[Flag | None, about("Whether 01/02/2017 is 1 February.", absent="as the other dates show")] = (
        None
    )
    decimal: Annotated[Literal[".", ","] | None, about("The decimal mark.", absent="as the other numbers show")] = None

    def path(self, folder: Path) -> Path:
        return folder / Path(self.file.replace("\\", "/")).expanduser()

    def read(self, folder: Folder, window: Window) -> tuple[datetime | None, list[float]]:
        """When the values begin, if the file has times, and the values."""
        try:
            table = self._filtered(folder.table(self.path(folder.path), self.column))
            value = self._reader(table)
            values = table.column(self.column)
            at = table.column(self.time_column) if self.time_column else time_column(table)
            if at is None:
                return None, [value(row) for row in rows_in_order(table, values, unbroken=not self.where)]
            rows, cells, header = dated_rows(table, at, values, with_zone=self.timezone is None)
            zone = self.timezone or zone_in_header(header) or window.timezone
            times = folder.times(cells, zone, self.day_first)
            return cut(existing(times, rows, cells, values, zone), window, value)
        except CaseError as error:
            joint = ", " if error.cause.startswith("line") else " "
            raise CaseError(f"{self.file}{joint}{error.cause}") from None

    def _filtered(self, table: Table) -> Table:
        for name, wanted in (self.where or {}).items():
            at = table.column(name)
            rows = [row for row in table.rows if same(row.cells[at], str(wanted))]
            if not rows:
                present = dict.fromkeys(row.cells[at] for row in table.rows[:1000] if row.cells[at])
                raise CaseError(f'has no row where {name} is "{wanted}"; {suggest(str(wanted), present)}')
            table = replace(table, rows=rows)
        return table

    def _reader(self, table: Table) -> Callable[[Row], float]:
        at = table.column(self.column)
        mark = (
            self.decimal
            or decimal_mark({row.cells[at] for row in table.rows})
            or decimal_mark(cell for row in table.rows[:1000] for cell in row.cells)
        )

        def value(row: Row) -> float:
            cell = row.cells[at]
            where = f'line {row.line}: "{cell}" in column "{self.column}"'
            # Commas between the cells make a point the decimal mark, unless other numbers say otherwise.
            if mark is None and is_number(cell) and ("," in cell or ("." in cell and table.separator != ",")):
                raise CaseError(f'{where} may be decimals or thousands; set decimal = "." or ","')
            if (number := read_number(cell, mark or ".")) is None:
                other = f' with "{mark}" as the decimal mark' if is_number(cell) else ""
                raise CaseError(f"{where} is not a number{other}" if cell else f"{where} is an empty cell")
            return number * self.scale

        return value
