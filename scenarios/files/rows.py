"""Which rows of a table are data, and when each applies."""

import re
from collections.abc import Sequence
from datetime import datetime

from network import CaseError
from scenarios.files.numerals import is_number
from scenarios.files.table import Row, Table
from scenarios.files.timestamps import Cell, is_timestamp, is_zone

_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d)?( ?[ap]m)?( - .*)?|\d\d - \d\d", re.IGNORECASE)
_SUMMARY = re.compile(r"(grand )?total|sum|summe|gesamt|i alt|mean|average|mittelwert|min|max", re.IGNORECASE)


def time_column(table: Table) -> int | None:
    """The first column that holds dates."""
    top = table.rows[:10]
    return next((at for at in range(len(table.header)) if any(is_timestamp(row.cells[at]) for row in top)), None)


def rows_in_order(table: Table, values: int, unbroken: bool) -> list[Row]:
    """The rows of a file without dates, unless something suggests that they are not the periods in order."""
    first, others = table.rows[0], [at for at in range(len(table.header)) if at != values]
    for at in others:
        name, cell = table.header[at], first.cells[at]
        unread = re.search(r"\d\D+\d", cell) and not is_number(cell)
        if unread or (re.search("time|date|utc", name, re.IGNORECASE) and cell not in ("0", "1")):
            raise CaseError(
                f'has no column of dates and times such as 2017-01-19 00:00; column "{name}" begins "{cell}". '
                "Write full dates there, or delete it to take the rows in order"
            )
    counters = [at for at in others if first.cells[at] in ("0", "1")][:1]
    for line, row in enumerate(table.rows, table.header_line + 1):
        uncounted = any(not is_number(row.cells[at]) for at in counters)
        if uncounted or any(_SUMMARY.fullmatch(row.cells[at].rstrip(":.")) for at in others):
            raise CaseError(f"line {row.line} looks like a total, not a period; delete it")
        if unbroken and not counters and row.line != line:
            raise CaseError(f"line {line} is empty, and without times that may be a missing value")
    return table.rows


def dated_rows(table: Table, at: int, values: int, with_zone: bool) -> tuple[list[Row], tuple[Cell, ...], str]:
    """The data rows, the text that gives each one's time, and the headers that this text stands under."""

    def is_data(row: Row) -> bool:
        # Units under the header, and labelled totals or credits at the foot, are not.
        date = row.cells[at]
        return bool(re.match(r"\d|\w{3,9} \d", date)) if date else is_number(row.cells[values])

    places = [place for place, row in enumerate(table.rows) if is_data(row)]
    rows = table.rows[places[0] : places[-1] + 1] if places else table.rows
    after = [column for column in range(at + 1, len(table.header)) if column != values]
    clock = [] if ":" in rows[0].cells[at] else [c for c in after if _CLOCK.fullmatch(rows[0].cells[c])][:1]
    zone = [column for column in after if with_zone and is_zone(rows[0].cells[column])][:1]
    cells, date = [], ""
    for row in rows:
        # A spreadsheet writes a merged date cell only once.
        date = row.cells[at] or (date if any(row.cells[column] for column in clock) else "")
        if not date:
            raise CaseError(f'line {row.line} has no date in column "{table.header[at]}"; add it, or delete the row')
        cells.append((row.line, " ".join([date, *(row.cells[column] for column in (*clock, *zone))])))
    if not clock and len({text for _, text in cells}) < len(cells) and all(len(text) <= 10 for _, text in cells):
        raise CaseError(
            f'repeats dates in column "{table.header[at]}", and has no times such as 00:00 beside them; '
            "add times, or choose rows with where"
        )
    return rows, tuple(cells), " ".join(table.header[column] for column in (at, *clock))


def existing(
    times: Sequence[datetime | None], rows: Sequence[Row], cells: Sequence[Cell], values: int, zone: str
) -> list[tuple[datetime, Row]]:
    """Each row with its time. An export may keep a row for the hour that the clocks skip, if it is empty."""
    for time, row, (line, text) in zip(times, rows, cells, strict=True):
        if time is None and (is_number(row.cells[values]) or not any(times)):
            raise CaseError(
                f'line {line}: "{text}" does not exist in {zone}, as the clocks change; '
                "set timezone to the file's own clock"
            )
    return [(time, row) for time, row in zip(times, rows, strict=True) if time is not None]
