"""A row's time as one text, from the columns of its date, time of day and clock."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from network import CaseError
from scenarios.files.series.columns import Table, once_per_table
from scenarios.files.series.hour_numbers import number_column
from scenarios.files.series.time_columns import date_columns, is_clock, is_not_start
from scenarios.files.series.timestamps import (
    Cells,
    with_plain_intervals,
)

_MIDNIGHT = re.compile(r"[T ](?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? ?AM)$", re.IGNORECASE)


@dataclass(frozen=True)
class StampColumns:
    """Where a row has its date, and beside that its time of day or period number, and the name of its clock."""

    date: int
    clock: int | None
    number: int | None
    zone: int | None

    @property
    def beside(self) -> int | None:
        return self.number if self.clock is None else self.clock


def hour_columns(
    table: Table, at: int, others: Sequence[int], repeated: bool, name: str | None
) -> tuple[int | None, int | None]:
    """The column of clock times beside the dates, or else the one of hour numbers."""
    first = table.top[0].cells
    if name:
        named = table.column(name)
        return (named, None) if is_clock(first[named]) else (None, named)
    if not repeated:
        later = (c for c in others if c > at and is_clock(first[c]) and _plain(first[c]))
        return None if ":" in first[at] else next(later, None), None
    clock = next((c for c in others if is_clock(first[c])), None)
    return clock, number_column(table, others) if clock is None else None


def _plain(clock: str) -> bool:
    """Beside dates that do not repeat, 1-2 may be anything."""
    return ":" in clock or re.fullmatch(r"\d\d - \d\d", clock) is not None


@once_per_table
def repeated_days(table: Table, at: int) -> list[str] | None:
    """Each row's date, if the column holds only days and some day has several rows."""
    known: dict[str, str] = {}
    days = []
    for cell in table.columns[at]():
        if cell not in known:
            day = known[cell] = _MIDNIGHT.sub("", cell)
            if ":" in day or (len(day) > 10 and re.search(r"\d{4}.* \d\d?(\.\d\d)*$", day)):
                return None
        days.append(known[cell])
    distinct = set(known.values())
    return days if "" in distinct or len(distinct) < len(days) else None


def column_of_starts(table: Table, others: Sequence[int]) -> int | None:
    """A column of full times, as some exports have beside the trading day."""
    for at in date_columns(table):
        if at in others and not is_not_start(table.name(at)) and repeated_days(table, at) is None:
            return at if ":" in table.top[0].cells[at] else None
    return None


def row_dates(table: Table, columns: StampColumns) -> Cells:
    dates = list(repeated_days(table, columns.date) or table.columns[columns.date]())
    if "" in dates:
        beside = None if columns.beside is None else table.cells(columns.beside)
        for row in (row for row, date in enumerate(dates) if not date):
            # A spreadsheet writes a merged date cell only once.
            if not (row and beside and beside[row]):
                raise CaseError(
                    f'line {table.lines[row]} has no date in column "{table.header[columns.date]}"; '
                    "add it, or delete the row"
                )
            dates[row] = dates[row - 1]
    return Cells(dates, table.lines)


def row_stamps(table: Table, columns: StampColumns) -> Cells:
    """Each row's date, time of day and clock as one text."""
    parts = [row_dates(table, columns).texts]
    if columns.clock is not None:
        clocks = table.cells(columns.clock)
        spaced = {clock: re.sub(r"^(\d\d?) ?- ?", r"\1 - ", clock) for clock in set(clocks)}
        parts.append([spaced[clock] for clock in clocks])
    if columns.zone is not None:
        parts.append(table.cells(columns.zone))
    texts = list(map(" ".join, zip(*parts, strict=True))) if len(parts) > 1 else parts[0]
    return with_plain_intervals(Cells(texts, table.lines))
