"""Rows that are the sum of their neighbours, whatever they are called."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from scenarios.files.series.table import Row
from scenarios.files.tables.words import is_empty

_MOST_ROUNDING = 0.01
_MOST_DECIMALS = 6
_RARE = 0.02
"""How many chance sums a table's figures may be expected to hold, if one is to count as a sign by itself."""


@dataclass(frozen=True)
class Sized:
    row: Row
    size: float


Sums = dict[int, list[Sized]]
"""By a row's line, the rows that it is the sum of."""


def adds_up(total: float, parts: Sequence[float]) -> bool:
    """Whether it does but for the rounding of the figures, which may explain up to 1 %."""
    miss = abs(total - sum(parts)) * (1 - 1e-9)
    if not miss <= _MOST_ROUNDING * abs(total):
        return False
    return miss <= (_last_digit(total) + len(parts) * min(map(_last_digit, parts))) / 2


def likely_totals(rows: Sequence[Sized]) -> Sums:
    """Among round figures some sums arise by chance, so a sum counts only with a further sign."""
    rows = [row for row in rows if 0 < row.size < math.inf]
    if len(rows) < 3:
        return {}
    found: Sums = {}
    adjacent: Sums = {}
    for ordered in (rows, rows[::-1]):
        found |= _closing_groups(ordered)
        adjacent |= _after_any_run(ordered)
    others = [row.row.cells for row in rows if row.row.line not in adjacent]
    filled = [at for at in range(len(rows[0].row.cells)) if not any(is_empty(cells[at]) for cells in others)]
    precise = _chance_sums(rows) < _RARE
    for row in rows:
        if parts := adjacent.get(row.row.line):
            telling = precise and not _are_twins(row, parts) and math.isclose(row.size, sum(_sizes(parts)))
            if telling or any(is_empty(row.row.cells[at]) for at in filled):
                found.setdefault(row.row.line, parts)
    return found


def _closing_groups(rows: Sequence[Sized]) -> Sums:
    """Sums of all rows since the top or the last such sum. One alone must end the table, or have three parts."""
    if adds_up(rows[-1].size, _sizes(rows[:-1])) and not _are_twins(rows[-1], rows[:-1]):
        return {rows[-1].row.line: list(rows[:-1])}
    found: Sums = {}
    entries: list[Sized] = []
    before = [0.0]
    first = unlike = 0
    for row in rows:
        for start in (first, 0):
            # Most rows are far off, and need no look at the parts.
            near = abs(before[-1] - before[start] - row.size) <= 2 * _MOST_ROUNDING * row.size
            if near and len(parts := entries[start:]) > 1 and adds_up(row.size, _sizes(parts)):
                found[row.row.line], first = parts, len(entries)
                unlike += not _are_twins(row, parts)
                break
        else:
            entries.append(row)
            before.append(before[-1] + row.size)
    if unlike and (len(found) > 1 or len(next(iter(found.values()))) > 2):
        return found
    return {}


def _after_any_run(rows: Sequence[Sized]) -> Sums:
    """The rows that are the sum of two or more just before them."""
    before, found = [0.0, *accumulate(_sizes(rows))], {}
    for end, row in enumerate(rows):
        nearest = bisect_left(before, before[end] - row.size)
        for start in (nearest, nearest - 1):
            if 0 <= start < end - 1 and adds_up(row.size, _sizes(rows[start:end])):
                found[row.row.line] = list(rows[start:end])
                break
    return found


def _are_twins(row: Sized, parts: Sequence[Sized]) -> bool:
    """A fleet of 10, 10 and 20 MW is common, but two halves of 1 or of 100 are shares."""
    return len(parts) == 2 and parts[0].size == parts[1].size and row.size not in (1, 100)


def _chance_sums(rows: Sequence[Sized]) -> float:
    """A running sum meets a given figure about as often as the figures' common step goes into a typical one."""
    sizes = sorted(_sizes(rows))
    step: float = math.gcd(*(round(min(size, 1e12) * 10**_MOST_DECIMALS) for size in sizes)) / 10**_MOST_DECIMALS
    return len(sizes) * step / sizes[len(sizes) // 2]


def _sizes(rows: Sequence[Sized]) -> list[float]:
    return [row.size for row in rows]


def _last_digit(number: float) -> float:
    """0.1 for 33.3, and 1 for 200."""
    decimals = len(f"{number:.{_MOST_DECIMALS}f}".rstrip("0").partition(".")[2])
    return float(10**-decimals)
