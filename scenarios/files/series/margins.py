"""The rows at a table's head and foot that are no periods: units, rules, totals and notes."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from network import CaseError
from scenarios.files.series.columns import Table, once_per_table
from scenarios.files.series.numerals import Numerals, is_number
from scenarios.files.series.patterns import Mask, Patterns
from scenarios.files.series.timestamps import is_timestamp
from scenarios.files.series.values import holds_number

_TOTAL = r"(grand |sub)?totals?|totalt|totaal|sum|summe|summa|gesamt|i ?alt|yhteensä"
_STATISTIC = r"mean|average|avg|mittelwert|min|max"
# "Total", "Total (MWh)", "Sum 2017" and "Total: 5", but not a firm such as "Total Energies".
_AFTER = r"[:.]?( ?[\[(].*| [-\d.,]+| [kMG]Wh?)?:?"
_TOTALS = re.compile(rf"({_TOTAL}){_AFTER}", re.IGNORECASE)
_SUMMARIES = re.compile(rf"({_TOTAL}){_AFTER}|({_STATISTIC})[:.]*", re.IGNORECASE)
_RULE = re.compile(r"[-*=_~+:| \u2014\u2500]+")
_FOOT_ROWS = 20


def is_total(cell: str) -> bool:
    return _TOTALS.fullmatch(cell) is not None


def is_summary(cell: str) -> bool:
    return _SUMMARIES.fullmatch(cell) is not None


def is_rule(cells: Sequence[str]) -> bool:
    """A row that underlines others: asterisks or dashes, or the columns' numbers as (1), (2), (3)."""
    filled = [cell for cell in cells if cell]
    if len(filled) > 1 and filled == [f"({number})" for number in range(1, len(filled) + 1)]:
        return True
    # A few dashes, or one asterisk, are as often a missing value.
    drawn = any(len(cell) > 3 or "=" in cell for cell in filled) or "".join(filled).count("*") > 1
    return (drawn or filled.count("---") > 1) and all(map(_RULE.fullmatch, filled))


def adds_up(rows: NDArray[np.float64]) -> bool:
    """Whether the last row is the sum of two or more above it, but for rounding."""
    above, last = np.nan_to_num(rows[:-1], posinf=0, neginf=0), rows[-1]
    with np.errstate(over="ignore", invalid="ignore"):
        return len(above) > 1 and bool(np.any(last) and np.allclose(above.sum(axis=0), last, rtol=2e-4))


@once_per_table
def dated_rows(table: Table, at: int, values: int) -> range:
    """The rows less the units under the header, and the totals or credits at the foot."""
    dates = table.cells(at)

    def is_data(place: int) -> bool:
        if not dates[place]:
            return bool(holds_number(table, values)[place])
        dated = re.match(r"\d|\w{3,9} \d", dates[place]) or is_timestamp(dates[place])
        return bool(dated) and not is_summary(dates[place])

    places = range(len(dates))
    first = next(filter(is_data, places), 0)
    end = next(filter(is_data, reversed(places)), places[-1]) + 1
    # A summary may have its label in another column, or none.
    while end > first + 1 and not dates[end - 1] and len(dates) - end < _FOOT_ROWS:
        unlabelled = "" not in dates[first : end - 1] and _is_sum(table, values, range(first, end))
        if not (unlabelled or _is_labelled(table.row(end - 1).cells) or not is_data(end - 1)):
            break
        end -= 1
    return range(first, end)


def undated_rows(table: Table, values: int) -> range:
    """The rows less the units or rules under the header, and the totals at the foot."""
    first, end = 0, len(table.lines)
    while first < min(end - 1, 3) and _is_heading(table, table.top[first].cells, values):
        first += 1
    counter = _counter(table, first, values)
    while end > first + 1 and len(table.lines) - end < _FOOT_ROWS:
        if not _is_foot(table, range(first, end), values, counter):
            break
        end -= 1
    return range(first, end)


def check_unbroken(table: Table, rows: range, values: int, *, filtered: bool) -> None:
    """Without times, a total among the rows or an empty line would shift all that follow."""
    counter = _counter(table, rows.start, values)
    totals = np.zeros(len(table.lines), dtype=bool) if counter is None else ~holds_number(table, counter)
    for at in range(len(table.header)):
        if at != values:
            totals |= _summaries(table, at)
    totals, lines = totals[rows.start : rows.stop], table.lines[rows.start : rows.stop]
    expected = np.arange(len(rows)) + 1 + (table.lines[rows.start - 1] if rows.start else table.header_line)
    faults = totals if filtered or counter is not None else totals | (lines != expected)
    if faults.any():
        place = faults.argmax()
        if totals[place]:
            remedy = "delete a total, and save a second table as a file of its own"
            raise CaseError(f"line {lines[place]} looks like a total or a header, not a period; {remedy}")
        raise CaseError(f"line {expected[place]} is empty, and without times that may be a missing value")


def about_last_row(table: Table, rows: range, values: int, numbers: NDArray[np.float64]) -> list[str]:
    """For a last value that may be a total, though no label says so. A few values may add up by chance."""
    if _counter(table, rows.start, values) is None and np.count_nonzero(numbers) > 5 and adds_up(numbers):
        return [about_sum(int(table.lines[rows[-1]]), "period")]
    return []


def about_sum(line: int, read_as: str) -> str:
    return f"line {line} is the sum of the rows above, but was read as a {read_as}; if it is a total, delete it"


def _counter(table: Table, first: int, values: int) -> int | None:
    """The column that counts the rows."""
    return next((at for at, cell in enumerate(table.top[first].cells) if at != values and cell in ("0", "1")), None)


def _is_heading(table: Table, cells: list[str], values: int) -> bool:
    """Without dates, only brackets or a repeated name tell a second header row from a missing value."""
    if is_rule(cells):
        return True
    unit = re.fullmatch(r"[\[(]\D+[\])]", cells[values]) or cells[values] == table.header[values]
    return bool(unit) and not is_number(cells[values])


def _is_foot(table: Table, rows: range, values: int, counter: int | None) -> bool:
    cells = table.row(rows[-1]).cells
    if counter is not None and is_number(cells[counter]):
        return False
    if _is_labelled(cells):
        return True
    # In one column, a rule is a missing value unless a total follows.
    if is_rule(cells):
        return len(cells) > 1 or rows.stop < len(table.lines)
    if counter is not None:
        return _is_sum(table, values, rows) if is_number(cells[values]) else not cells[values]
    unlabelled = values > 0 and not cells[0] and table.cell(rows[-2], 0) != ""
    return unlabelled and _is_sum(table, values, rows)


def _is_labelled(cells: list[str]) -> bool:
    """Further right, "max" may be a remark on a period."""
    return is_summary(next(filter(None, cells), "")) or any(map(is_total, cells))


def _is_sum(table: Table, values: int, rows: range) -> bool:
    numerals = Numerals(table.cells(values)[rows.start : rows.stop])
    return any(adds_up(numerals.read(mark)) for mark in ".,")


@once_per_table
def _summaries(table: Table, at: int) -> Mask:
    return Patterns(table.cells(at)).where(is_summary)
