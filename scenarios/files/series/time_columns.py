"""Which columns of a table tell when each row applies."""

import re

from network import CaseError
from scenarios.files.series.columns import Table, once_per_table
from scenarios.files.series.date_parts import with_dates_from_parts
from scenarios.files.series.numerals import is_number
from scenarios.files.series.numeric_dates import is_numeric_date, run_like_times, with_dates_written_out
from scenarios.files.series.timestamps import is_timestamp

_CLOCK = re.compile(
    r"\d\d?:\d\d(:\d\d)?( ?[ap]m)?( - .*| ?[-\u2013] ?\d\d?:\d\d(:\d\d)?)?|\d\d? ?[-\u2013] ?\d\d?", re.IGNORECASE
)
_TIME = re.compile("time|date|utc|yyyymmdd", re.IGNORECASE)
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


def check_undated(table: Table, rows: range, values: int) -> None:
    """Refuse to take rows in order if a column looks like times that were not understood."""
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
