"""The table in a file: its sheet or separator, its header of one or more rows, and the rows under that."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import islice

from network import CaseError
from network.errors import suggest
from network.schema import tidy_name
from scenarios.files.series.numerals import is_number
from scenarios.files.series.table import SEPARATORS, Row, _rows, same, sheet_rows
from scenarios.files.series.timestamps import is_timestamp
from scenarios.files.series.workbook import EPOCH, Sheet

JOINT = " / "
_TITLE_ROWS = 100
# Not "#N/A" or "#DIV/0!": those are values that a spreadsheet failed to compute.
_COMMENT = re.compile(r"#(?: |[A-Z]?[a-z])")


@dataclass(frozen=True)
class Table:
    header: list[str]
    """The header row that names the column of values."""
    labels: list[list[str]]
    """Each column's cells in all header rows, from the top."""
    titles: list[Row]
    """The rows above `header`."""
    rows: list[Row]
    separator: str
    header_line: int
    sheet: str | None = None
    epoch: datetime = EPOCH

    def name(self, at: int) -> str:
        return JOINT.join(self.labels[at])

    def column(self, name: str) -> int:
        """Where the column called `name` stands. Spacing never matters, and case only to tell two apart."""
        places = [at for at, cell in enumerate(self.header) if cell == tidy_name(name)]
        places = places or [at for at, cell in enumerate(self.header) if same(cell, name)]
        places = places or [at for at, labels in enumerate(self.labels) if _among(name.split(JOINT), labels)]
        if not places:
            known = map(self.name, range(len(self.header))) if JOINT in name else self.header
            raise CaseError(f'has no column "{name}"; {suggest(name, filter(None, known))}')
        if len(places) > 1:
            raise self.several(name, places)
        return places[0]

    def several(self, name: str, places: Sequence[int]) -> CaseError:
        names = list(dict.fromkeys(f'"{self.name(at)}"' for at in places))
        cure = f"write {' or '.join(names[:6])}" if len(names) > 1 else "rename one"
        return CaseError(f'has {len(places)} columns called "{name}"; {cure}')


def find_table(contents: str | list[Sheet], column: str, sheet: str | None) -> Table:
    """The table whose header holds `column`. That name settles the sheet, the separator and where titles end."""
    if isinstance(contents, str):
        if sheet:
            raise CaseError("is a text file, which has no sheets; remove sheet")
        tops = {separator: _top(contents, separator) for separator in SEPARATORS}
        if not any(tops.values()):
            raise CaseError("is not a CSV file")
        separator = max(tops, key=lambda mark: max((_fit(row, column) for row in tops[mark]), default=(0, 0)))
        return _table(tops[separator], _rows(contents, separator), column, separator, None)
    chosen = _sheet(contents, column, sheet)
    rows = list(sheet_rows(chosen))
    return _table(rows[:_TITLE_ROWS], rows, column, "", chosen)


def _sheet(sheets: list[Sheet], column: str, name: str | None) -> Sheet:
    named = [sheet for sheet in sheets if name is None or same(sheet.name, name)]
    if name and not named:
        raise CaseError(f'has no sheet "{name}"; {suggest(name, [sheet.name for sheet in sheets])}')
    fits = [
        (max(_fit(row, column) for row in top), sheet)
        for sheet in named
        if (top := list(islice(sheet_rows(sheet), _TITLE_ROWS)))
    ]
    if not fits:
        raise CaseError(f'has nothing on sheet "{name}"' if name else "is empty")
    holding = [sheet for (found, _), sheet in fits if found]
    if len(holding) > 1:
        # A sheet of notes may name the column too, but has no numbers under it.
        holding = [sheet for sheet in holding if _has_numbers(sheet, column)] or holding
    holding = [sheet for sheet in holding if not sheet.hidden] or holding
    if len(holding) > 1:
        names = ", ".join(f'"{sheet.name}"' for sheet in holding)
        raise CaseError(f'has a column "{column}" on the sheets {names}; set sheet')
    return holding[0] if holding else max(fits, key=lambda fit: fit[0])[1]


