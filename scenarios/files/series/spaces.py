"""Text whose columns are separated by spaces."""

import re
from collections import Counter
from collections.abc import Sequence

from scenarios.files.series.numerals import is_number

_QUOTED = r'"[^"]*"(?![^ \t])'
_DATE = r"\d{1,4}[-./]\w{1,3}[-./]\d{1,4}"
_CLOCK = r"\d\d?:\d\d[^ \t]*(?: [AaPp][Mm]\b)?"
# Text that is pasted from a page has no-break spaces. Those before three digits group thousands.
_NO_BREAK = re.compile(r"(?<!\d)\u00a0|\u00a0(?!\d{3}(?!\d))")
SPACINGS = {
    "wide spaces": re.compile(rf"{_QUOTED}|[^ \t]+(?: [^ \t]+)*"),
    "spaces outside times": re.compile(rf"{_QUOTED}|{_DATE} +{_CLOCK}(?: - (?:{_DATE} )?{_CLOCK})?|[^ \t]+"),
    "spaces": re.compile(rf"{_QUOTED}|{_CLOCK}|[^ \t]+"),
}
"""What a cell is, in each way to split a line. Only the width of the header tells which is meant."""


def split_at_spaces(line: str, spacing: str) -> list[str]:
    if not line.isascii():
        line = _NO_BREAK.sub(" ", line)
    cells: list[str] = SPACINGS[spacing].findall(line.rstrip("\n"))
    if '"' in line:
        cells = [cell[1:-1] if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell for cell in cells]
    if len(cells) > 1 and cells[0] == "#":
        cells[:2] = [f"# {cells[1]}"]
    return cells


def spaced_width(rows: Sequence[list[str]]) -> int | None:
    """The usual width of the rows with numbers, unless they show that something else separates their cells."""
    numeric = [cells for cells in rows if any(map(is_number, cells)) and not cells[0].startswith("#")]
    if not numeric or 2 * sum(any(map(_is_separated, cells)) for cells in numeric) >= len(numeric):
        return None
    # Titles hold numbers too, so in a tie the later rows count.
    width = Counter(map(len, reversed(numeric))).most_common(1)[0][0]
    return width if width > 1 else None


def _is_separated(cell: str) -> bool:
    return ";" in cell or cell == "|" or cell.endswith(",") or ("," in cell and not is_number(cell))
