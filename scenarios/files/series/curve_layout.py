"""Where the numbers stand in a file with one curve in each row."""

import re
from collections import Counter
from itertools import pairwise
from pathlib import Path

from network import CaseError
from network.limits import MAX_CELLS, MAX_CURVE_LINES
from scenarios.files.series.folder import read_document
from scenarios.files.series.margins import is_rule, is_summary, is_total
from scenarios.files.series.numerals import is_number
from scenarios.files.series.spaces import SPACINGS
from scenarios.files.series.table import Row, text_rows

_LABEL = re.compile(r"|unnamed.*|#|n[or]\.?|id|index|row|run|sample|scenario|forecast|day|date|year|month", re.I)
_PERIOD = re.compile(r"hour|period|time|step", re.IGNORECASE)


def curve_rows(path: Path, periods: int) -> tuple[list[Row], int, str]:
    """The rows that are curves, how many cells of labels each begins with, and the separator."""
    separator, rows = _rows(path, periods)
    header, rows = _split(rows, periods)
    labels = _label_columns(header, rows, periods)
    _check_order(header, periods)
    _check_rows(rows, labels, periods)
    return rows, labels, separator


def _rows(path: Path, periods: int) -> tuple[str, list[Row]]:
    """The separator or the sheet that makes rows of numbers, and those rows."""
    document = read_document(path)
    readings = document.samples()
    # Spaces also group thousands, so they separate only if nothing else does.
    separated = [(separator, rows) for separator, rows in readings if separator not in SPACINGS]
    if any(_fit(rows, periods)[0] for _, rows in separated):
        readings = separated
    (separator, rows), *others = sorted(readings, key=lambda reading: _fit(reading[1], periods), reverse=True)
    if not separator:
        if others and _fit(others[0][1], periods)[0]:
            raise CaseError("has several sheets of numbers; keep one")
        return separator, rows
    lines = document.text.count("\n")
    if lines > MAX_CURVE_LINES or (rows and lines * len(rows[len(rows) // 2].cells) > MAX_CELLS):
        raise CaseError(f"is past the limit of {MAX_CURVE_LINES:,} lines or {MAX_CELLS:,} cells for a file of curves")
    rows = list(text_rows(document.text, separator))
    if separator in SPACINGS:
        rows = [Row(row.line, [" ".join(row.cells)]) if _is_sentence(row.cells) else row for row in rows]
    return separator, rows


def _is_sentence(words: list[str]) -> bool:
    """Whether a line that was split at spaces holds neither numbers nor the names of periods."""
    return 2 * sum(bool(re.search(r"\d", word)) for word in words) < len(words) and not is_number(words[0])


def _check_rows(rows: list[Row], labels: int, periods: int) -> None:
    for row in rows:
        if any(map(is_summary, row.cells[:labels])):
            raise CaseError(f"line {row.line} looks like a summary of the other rows; delete it")
        if (count := max(0, len(row.cells) - labels)) != periods:
            turned = "; if each column is one curve, transpose the table" if len(rows) == periods else ""
            raise CaseError(f"line {row.line} has {count} values, but the case has {periods} periods{turned}")


def _fit(rows: list[Row], periods: int) -> tuple[int, int]:
    """How well a reading of the file makes rows of numbers."""
    counts = [sum(map(is_number, row.cells)) for row in rows[:200]]
    return sum(periods <= count <= periods + 3 for count in counts), sum(count > 1 for count in counts)


def _counts_up(cells: list[str]) -> bool:
    return any(cells == [str(first + step) for step in range(len(cells))] for first in (0, 1))


def _split(rows: list[Row], periods: int) -> tuple[Row | None, list[Row]]:
    """The header, if there is one, and the rows of data."""

    def is_data(row: Row) -> bool:
        numbers = sum(map(is_number, row.cells))
        numeric = numbers == len(row.cells) or 2 * numbers >= max(periods, len(row.cells) - 1)
        return numeric and not is_rule(row.cells) and not _is_note(row.cells, periods)

    first = next((at for at, row in enumerate(rows) if is_data(row)), len(rows))
    # Periods that are numbered make a header of numbers.
    if first < len(rows) - 1 and len(rows[first].cells) >= periods > 1 and _counts_up(rows[first].cells[-periods:]):
        first += 1
        while first < len(rows) and is_rule(rows[first].cells):
            first += 1
    header = next((row for row in reversed(rows[:first]) if not is_rule(row.cells)), None)
    data = [row for row in rows[first:] if not (header and row.cells == header.cells)]
    while data and _is_foot(data[-1].cells, periods):
        data.pop()
    if not data:
        raise CaseError(f"has no row of {periods} numbers, one for each period; for a column through time, name it")
    return header, data


def _is_foot(cells: list[str], periods: int) -> bool:
    """A total, a rule or a note. A row labelled "mean" or "max" may be a scenario, and is not dropped."""
    return _is_note(cells, periods) or is_rule(cells) or is_total(next(filter(None, cells)))


def _is_note(cells: list[str], periods: int) -> bool:
    return periods > 1 and len(cells) == 1 and not re.match(r"[-+]?\d", cells[0])


def _check_order(header: Row | None, periods: int) -> None:
    """Sorting by name puts h10 before h2. A day may begin at any hour, though."""
    found = [re.fullmatch(r"\D*(\d+)(?::00)?", cell) for cell in header.cells[-periods:]] if header else []
    numbers = [int(match[1]) for match in found if match]
    falls = sum(after < before for before, after in pairwise(numbers))
    # Several plants' periods may stand side by side.
    if header and len(numbers) == periods and falls > periods // len(set(numbers)):
        raise CaseError(f"line {header.line}: the periods are not in order; sort the columns by time")


def _label_columns(header: Row | None, rows: list[Row], periods: int) -> int:
    """How many columns at the left name the rows. A column of numbers must show that it does."""
    width = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    names = header.cells if header and len(header.cells) == width else None
    if names and _PERIOD.fullmatch(names[0]):
        raise CaseError(f"has a row for each {names[0].lower()}, but needs one for each curve; transpose the table")
    for at in range(width):
        cells = [row.cells[at] for row in rows if at < len(row.cells)]
        spare = width - at > periods
        words = not any(map(is_number, cells)) and (spare or len(rows) > 1)
        counter = _counts_up(cells[:-1] if cells[-1:] == [""] else cells) and (spare or len(rows) > 3)
        if not (words or counter or (names and _LABEL.fullmatch(names[at]))):
            return at
    return width
