"""Tables that are laid out by day, turned into one row for each period."""

import re
from dataclasses import replace
from itertools import chain, cycle, islice, repeat

import numpy as np

from network import CaseError
from scenarios.files.series.columns import Column, Table, once_per_table
from scenarios.files.series.table import Row
from scenarios.files.series.time_columns import is_clock
from scenarios.files.series.timestamps import is_timestamp


@once_per_table
def from_days_in_rows(table: Table, first: int, last: int) -> tuple[Table, int]:
    """A table whose columns `first` to `last` are the periods of a day, and where its values stand."""
    if last <= first:
        raise CaseError(f'has "{table.header[last]}" before "{table.header[first]}"; last_column must follow column')
    kept = [at for at in range(first) if table.header[at] or any(table.columns[at]())]
    periods, columns = table.header[first : last + 1], table.columns[first : last + 1]
    lines = np.repeat(table.lines, len(periods))

    def repeated(column: Column) -> Column:
        return lambda: chain.from_iterable(repeat(cell, len(periods)) for cell in column())

    turned: list[Column] = [
        *(repeated(table.columns[at]) for at in kept),
        lambda: islice(cycle(periods), len(lines)),
        lambda: chain.from_iterable(zip(*(column() for column in columns), strict=True)),
    ]
    names = ["Period", f"{table.header[first]} to {table.header[last]}"]
    header = [*(table.header[at] for at in kept), *names]
    labels = [*(table.labels[at] for at in kept), *([name] for name in names)]
    return replace(table, header=header, labels=labels, lines=lines, columns=turned), len(header) - 1


@once_per_table
def with_dates_from_headings(table: Table) -> Table:
    """The table, with a date before each time if it has a block of times under each date."""
    if not any(is_clock(row.cells[0]) for row in table.top[:10]):
        return table
    dates = [row.cells[0] for row in (*table.titles, *table.top[:10]) if _is_heading(row)]
    if not dates or any(is_timestamp(cell) for row in table.top[:10] for cell in row.cells[1:] if cell not in dates):
        return table
    rows, date = [], ""
    for row in chain(table.titles, table.rows()):
        if _is_heading(row):
            date = row.cells[0]
        elif row.line > table.header_line and row.cells[0][:1].isdigit():
            start = re.sub(r" ?- ?", " - ", row.cells[0])
            rows.append(Row(row.line, [f"{date} {start}".strip(), *row.cells[1:]]))
    return table.with_rows(rows)


def _is_heading(row: Row) -> bool:
    return len(set(row.cells) - {""}) == 1 and ":" not in row.cells[0] and is_timestamp(row.cells[0])
