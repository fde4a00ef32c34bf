"""Which clock a table's times are read on, if not the case's."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from network import CaseError
from scenarios.files.series.clock_names import (
    Statement,
    names_clocks,
    statements,
    unit_statement,
    without_places,
    zone_in_header,
)
from scenarios.files.series.clocks import Times
from scenarios.files.series.columns import Table
from scenarios.files.series.plausibility import clocks_differ
from scenarios.files.series.series_keys import SeriesKeys
from scenarios.files.series.table import same
from scenarios.files.series.time_columns import date_columns, is_not_start


@dataclass(frozen=True)
class FileClock:
    header: str
    """The names of the columns of times."""
    zone: str | None
    statement: Statement | None = None
    """The words outside those names that gave the zone, or that name an unknown one."""

    def warnings(self, starts: Times, case_zone: str) -> list[str]:
        if self.statement is None:
            return []
        opening = f'names a clock in "{self.statement.text[:80]}"'
        if self.zone is None:
            return [f"{opening} that heatwatt does not know, and its times were read as {case_zone}; set timezone"]
        if not self.statement.certain and clocks_differ(starts, self.zone, case_zone):
            return [f"{opening}, so its times were read as {self.zone}; set timezone to confirm or change that"]
        return []


def file_clock(table: Table, columns: Sequence[int], keys: SeriesKeys, in_rows: str | None) -> FileClock:
    """The series' own key decides; else a name `in_rows`, or the header of the times; else the rows around that."""
    # Only these tables are known to have all their header rows about the same columns.
    stacked = table.sheet or not any(same(cell, keys.column) for cell in table.header)
    header = " ".join(without_places(table.name(at)) if stacked else table.header[at] for at in columns)
    if zone := keys.timezone or zone_in_header(in_rows or header):
        return FileClock(header, zone)
    for statement in _statements(table, columns):
        try:
            if zone := zone_in_header(statement.clock):
                return FileClock(header, zone, statement)
        except CaseError:
            return FileClock(header, None, statement)
    return FileClock(header, None)


def _statements(table: Table, columns: Sequence[int]) -> Iterator[Statement]:
    for at in columns:
        labels, name = table.labels[at], table.header[at]
        if name in labels:
            yield from map(unit_statement, labels[labels.index(name) + 1 :])
    starts = [at for at in date_columns(table) if not is_not_start(table.name(at))]
    for at in columns:
        local = re.search("lo[ck]al", table.name(at), re.IGNORECASE)
        yield from statements(table.titles, table.header[at], main=at in starts[:1] and not local)
    for at, cell in enumerate(table.top[0].cells):
        if names_clocks(table.header[at], cell):
            # It may be the clock of the place, and not of the times. Several offsets make no known clock.
            clocks = "/".join(filter(None, dict.fromkeys(table.columns[at]())))
            yield Statement(f"{table.header[at]}: {clocks}", clocks, certain=False)
