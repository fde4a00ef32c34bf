"""Dates that are written as one number: a spreadsheet's day count, Unix time, or 201701190000."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from time import gmtime, strftime

from scenarios.files.series.columns import Table, once_per_table
from scenarios.files.series.workbook import EPOCH

_COMPACT = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)(?:[T :]?([0-2]\d):?(\d\d)?:?(\d\d)?(Z)?)?", re.ASCII)
_UNIX = re.compile(r"(1\d{9})(?:000){0,3}(?:[.,]0+)?", re.ASCII)
_SERIAL = re.compile(r"[2-7]\d{4}(?:[.,]\d+)?", re.ASCII)
_CLOCK_STEPS = {timedelta(minutes=minutes) for minutes in (1, 5, 10, 15, 20, 30, 60, 120, 180, 240, 360, 720, 1440)}


@once_per_table
def with_dates_written_out(table: Table, at: int) -> Table | None:
    """The table with column `at` in ISO form, or None if its numbers are no dates."""
    cells, dates = table.cells(at), {}
    for cell in dict.fromkeys(cells):
        if cell[:1].isdigit():
            if not (date := _date(cell, table.epoch)):
                return None
            dates[cell] = date
    if not dates or not _days_apart(list(filter(_SERIAL.fullmatch, dates))):
        return None
    return table.with_cells(at, [dates.get(cell, cell) for cell in cells])


def is_numeric_date(cell: str) -> bool:
    return _date(cell, EPOCH) is not None


def run_like_times(cells: Sequence[str]) -> bool:
    """Whether a column's first numbers can only be times, whatever its header: they are dates, in steps of a clock."""
    cells = list(dict.fromkeys(cell for cell in cells if cell[:1].isdigit()))
    try:
        times = sorted(datetime.fromisoformat(_date(cell, EPOCH) or "").replace(tzinfo=None) for cell in cells)
    except ValueError:
        # Only a compact time can say 24:00.
        return len(cells) > 1 and all(_COMPACT.fullmatch(cell) and len(cell) > 8 for cell in cells)
    steps = [after - before for before, after in pairwise(times)]
    if not steps or all(_COMPACT.fullmatch(cell) for cell in cells):
        return bool(steps) and min(steps) in _CLOCK_STEPS
    # A meter's readings can look like day counts or Unix times too, but do not rise evenly.
    steady = steps[0] in _CLOCK_STEPS and 2 * steps.count(steps[0]) > len(steps) > 1
    if any(_SERIAL.fullmatch(cell) for cell in cells):
        return steady and steps[0] <= timedelta(hours=1)
    return steady


def _days_apart(serials: Sequence[str]) -> bool:
    """A count of seconds can look like a count of days, but takes longer strides."""
    days = sorted(float(cell.replace(",", ".")) for cell in serials)
    return min((after - before for before, after in pairwise(days)), default=0) <= 1


def _date(cell: str, epoch: datetime) -> str | None:
    if found := _COMPACT.fullmatch(cell):
        year, month, day, hour, minute, second, zone = found.groups("")
        return f"{year}-{month}-{day}" + (f" {hour}:{minute or '00'}:{second or '00'}{zone}" if hour else "")
    if found := _UNIX.fullmatch(cell):
        return strftime("%Y-%m-%d %H:%M:%S+00:00", gmtime(int(found[1])))
    if _SERIAL.fullmatch(cell):
        minutes = float(cell.replace(",", ".")) * 1440
        # Four decimals of a day are right to 4.3 seconds. With fewer, the time is lost.
        if abs(minutes - round(minutes)) < 0.075:
            return (epoch + timedelta(minutes=round(minutes))).isoformat(" ")
    return None
