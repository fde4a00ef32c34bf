"""Which rows of a table are data, and which columns tell when each applies."""

import re

import numpy as np

from network import CaseError
from scenarios.files.series.columns import Table, once_per_table
from scenarios.files.series.date_parts import with_dates_from_parts
from scenarios.files.series.numerals import is_number
from scenarios.files.series.numeric_dates import is_numeric_date, run_like_times, with_dates_written_out
from scenarios.files.series.patterns import Mask, Patterns
from scenarios.files.series.timestamps import is_timestamp
from scenarios.files.series.values import holds_number

_CLOCK = re.compile(
    r"\d\d?:\d\d(:\d\d)?( ?[ap]m)?( - .*| ?[-\u2013] ?\d\d?:\d\d(:\d\d)?)?|\d\d? ?[-\u2013] ?\d\d?", re.IGNORECASE
)
_SUMMARY = re.compile(r"(grand )?total|sum|summe|gesamt|i alt|mean|average|mittelwert|min|max", re.IGNORECASE)
_TIME = re.compile("time|date|utc", re.IGNORECASE)
_TIME_ABROAD = re.compile(r"datum|dato|zeit|\btid|aika|päivä|fecha|\b(day|tag|dag)\b", re.IGNORECASE)
_END = re.compile(r"(?<![A-Za-z])(?i:end|ende|ending|bis|to|til|slut|stop)(?![a-z])|(?<=[a-z])(?:End|To)(?![a-z])")
_START = re.compile(r"start|begin|from|von|fra\b", re.IGNORECASE)
_ISSUED = re.compile(r"publish|creat|updat|issue|modif|export", re.IGNORECASE)


def is_end(header: str) -> bool:
    return bool(_END.search(header)) and not _START.search(header)


def is_issue_time(header: str) -> bool:
    return bool(_ISSUED.search(header))


def is_not_start(header: str) -> bool:
    return is_end(header) or is_issue_time(header)


def is_clock(cell: str) -> bool:
    return _CLOCK.fullmatch(cell) is not None


@once_per_table
def date_columns(table: Table) -> list[int]:
    top = table.top[:10]
    return [at for at in range(len(table.header)) if any(is_timestamp(row.cells[at]) for row in top)]


@once_per_table
def time_columns(table: Table) -> list[int]:
    """The columns of dates, also those that are written as numbers."""
    dated, found = date_columns(table), []
    for at, header in enumerate(table.header):
        cells = [row.cells[at] for row in table.top]
        numeric = is_numeric_date(next((cell for cell in cells if cell[:1].isdigit()), ""))
        # "Tag" may as well head a label, which stays the same.
        named = _TIME.search(header) or (_TIME_ABROAD.search(header) and (table.sheet or len(set(cells)) > 1))
        if at in dated or (numeric and (named or run_like_times(cells))):
            found.append(at)
    return found


def with_time_column(table: Table, values: int, name: str | None) -> tuple[Table, int | None]:
    """The column of dates, and the table with them as text even if the file has numbers there."""
    dated = date_columns(table)
    if name:
        at = table.column(name)
        if at in dated:
            return table, at
        if (joined := with_dates_from_parts(table)) and joined[1] == at:
            return joined
        return with_dates_written_out(table, at) or table, at
    if dated:
        return table, dated[0]
    for at in time_columns(table):
        if at != values and (written := with_dates_written_out(table, at)):
            return written, at
    return with_dates_from_parts(table) or (table, None)


def rows_in_order(table: Table, values: int, unbroken: bool) -> range:
    """The rows of a file without dates, unless something suggests that they are not the periods in order."""
    rows = range(1 if _has_units(table, values) else 0, len(table.lines))
    first, others = table.top[rows.start], [at for at in range(len(table.header)) if at != values]
    for at in others:
        name, cell = table.header[at], first.cells[at]
        unread = re.search(r"\d\D+\d", cell) and not is_number(cell)
        garbled = at in time_columns(table) and re.fullmatch(r"\d{8,}", cell)
        if unread or garbled or (_TIME.search(name) and cell not in ("0", "1")):
            raise CaseError(
                f'has no column of dates and times such as 2017-01-19 00:00; column "{name}" begins "{cell}". '
                "Write full dates there, or delete it to take the rows in order"
            )
    counters = [at for at in others if first.cells[at] in ("0", "1")][:1]
    totals = np.zeros(len(table.lines), dtype=bool)
    for at in others:
        totals |= _summaries(table, at)
    for at in counters:
        totals |= ~holds_number(table, at)
    lines = table.lines[rows.start :]
    expected = np.arange(len(rows)) + 1 + (table.lines[rows.start - 1] if rows.start else table.header_line)
    faults = totals[rows.start :]
    if unbroken and not counters:
        faults = faults | (lines != expected)
    if faults.any():
        place = faults.argmax()
        if totals[rows[place]]:
            raise CaseError(f"line {lines[place]} looks like a total, not a period; delete it")
        raise CaseError(f"line {expected[place]} is empty, and without times that may be a missing value")
    return rows


@once_per_table
def _summaries(table: Table, at: int) -> Mask:
    return Patterns(table.cells(at)).where(lambda cell: _SUMMARY.fullmatch(cell.rstrip(":.")))


def _has_units(table: Table, values: int) -> bool:
    """Without dates, only brackets or a repeated name tell a second header row from a missing value."""
    cell = table.top[0].cells[values]
    unit = re.fullmatch(r"[\[(]\D+[\])]", cell) or cell == table.header[values]
    return bool(unit) and len(table.lines) > 1 and not is_number(cell)


@once_per_table
def dated_rows(table: Table, at: int, values: int) -> range:
    """The rows less the units under the header, and the labelled totals or credits at the foot."""
    dates = table.cells(at)

    def is_data(place: int) -> bool:
        if not dates[place]:
            return bool(holds_number(table, values)[place])
        return bool(re.match(r"\d|\w{3,9} \d", dates[place])) or is_timestamp(dates[place])

    places = range(len(dates))
    first = next(filter(is_data, places), 0)
    return range(first, next(filter(is_data, reversed(places)), places[-1]) + 1)
