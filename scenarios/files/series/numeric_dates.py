"""Dates that are written as one number: a spreadsheet's day count, Unix time, or 201701190000."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from itertools import pairwise

from scenarios.files.series.columns import Table, once_per_table

_COMPACT = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)(?:[T :]?([0-2]\d):?(\d\d)?:?(\d\d)?(Z)?)?", re.ASCII)
_UNIX = re.compile(r"(1[0-8]\d{8})(?:000)?", re.ASCII)
_SERIAL = re.compile(r"[2-7]\d{4}(?:[.,]\d+)?", re.ASCII)


@once_per_table
def with_dates_written_out(table: Table, at: int) -> Table | None:
    """The table with column `at` in ISO form, or None if its numbers are no dates."""
    cells, dates = table.cells(at), {}
    for cell in dict.fromkeys(cells):
        if cell[:1].isdigit():
            if not (date := _date(cell, table.epoch)):
                return None
            dates[cell] = date
    if not dates or not _days_apart([cell for cell in dates if _SERIAL.fullmatch(cell)]):
        return None
    return table.with_cells(at, [dates.get(cell, cell) for cell in cells])


def _days_apart(serials: Sequence[str]) -> bool:
    """A count of seconds can look like a count of days, but takes longer strides."""
    days = sorted(float(cell.replace(",", ".")) for cell in serials)
    return min((after - before for before, after in pairwise(days)), default=0) <= 1


def _date(cell: str, epoch: datetime) -> str | None:
    if found := _COMPACT.fullmatch(cell):
        year, month, day, hour, minute, second, zone = found.groups("")
        return f"{year}-{month}-{day}" + (f" {hour}:{minute or '00'}:{second or '00'}{zone}" if hour else "")
    if found := _UNIX.fullmatch(cell):
        return datetime.fromtimestamp(int(found[1]), UTC).isoformat(" ")
    if _SERIAL.fullmatch(cell):
        minutes = float(cell.replace(",", ".")) * 1440
        # Four decimals of a day are right to 4.3 seconds. With fewer, the time is lost.
        if abs(minutes - round(minutes)) < 0.075:
            return (epoch + timedelta(minutes=round(minutes))).isoformat(" ")
    return None