def _has_numbers(sheet: Sheet, column: str) -> bool:
    header = max(islice(sheet_rows(sheet), _TITLE_ROWS), key=lambda row: _fit(row, column))
    places = [at for at, cell in enumerate(header.cells) if _fit(Row(0, [cell]), column)[0]]
    return any(is_number(cells[at]) for cells in sheet.cells[header.line :] for at in places if at < len(cells))


def _top(text: str, separator: str) -> list[Row]:
    rows = []
    with suppress(CaseError):  # With the wrong separator, quotes need not pair up.
        for row in islice(_rows(text[:1_000_000], separator), _TITLE_ROWS):
            rows.append(row)
    return rows


def _fit(row: Row, column: str) -> tuple[int, int]:
    """How well a row serves as the header: 2 if it holds the name, 1 for the name's last part; then its width."""
    cells = {cell.casefold() for cell in row.cells}
    whole, last = (tidy_name(name).casefold() in cells for name in (column, column.rpartition(JOINT)[2]))
    # A title that is merged across the sheet is one cell, however wide.
    return whole + (whole or last), 1 if len(cells) == 1 else len(row.cells)


def _among(parts: Sequence[str], labels: Sequence[str]) -> bool:
    rest = iter(labels)
    return all(any(same(label, part) for label in rest) for part in parts)


def _table(top: list[Row], lines: Iterable[Row], column: str, separator: str, sheet: Sheet | None) -> Table:
    header = max(top, key=lambda row: _fit(row, column))
    block = _header_rows(top, top.index(header))
    below = [row for row in block if row.line > header.line]
    width = max(len(row.cells) for row in (top if sheet else block if below else [header]))
    table = Table(
        header=_padded(header.cells, width),
        labels=_labels(block, width),
        titles=[row for row in top if row.line < header.line],
        rows=[],
        separator=separator,
        header_line=header.line,
        sheet=sheet.name if sheet else None,
        epoch=sheet.epoch if sheet else EPOCH,
    )
    at = table.column(column)
    group = [place for place in range(at, width) if table.labels[place][:1] == table.labels[at][:1]]
    spans = below and len(group) > 1 and not table.header[at + 1] and same(table.labels[at][0], column)
    if spans and (sheet or width > len(header.cells)):
        raise table.several(column, group)
    for row in lines:
        if row.line <= header.line or row.cells == header.cells or _COMMENT.match(row.cells[0]):
            continue
        if len(row.cells) > width and not sheet:
            raise CaseError(
                f"line {row.line} has {len(row.cells)} cells, but the header has {width}; "
                f'put quotes around any cell that holds a "{separator}"'
            )
        table.rows.append(Row(row.line, _padded(row.cells, width)))
    if not table.rows:
        raise CaseError("has no rows under its header")
    return table


def _padded(cells: list[str], width: int) -> list[str]:
    return cells[:width] + [""] * (width - len(cells))


def _header_rows(top: list[Row], at: int) -> list[Row]:
    """The row at `at` and its neighbours that hold only names."""

    def is_names(row: Row) -> bool:
        return not _COMMENT.match(row.cells[0]) and not any(is_number(cell) or is_timestamp(cell) for cell in row.cells)

    first = last = at
    while first and top[first - 1].line == top[first].line - 1:
        if not is_names(top[first - 1]) or len(set(top[first - 1].cells)) == 1:
            break
        first -= 1
    while last + 1 < len(top) and is_names(top[last + 1]) and not top[last + 1].cells[0][:1].isdigit():
        last += 1
    return top[first : last + 1]


def _labels(block: list[Row], width: int) -> list[list[str]]:
    labels: list[list[str]] = [[] for _ in range(width)]
    for depth, row in enumerate(block):
        group = ""
        for at, cell in enumerate(_padded(row.cells, width)):
            # A CSV file holds a merged cell only in its first column.
            under = any(lower.cells[at : at + 1] not in ([], [""]) for lower in block[depth + 1 :])
            label = cell or (group if under else "")
            group = label if at else ""
            if label and label not in labels[at][-1:]:
                labels[at].append(label)
    return labels
