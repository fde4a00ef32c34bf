"""Which sheet, separator and header row of a file hold a table's columns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from network import CaseError
from scenarios.files.series.columns import JOINT, Table, once_per_table
from scenarios.files.series.document import Document
from scenarios.files.series.grids import Grid, SheetGrid
from scenarios.files.series.headers import column_labels, header_rows
from scenarios.files.series.numerals import is_number
from scenarios.files.series.spaces import SPACINGS
from scenarios.files.series.table import Row, padded, raw_rows, same, sheet_rows, tidied


@dataclass(frozen=True)
class _Header:
    grid: Grid
    block: list[Row]
    """Its rows, from the top."""
    found: int

    @property
    def fit(self) -> tuple[int, int]:
        # A title that is merged across the sheet is one cell, however wide.
        cells = self.block[-1].cells
        return self.found, 1 if len(set(cells)) == 1 else len(cells)


def find_table(document: Document, headers: Sequence[str], sheet: str | None) -> Table:
    """The table under the row that holds most of `headers`. One header could as well be a cell among the names."""
    candidates = [_best_header(grid, headers) for grid in document.grids(sheet)]
    best = max(candidates, key=lambda header: header.fit)
    if not document.text:
        best = _only_sheet([header for header in candidates if header.found == best.found])
    elif best.found < len(headers):
        # Spaces also stand inside cells, so they separate only if that gives more of the columns.
        spaced = [_best_header(grid, headers) for grid in document.spaced if grid.top]
        best = max([best, *spaced], key=lambda header: header.found)
    return best.grid.table_under(best.block)


def _only_sheet(equals: list[_Header]) -> _Header:
    sheets = [(header.grid.sheet, header) for header in equals if isinstance(header.grid, SheetGrid)]
    shown = [(sheet, header) for sheet, header in sheets if not sheet.hidden] or sheets
    if len(shown) > 1:
        names = ", ".join(f'"{sheet.name}"' for sheet, _ in shown)
        raise CaseError(f"has {'such' if equals[0].found else 'none of the'} columns on the sheets {names}; set sheet")
    return shown[0][1]


def _best_header(grid: Grid, headers: Sequence[str]) -> _Header:
    counts = grid.count_names(headers)
    # Of equal rows the first, since the data under it may be wider.
    best = max(_headers(grid, counts), key=lambda header: (header.found, header.fit[1] > 1))
    if best.found == len(headers):
        return _Header(grid, _block(grid, grid.top.index(best.block[-1])), best.found)
    for place, count in enumerate(counts):
        if count or any(JOINT in header for header in headers):
            block = _block(grid, place)
            found = _count_in_block(block, headers)
            if found > best.found or (found == best.found and block[-1] == best.block[-1]):
                best = _Header(grid, block, found)
    return best


def _headers(grid: Grid, counts: list[int]) -> Iterator[_Header]:
    return (_Header(grid, [row], count) for row, count in zip(grid.top, counts, strict=True))


def _block(grid: Grid, place: int) -> list[Row]:
    """The row, under those that group its columns. Rows below it may be entries that have no numbers."""
    return header_rows(grid.top[: place + 1], place)


def _count_in_block(block: list[Row], headers: Sequence[str]) -> int:
    width = max(len(row.cells) for row in block)
    names = set()
    for cell, labels in zip(padded(block[-1].cells, width), column_labels(block, width), strict=True):
        names |= {JOINT.join(labels[first:]) for first in range(len(labels))}
        if cell == "-":
            names |= set(labels)
    return sum(any(same(name, header) for name in names) for header in headers)


@once_per_table
def numbered_rows(table: Table, text: str) -> list[Row]:
    """The rows with the numbers that a spreadsheet shows. It counts a cell of several lines once."""
    if not text:
        return list(table.rows())
    numbers = {}
    for number, (line, cells) in enumerate(raw_rows(text, table.separator), _first_number(text)):
        numbers[line] = number
        if line > table.header_line:
            _check_split(table, number, cells)
    return [Row(numbers[row.line], row.cells) for row in table.rows()]


@once_per_table
def commented_rows(table: Table, document: Document) -> list[Row]:
    """The rows under the header that a "#" keeps out of the table, numbered likewise."""
    kept = set(table.lines.tolist())
    rows: Iterator[tuple[int, int, list[str]]]
    if document.text:
        numbered = enumerate(raw_rows(document.text, table.separator), _first_number(document.text))
        rows = ((number, line, cells) for number, (line, cells) in numbered)
    else:
        sheet = next(grid.sheet for grid in document.grids(table.sheet) if isinstance(grid, SheetGrid))
        rows = ((row.line, row.line, row.cells) for row in sheet_rows(sheet))
    dropped = (
        Row(number, tidied(cells)) for number, line, cells in rows if line > table.header_line and line not in kept
    )
    return [row for row in dropped if row.cells and row.cells[0].startswith("#") and row.cells[0] != table.header[0]]


def _first_number(text: str) -> int:
    """A spreadsheet obeys a first line such as "sep=;", and hides it."""
    return 0 if text.startswith("sep=") else 1


def _check_split(table: Table, number: int, cells: list[str]) -> None:
    """Refuse a row whose cells have slipped, or that has swallowed the rows after it."""
    width = len(table.header)
    if table.separator in SPACINGS:
        if len(cells) != width and any(map(is_number, cells)) and not cells[0].startswith("#"):
            raise CaseError(
                f"row {number} has {len(cells)} cells between its spaces, but the header has {width}; "
                'write "-" in each empty cell, and put quotes around any that holds a space'
            )
        return
    if table.separator == "\t" and "" in table.header[1:]:
        for header, cell in zip(table.header[1:], cells[1:], strict=False):
            if not header and is_number(cell.strip()) and len(cells) != width:
                raise CaseError(f'row {number} has "{cell}" under no header; put just one tab between two cells')
    for cell in cells:
        if "\n" in cell and any(line and line.count(table.separator) == width - 1 for line in cell.split("\n")[1:]):
            raise CaseError(f"row {number} has a cell that holds further rows; is a quote left open?")
