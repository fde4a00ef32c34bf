"""Which rows of a table are data, and which columns tell when each applies."""

import re
from dataclasses import replace

from network import CaseError
from scenarios.files.series.headers import Table
from scenarios.files.series.numerals import is_number
from scenarios.files.series.numeric_dates import with_dates_written_out
from scenarios.files.series.table import Row
from scenarios.files.series.timestamps import is_timestamp

_CLOCK = re.compile(
    r"\d\d?:\d\d(:\d\d)?( ?[ap]m)?( - .*| ?[-\u2013] ?\d\d?:\d\d(:\d\d)?)?|\d\d? ?[-\u2013] ?\d\d?", re.IGNORECASE
)
_SUMMARY = re.compile(r"(grand )?total|sum|summe|gesamt|i alt|mean|average|mittelwert|min|max", re.IGNORECASE)
_TIME = re.compile("time|date|utc", re.IGNORECASE)
_TIME_ABROAD = re.compile(r"datum|dato|zeit|\btid|aika|päivä|fecha|\b(day|tag|dag)\b", re.IGNORECASE)


def is_clock(cell: str) -> bool:
    return _CLOCK.fullmatch(cell) is not None


def date_columns(table: Table) -> list[int]:
    top = table.rows[:10]
    return [at for at in range(len(table.header)) if any(is_timestamp(row.cells[at]) for row in top)]


def with_time_column(table: Table, values: int, name: str | None) -> tuple[Table, int | None]:
    """The column of dates, and the table with them as text even if the file has numbers there."""
    dated = date_columns(table)
    if name:
        at = table.column(name)
        return (table if at in dated else with_dates_written_out(table, at) or table), at
    if dated:
        return table, dated[0]
    for at, header in enumerate(table.header):
        named = _TIME.search(header) or (table.sheet and _TIME_ABROAD.search(header))
        if named and at != values and (written := with_dates_written_out(table, at)):
            return written, at
    return table, None


def rows_in_order(table: Table, values: int, unbroken: bool) -> list[Row]:
    """The rows of a file without dates, unless something suggests that they are not the periods in order."""
    table = _without_units(table, values)
    first, others = table.rows[0], [at for at in range(len(table.header)) if at != values]
    for at in others:
        name, cell = table.header[at], first.cells[at]
        unread = re.search(r"\d\D+\d", cell) and not is_number(cell)
        if unread or (_TIME.search(name) and cell not in ("0", "1")):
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


def _without_units(table: Table, values: int) -> Table:
    """Without dates, only brackets or a repeated name tell a second header row from a missing value."""
    first = table.rows[0]
    unit = re.fullmatch(r"[\[(]\D+[\])]", first.cells[values]) or first.cells[values] == table.header[values]
    if unit and len(table.rows) > 1 and not is_number(first.cells[values]):
        return replace(table, rows=table.rows[1:], header_line=first.line)
    return table


def dated_rows(table: Table, at: int, values: int) -> list[Row]:
    """The rows less the units under the header, and the labelled totals or credits at the foot."""

    def is_data(place: int) -> bool:
        cells = table.rows[place].cells
        if not cells[at]:
            return is_number(cells[values])
        return bool(re.match(r"\d|\w{3,9} \d", cells[at])) or is_timestamp(cells[at])

    places = range(len(table.rows))
    first = next(filter(is_data, places), 0)
    return table.rows[first : next(filter(is_data, reversed(places)), places[-1]) + 1]
