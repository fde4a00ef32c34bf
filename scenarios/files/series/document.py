"""A parsed file, and which of its sheets or separators holds a column."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property

from network import CaseError
from network.errors import suggest
from scenarios.files.series.columns import Table
from scenarios.files.series.grids import Grid, SheetGrid, SpacedGrid, TextGrid
from scenarios.files.series.numerals import is_number
from scenarios.files.series.spaces import SPACINGS
from scenarios.files.series.table import SEPARATORS, Row, same, sheet_rows, text_rows
from scenarios.files.series.workbook import Sheet

_BYTES_PER_CELL = 20
_HEAD_LETTERS, _FOOT_LETTERS = 100_000, 50_000


class Document:
    """A file's text or sheets, and the tables that have been found in it."""

    def __init__(self, contents: str | list[Sheet]) -> None:
        self.text = contents if isinstance(contents, str) else ""
        self._sheets = [] if isinstance(contents, str) else contents
        self.size = len(self.text) + _BYTES_PER_CELL * sum(len(row) for sheet in self._sheets for row in sheet.cells)

    def table(self, column: str, sheet: str | None) -> Table:
        """The table whose header holds `column`. That name settles the sheet, the separator and where titles end."""
        if not self.text:
            return self._sheet(column, sheet).table(column)
        best = max(self.grids(sheet), key=lambda grid: grid.fit(column))
        # Spaces also stand inside cells, so they separate only if nothing else gives the column.
        if not best.fit(column)[0]:
            best = max([best, *self.spaced], key=lambda grid: grid.fit(column))
        elif best.separator == "\t" and not any(is_number(cell) for row in best.top for cell in row.cells):
            # A header that was lined up with tabs, over rows that were lined up with spaces.
            best = max([*self.spaced, best], key=lambda grid: grid.fit(column))
        return best.table(column)

    def grids(self, sheet: str | None) -> Sequence[Grid]:
        """The sheets that hold anything, or the text split at each separator but spaces."""
        if not self.text:
            return self._filled_sheets(sheet)
        if sheet:
            raise CaseError("is a text file, which has no sheets; remove sheet")
        if not (filled := [grid for grid in self._separated if grid.top]):
            raise CaseError("is not a CSV file")
        return filled

    def samples(self) -> list[tuple[str, list[Row]]]:
        """Every plausible reading with its separator, without the middle of a long text. A sheet's separator is ""."""
        if not self.text:
            if not (sheets := [("", rows) for sheet in self._sheets if (rows := list(sheet_rows(sheet)))]):
                raise CaseError("is empty")
            return sheets
        text = self.text
        if (end := text.find("\n", _HEAD_LETTERS)) > 0 and (foot := text.rfind("\n", end, -_FOOT_LETTERS)) > 0:
            text = text[:end] + text[foot:]
        readings = []
        for separator in [*SEPARATORS, *(grid.separator for grid in self.spaced if grid.width)]:
            # With the wrong separator, quotes need not pair up.
            with suppress(CaseError):
                readings.append((separator, list(text_rows(text, separator))))
        return readings or [(",", list(text_rows(self.text, ",")))]

    @cached_property
    def _separated(self) -> list[TextGrid]:
        return [TextGrid(self.text, separator) for separator in SEPARATORS]

    @cached_property
    def spaced(self) -> list[SpacedGrid]:
        return [SpacedGrid(self.text, spacing) for spacing in SPACINGS]

    @cached_property
    def _sheet_grids(self) -> list[SheetGrid]:
        return [SheetGrid(sheet) for sheet in self._sheets]

    def _filled_sheets(self, name: str | None) -> list[SheetGrid]:
        named = [grid for grid in self._sheet_grids if name is None or same(grid.sheet.name, name)]
        if name and not named:
            raise CaseError(f'has no sheet "{name}"; {suggest(name, [sheet.name for sheet in self._sheets])}')
        filled = [grid for grid in named if grid.top]
        if not filled:
            raise CaseError(f'has nothing on sheet "{name}"' if name else "is empty")
        return filled

    def _sheet(self, column: str, name: str | None) -> SheetGrid:
        filled = self._filled_sheets(name)
        holding = [grid for grid in filled if grid.fit(column)[0]]
        if len(holding) > 1:
            # A sheet of notes may name the column too, but has no numbers under it.
            holding = [grid for grid in holding if grid.has_numbers(column)] or holding
        holding = [grid for grid in holding if not grid.sheet.hidden] or holding
        if len(holding) > 1:
            names = ", ".join(f'"{grid.sheet.name}"' for grid in holding)
            raise CaseError(f'has a column "{column}" on the sheets {names}; set sheet')
        return holding[0] if holding else max(filled, key=lambda grid: grid.fit(column))
