"""The rows of a table that are no entries: units under the header, rules, notes and totals."""

import re
from collections.abc import Collection, Iterator, Sequence
from statistics import fmean

from scenarios.files.series.margins import is_rule, is_summary, is_total
from scenarios.files.series.numerals import is_number, read_number
from scenarios.files.series.table import Row
from scenarios.files.tables.listing import Listing
from scenarios.files.tables.words import is_empty

UNITS, TOTAL, NOTE, EMPTY = "units", "total", "note", "empty"
_MONEY = r"[€$£]|kr\.?|EUR|USD|GBP|DKK|SEK|NOK|CHF|PLN"
_MEASURE = rf"[kMG]?W ?h?[_ ]?(?:e|el|th|t|q)?|[MG]J|%|h|hours?|t|kg|k?m|mm|s|°C|p\.?u\.?|{_MONEY}"
_UNIT = re.compile(rf"[\[(].+[\])]|(?:{_MEASURE})(?: ?/ ?\S+)?|\S+ ?/ ?(?:{_MEASURE})", re.IGNORECASE)
_NOTE = re.compile(r"[*©]|\(?\d\) |.*:( |$)")
_HEAD_ROWS = 3
_SAMPLE_ROWS = 200
_SENTENCE_WORDS = 6


def other_rows(listing: Listing, read: Collection[int], naming: Collection[int]) -> dict[int, str]:
    """What each such row is, by its place. The columns `read` are in use, and those in `naming` give the names."""
    rows = listing.rows
    found = dict.fromkeys(_unit_rows(rows), UNITS)
    last_full = max((place for place, row in enumerate(rows) if len(set(row.cells) - {""}) > 1), default=len(rows))
    entries: list[Row] = []
    since_total = 0
    for place, row in enumerate(rows):
        if place in found:
            continue
        if all(is_empty(row.cells[at]) for at in read) or is_rule(row.cells):
            found[place] = EMPTY
        elif _is_note(rows, place, last_full, several=len(read) > 1):
            found[place] = NOTE
        elif _is_total(row, entries, since_total, naming):
            found[place], since_total = TOTAL, len(entries)
        else:
            entries.append(row)
    return found


def _unit_rows(rows: Sequence[Row]) -> Iterator[int]:
    """Rows at the top that have no number, and a unit over a column of numbers."""
    for place, row in enumerate(rows[:_HEAD_ROWS]):
        if any(map(is_number, row.cells)):
            return
        units = [at for at, cell in enumerate(row.cells) if _UNIT.fullmatch(cell)]
        if any(_holds_numbers(rows, at) for at in units):
            yield place


def _holds_numbers(rows: Sequence[Row], at: int) -> bool:
    cells = [row.cells[at] for row in rows[:_SAMPLE_ROWS] if not is_empty(row.cells[at])]
    return any(map(is_number, cells)) and 2 * sum(map(is_number, cells)) >= len(cells) - _HEAD_ROWS


def _is_note(rows: Sequence[Row], place: int, last_full: int, *, several: bool) -> bool:
    """A row with one text may as well be an entry that lacks its figures, so more must speak for a note."""
    filled = [cell for cell in rows[place].cells if cell]
    if len(set(filled)) > 1 or len(rows[place].cells) == 1:
        return False
    if len(filled) > 1:
        # Merged over a column of numbers. Else it is a load whose name, node and series are all called alike.
        covered = [at for at, cell in enumerate(rows[place].cells) if cell]
        return not is_number(filled[0]) and any(_holds_numbers(rows, at) for at in covered)
    if _NOTE.match(filled[0]):
        return True
    apart = place > last_full and rows[place].line - rows[last_full].line > place - last_full
    return place > last_full and ((apart and several) or len(filled[0].split()) >= _SENTENCE_WORDS)


def _is_total(row: Row, entries: list[Row], since_total: int, naming: Collection[int]) -> bool:
    """A firm may be called Total and a boiler Max, so the figures must agree with the label."""
    if not entries:
        return False
    first = next(filter(None, row.cells))
    labels = {first, *(row.cells[at] for at in naming)}
    labelled = any(map(is_summary, labels))
    nameless = all(is_empty(row.cells[at]) for at in naming)
    if not (labelled or nameless or any(is_total(word) for label in labels for word in label.split())):
        return False
    if labelled and any(not cell and all(entry.cells[at] for entry in entries) for at, cell in enumerate(row.cells)):
        return True
    statistic = labelled and not any(map(is_total, labels))
    for above in (entries, entries[since_total:]):
        if len(above) < (1 if labelled else 2):
            continue
        figures = [_figures(row, above, at) for at, cell in enumerate(row.cells) if is_number(cell)]
        # Beside its sums, a total may give a mean price.
        fitting = [any(_is_sum(*read) or _is_between(*read) for read in readings) for readings in figures]
        summing = any(_is_sum(*read) for readings in figures for read in readings)
        if statistic:
            if figures and all(any(_is_statistic(*read) for read in readings) for readings in figures):
                return True
        elif summing and (labelled or all(fitting)):
            return True
    return False


def _figures(row: Row, above: list[Row], at: int) -> list[tuple[float, list[float]]]:
    """A row's number in one column and the numbers above it, with each decimal mark that fits."""
    readings = []
    for mark in ".,":
        value = read_number(row.cells[at], mark)
        numbers = [number for other in above if (number := read_number(other.cells[at], mark)) is not None]
        if value is not None and numbers:
            readings.append((value, numbers))
    return readings


def _is_sum(value: float, numbers: list[float]) -> bool:
    return value != 0 and abs(value - sum(numbers)) <= 2e-4 * abs(value)


def _is_between(value: float, numbers: list[float]) -> bool:
    return min(numbers) <= value <= max(numbers)


def _is_statistic(value: float, numbers: list[float]) -> bool:
    return any(abs(value - of(numbers)) <= 0.01 * abs(value) for of in (min, max, fmean))
