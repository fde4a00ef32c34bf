"""Files with one price curve in each row: a set of forecasts, or a history with a row for each day."""

import re
from collections import Counter
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Literal

from network import CaseError
from network.schema import Number, Record, Text, about, number
from scenarios.files.series.numerals import decimal_mark, is_ambiguous, is_number, read_number
from scenarios.files.series.table import Row, grids
from scenarios.files.text import located

_LABEL = re.compile(r"|unnamed.*|#|n[or]\.?|id|index|row|run|sample|scenario|forecast|day|date|year|month", re.I)
_PERIOD = re.compile(r"hour|period|time|step", re.IGNORECASE)
_SUMMARY = re.compile(r"(grand )?total|sum|mean|average|min|max", re.IGNORECASE)


class CurveFile(Record):
    """A CSV file or workbook of curves. Titles, a header, and columns of labels at the left are optional."""

    file: Annotated[Text, about("The file.")]
    scale: Annotated[Number, about("Multiplies every value.")] = 1.0
    decimal: Annotated[Literal[".", ","] | None, about("The decimal mark.", absent="as the numbers show")] = None

    def read(self, periods: int, folder: Path = Path()) -> list[list[float]]:
        try:
            readings = sorted(grids(located(self.file, folder)), key=lambda grid: _fit(grid[1], periods), reverse=True)
            (separator, rows), others = readings[0], readings[1:2]
            if not separator and others and _fit(others[0][1], periods)[0]:
                raise CaseError("has several sheets of numbers; keep one")
            header, rows = _split(rows, periods)
            labels = _label_columns(header, rows, periods)
            _check_order(header, periods)
            return self._numbers(rows, labels, periods, separator)
        except CaseError as error:
            raise error.within(file=self.file) from None

    def _numbers(self, rows: list[Row], labels: int, periods: int, separator: str) -> list[list[float]]:
        mark = self.decimal or decimal_mark(cell for row in rows for cell in row.cells[labels:])

        def value(row: Row, place: int, cell: str) -> float:
            where = f'line {row.line}, period {place}: "{cell}"'
            if not mark and is_ambiguous(cell) and ("," in cell or separator != ","):
                raise CaseError(f'{where} may be decimals or thousands; set decimal to "." or ","')
            try:
                return number(cell if (read := read_number(cell, mark or ".")) is None else self.scale * read)
            except ValueError as error:
                raise CaseError(f"{where} {error if is_number(cell) else 'is not a number'}") from None

        for row in rows:
            if any(_SUMMARY.fullmatch(cell.rstrip(":.")) for cell in row.cells[:labels]):
                raise CaseError(f"line {row.line} looks like a summary of the other rows; delete it")
            if (count := max(0, len(row.cells) - labels)) != periods:
                turned = len(rows) == periods and "; if each column is one curve, transpose the table"
                raise CaseError(f"line {row.line} has {count} values, but the case has {periods} periods{turned or ''}")
        return [[value(row, place, cell) for place, cell in enumerate(row.cells[labels:], 1)] for row in rows]


def _fit(rows: list[Row], periods: int) -> tuple[int, int]:
    """How well a reading of the file makes rows of numbers."""
    counts = [sum(map(is_number, row.cells)) for row in rows[:200]]
    return sum(periods <= count <= periods + 3 for count in counts), sum(count > 1 for count in counts)


def _counts_up(cells: list[str]) -> bool:
    return any(cells == [str(first + step) for step in range(len(cells))] for first in (0, 1))


def _split(rows: list[Row], periods: int) -> tuple[Row | None, list[Row]]:
    """The header, if there is one, and the rows of data."""

    def is_data(row: Row) -> bool:
        numbers = sum(map(is_number, row.cells))
        return numbers == len(row.cells) or 2 * numbers >= max(periods, len(row.cells) - 1)

    first = next((at for at, row in enumerate(rows) if is_data(row)), len(rows))
    # Periods that are numbered make a header of numbers.
    if first < len(rows) - 1 and len(rows[first].cells) >= periods > 1 and _counts_up(rows[first].cells[-periods:]):
        first += 1
    header = rows[first - 1] if first else None
    data = [row for row in rows[first:] if not (header and row.cells == header.cells)]
    # Notes at the foot are one cell of text.
    while data and periods > 1 and len(data[-1].cells) == 1 and not re.match(r"[-+]?\d", data[-1].cells[0]):
        data.pop()
    if not data:
        raise CaseError(f"has no row of {periods} numbers, one for each period; for a column through time, name it")
    return header, data


def _check_order(header: Row | None, periods: int) -> None:
    """Sorting by name puts h10 before h2. A day may begin at any hour, though."""
    found = [re.fullmatch(r"\D*(\d+)(?::00)?", cell) for cell in header.cells[-periods:]] if header else []
    numbers = [int(match[1]) for match in found if match]
    falls = sum(after < before for before, after in pairwise(numbers))
    # Several plants' periods may stand side by side.
    if header and len(numbers) == periods and falls > periods // len(set(numbers)):
        raise CaseError(f"line {header.line}: the periods are not in order; sort the columns by time")


def _label_columns(header: Row | None, rows: list[Row], periods: int) -> int:
    """How many columns at the left name the rows. A column of numbers must show that it does."""
    width = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    names = header.cells if header and len(header.cells) == width else None
    if names and _PERIOD.fullmatch(names[0]):
        raise CaseError(f"has a row for each {names[0].lower()}, but needs one for each curve; transpose the table")
    for at in range(width):
        cells = [row.cells[at] for row in rows if at < len(row.cells)]
        spare = width - at > periods
        words = not any(map(is_number, cells)) and (spare or len(rows) > 1)
        counter = _counts_up(cells) and (spare or len(rows) > 3)
        if not (words or counter or (names and _LABEL.fullmatch(names[at]))):
            return at
    return width
