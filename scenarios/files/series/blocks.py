"""Tables that stand side by side, each with its own times."""

import re
from dataclasses import replace
from itertools import pairwise

from scenarios.files.series.columns import Table, once_per_table
from scenarios.files.series.numerals import is_number
from scenarios.files.series.time_columns import is_not_start, time_columns


def own_block(table: Table, values: int) -> tuple[Table, int]:
    """The columns that belong with the one at `values`, and where that stands among them."""
    first, end = next((first, end) for first, end in pairwise(_bounds(table)) if values < end)
    return _columns(table, first, end), values - first


def about_nearer_times(table: Table, at: int, values: int) -> list[str]:
    """For times that may begin a block of their own, though nothing shows that they do."""
    first = table.top[0].cells
    nearer = [c for c in _leading_times(table) if at < c < values and first[c] != first[at]]
    if not nearer:
        return []
    return [f'takes its times from column "{table.name(at)}", not "{table.name(nearer[-1])}"; set time_column']


@once_per_table
def _columns(table: Table, first: int, end: int) -> Table:
    if end - first == len(table.header):
        return table
    kept = slice(first, end)
    return replace(table, header=table.header[kept], labels=table.labels[kept], columns=table.columns[kept])


@once_per_table
def _bounds(table: Table) -> list[int]:
    """Where each block begins, and where the last one ends."""
    bounds, leading = [0], _leading_times(table)
    for times in leading[1:]:
        earlier = next(at for at in leading if at >= bounds[-1])
        if (bound := _bound(table, bounds[-1], earlier, times)) is not None:
            bounds.append(bound)
    return [*bounds, len(table.header)]


def _leading_times(table: Table) -> list[int]:
    """The columns of times that numbers or an empty column part from the times before them."""
    times, parted = time_columns(table), True
    leading: list[int] = []
    for at in range(len(table.header)):
        if at not in times:
            parted = parted or _is_empty(table, at) or any(is_number(row.cells[at]) for row in table.top[:10])
        elif parted and not (leading and is_not_start(table.name(at)) and not _alike(table, leading[0], at)):
            leading.append(at)
            parted = False
    return leading


def _bound(table: Table, first: int, earlier: int, times: int) -> int | None:
    """Where the block of column `times` begins, if it is not the one from `first` with its times at `earlier`."""
    alike = _alike(table, earlier, times)
    if empty := [at for at in range(earlier, times) if _is_empty(table, at)]:
        filled = next(at for at in range(first, times) if not _is_empty(table, at))
        if alike or times - empty[-1] - 1 in (0, earlier - filled):
            return empty[-1] + 1
    if not alike and not _names_its_values(table, earlier, times):
        return None
    dated = time_columns(table)
    if earlier > first and len(table.header) - 1 in dated:
        # The values come first in each block.
        return next(at for at in range(earlier, times) if at not in dated)
    shared = 0
    while earlier - shared > first and _alike(table, earlier - shared - 1, times - shared - 1):
        shared += 1
    return max(times - shared, earlier + 1)


def _is_empty(table: Table, at: int) -> bool:
    return not table.header[at] and not any(row.cells[at] for row in table.top)


def _alike(table: Table, one: int, other: int) -> bool:
    """Whether two headers differ at most in a number, as in "time" and "time.1"."""
    stems = {re.sub(r"[\W\d_]+", "", table.header[at]).casefold() for at in (one, other)}
    return len(stems) == 1


def _names_its_values(table: Table, earlier: int, times: int) -> bool:
    """Whether a column of times shares a word with the values after it, as in "time_b" and "load_b"."""
    dated = time_columns(table)
    values = next((at for at in range(times, len(table.header)) if at not in dated), None)
    if values is None:
        return False
    before = set().union(*(_words(table, at) for at in range(earlier, times)))
    return bool((_words(table, times) & _words(table, values)) - before)


def _words(table: Table, at: int) -> set[str]:
    return set(re.findall(r"[^\W_]+", table.name(at).casefold()))
