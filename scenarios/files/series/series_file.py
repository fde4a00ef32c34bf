"""A series that a case takes from a CSV file or a workbook."""

import warnings
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from network import CaseError, MarketWarning
from network.errors import suggest
from network.window import Window
from scenarios.files.series.blocks import own_block
from scenarios.files.series.columns import Table, once_per_table
from scenarios.files.series.cutting import Cut
from scenarios.files.series.folder import Folder
from scenarios.files.series.layouts import from_days_in_rows, with_dates_from_headings
from scenarios.files.series.margins import about_last_row, check_unbroken, undated_rows
from scenarios.files.series.plausibility import about_values
from scenarios.files.series.series_keys import SeriesKeys
from scenarios.files.series.table import same
from scenarios.files.series.time_columns import check_undated, with_time_column
from scenarios.files.series.timeline import read_timeline
from scenarios.files.series.values import Values
from scenarios.files.text import located

__all__ = ["Folder", "Reading", "SeriesFile"]


@dataclass(frozen=True)
class Reading:
    """What a series file gave. A file without times has no start, steps or clock."""

    file: str
    sheet: str | None
    column: str
    values: list[float]
    start: datetime | None = None
    steps: tuple[timedelta, ...] = ()
    timezone: str | None = None


class SeriesFile(SeriesKeys):
    """A column of a CSV file or a workbook. See [Series files](series-files.md) for the rules."""

    def read(self, folder: Folder, window: Window) -> tuple[datetime | None, list[float]]:
        """When the values begin, if the file has times, and the values."""
        reading = self.reading(folder, window)
        return reading.start, reading.values

    def reading(self, folder: Folder, window: Window) -> Reading:
        """The values, and where and how they were found."""
        label = self.file
        try:
            table = folder.table(located(self.file, folder.path), self.column, self.sheet)
            label += f', sheet "{table.sheet}"' if table.sheet else ""
            reading, notes = self._reading(table, window)
        except CaseError as error:
            raise CaseError(_about(label, error.cause)) from None
        for note in notes:
            warnings.warn(_about(f'{label}, column "{self.column}"', note), MarketWarning, stacklevel=2)
        return reading

    def _reading(self, table: Table, window: Window) -> tuple[Reading, list[str]]:
        table, column = self._own_cells(with_dates_from_headings(table))
        if self.last_column:
            table, column = from_days_in_rows(table, column, table.column(self.last_column))
        name = table.header[column] if self.last_column else self.column
        values = Values(table, column, name, self)
        found = Reading(self.file, table.sheet, table.name(column), [])
        table, at = with_time_column(table, column, self.time_column)
        if at is None:
            rows = self._undated(table, column)
            numbers = values.read_all(rows)
            notes = [*values.about_codes(np.array(rows)), *about_last_row(table, rows, column, numbers)]
            return replace(found, values=numbers.tolist()), notes
        timeline = read_timeline(table, at, column, self, window.timezone)
        cut = Cut(timeline, values, window, self)
        suspicions = about_values(table, column, cut.steps, scaled="scale" in self.model_fields_set)
        found = replace(found, values=cut.means, start=cut.start, steps=tuple(cut.steps), timezone=timeline.timezone)
        return found, [*timeline.warnings, *cut.notes, *suspicions]

    def _own_cells(self, whole: Table) -> tuple[Table, int]:
        """The rows and columns that belong to this series, and where its values stand."""
        table, column = own_block(whole, whole.column(self.column))
        named = filter(None, [self.time_column, self.hour_column, self.last_column, *(self.where or {})])
        if not all(map(table.places, named)):
            table, column = whole, whole.column(self.column)
        for header, wanted in (self.where or {}).items():
            table = _filtered(table, header, str(wanted))
        return table, column

    def _undated(self, table: Table, column: int) -> range:
        rows = undated_rows(table, column)
        check_undated(table, rows, column)
        check_unbroken(table, rows, column, filtered=bool(self.where))
        for key in ("gaps", "doubled", "time_marks", "hour_column", "first_hour", "period_minutes"):
            if getattr(self, key) is not None:
                raise CaseError(f"has no column of dates, which {key} needs")
        return rows


@once_per_table
def _filtered(table: Table, name: str, wanted: str) -> Table:
    cells = table.cells(table.column(name))
    kept = {cell: same(cell, wanted) for cell in dict.fromkeys(cells)}
    if not any(kept.values()):
        choices = [cell for cell in kept if cell][:1000]
        raise CaseError(f'has no row where {name} is "{wanted}"; {suggest(wanted, choices)}')
    return table.keeping(np.fromiter(map(kept.__getitem__, cells), bool))


def _about(label: str, cause: str) -> str:
    return f"{label}{', ' if cause.startswith('line') else ' '}{cause}"
