"""The rows of a table that are no entries: units under the header, rules, notes and totals."""

import re
from collections.abc import Collection, Iterator, Sequence

from scenarios.files.series.margins import is_rule
from scenarios.files.series.numerals import is_number
from scenarios.files.series.table import Row
from scenarios.files.series.workbook import Merged
from scenarios.files.tables.listing import Listing
from scenarios.files.tables.totals import is_total_row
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
        elif is_total_row(row, entries, since_total, naming):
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
    if all(isinstance(cell, Merged) for cell in filled):
        return True
    if len(filled) > 1:
        # Merged over a column of numbers. Else it is a load whose name, node and series are all called alike.
        covered = [at for at, cell in enumerate(rows[place].cells) if cell]
        return not is_number(filled[0]) and any(_holds_numbers(rows, at) for at in covered)
    if _NOTE.match(filled[0]):
        return True
    apart = place > last_full and rows[place].line - rows[last_full].line > place - last_full
    return place > last_full and ((apart and several) or len(filled[0].split()) >= _SENTENCE_WORDS)
