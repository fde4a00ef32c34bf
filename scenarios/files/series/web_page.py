"""The tables of a web page, which is what some exports named .xls are."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

from network import CaseError
from network.limits import MAX_CELLS
from network.schema import tidy_name
from scenarios.files.series.workbook import EPOCH, Sheet

_UNSEEN = ("script", "style", "title", "xml")
_HIDEABLE = ("span", "div", "p", "a", "b", "i", "font", "small", "sup", "sub")
_BLOCKS = ("br", "p", "div", "caption", "h1", "h2", "h3", "h4")
# Else 12 with a footnote 1 would read as 121.
_SIGNS = {"sup": "^", "sub": "_"} | dict.fromkeys(_BLOCKS, "\n")


def is_markup(text: str) -> bool:
    opening = r"\s*<(\?xml|!doctype|!--|(html|table|meta|head|body|div|style)\b)"
    return re.match(opening, text, re.IGNORECASE) is not None


def read_tables(text: str) -> list[Sheet]:
    """A sheet for each table, under the text that comes before it. A merged cell is in each place that it covers."""
    _check_size(text.count("<td") + text.count("<TD"))
    page = _Page()
    try:
        page.feed(text)
        page.close()
    except AssertionError as error:  # How the parser reports a declaration that it cannot read.
        raise CaseError(f"is a damaged web page ({str(error)[:80]}); export it again") from None
    if not page.size:
        raise CaseError("is a web page or XML, not a table; open it in a spreadsheet and save it as .xlsx or CSV")
    if page.open:
        raise CaseError("is a web page that ends inside its table; download it again")
    return [Sheet(f"table {number}", table.rows, False, EPOCH) for number, table in enumerate(page.tables, 1)]


def _check_size(cells: int) -> None:
    if cells > MAX_CELLS:
        raise CaseError(f"is past the size limit of {MAX_CELLS:,} cells; save the table as CSV")


@dataclass
class _Table:
    rows: list[list[str]] = field(default_factory=list)
    in_row: bool = False
    cell: list[str] | None = None
    """The pieces of text in the open cell."""
    width: int = 1
    height: int = 1
    hanging: dict[int, tuple[str, int]] = field(default_factory=dict)
    """By column, the text of a cell that spans rows, and the number of its last row."""

    def begin_row(self) -> None:
        self.rows.append([])
        self.in_row = True
        self._take_hanging()

    def end_cell(self) -> None:
        if self.cell is None:
            return
        text, self.cell = tidy_name("".join(self.cell)), None
        for _ in range(self.width):
            if self.height > 1:
                self.hanging[len(self.rows[-1])] = text, len(self.rows) + self.height - 1
            self.rows[-1].append(text)
        self._take_hanging()

    def _take_hanging(self) -> None:
        row = self.rows[-1]
        while (above := self.hanging.get(len(row))) and above[1] >= len(self.rows):
            row.append(above[0])


class _Page(HTMLParser):
    """End tags of rows and cells are optional, and tables may lie inside cells."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self.open: list[_Table] = []
        self.size = 0
        self._loose: list[str] = []
        self._unseen = False
        self._hidden: list[str] = []
        """The open tags from a hidden one inwards, such as a key that a page sorts by."""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _HIDEABLE and (self._hidden or _is_hidden(attrs)) and self.open and self.open[-1].cell is not None:
            self._hidden.append(tag)
        if tag in _UNSEEN:
            self._unseen = True
        elif tag in _SIGNS:
            self.handle_data(_SIGNS[tag])
        elif tag == "table":
            self.tables.append(_Table())
            self.open.append(self.tables[-1])
        elif self.open and tag in ("tr", "td", "th"):
            table = self.open[-1]
            table.end_cell()
            self._hidden.clear()
            if not table.rows:
                table.rows += [[line] for line in map(tidy_name, "".join(self._loose).split("\n")) if line]
            self._loose.clear()
            if tag == "tr" or not table.in_row:
                table.begin_row()
            if tag != "tr":
                table.cell, table.width, table.height = [], _span(attrs, "colspan"), _span(attrs, "rowspan")
                self.size += table.width * table.height
                _check_size(self.size)

    def handle_endtag(self, tag: str) -> None:
        if self._hidden[-1:] == [tag]:
            self._hidden.pop()
        if tag in _UNSEEN:
            self._unseen = False
        elif self.open and tag in ("td", "th", "tr", "table"):
            self.open[-1].end_cell()
            if tag == "tr":
                self.open[-1].in_row = False
            elif tag == "table":
                self.open.pop()

    def handle_data(self, data: str) -> None:
        if not (self._unseen or self._hidden):
            cell = self.open[-1].cell if self.open else None
            (self._loose if cell is None else cell).append(data)


def _is_hidden(attributes: list[tuple[str, str | None]]) -> bool:
    found = dict(attributes)
    style = re.sub(r"\s", "", found.get("style") or "").lower()
    return "hidden" in found or "display:none" in style or "visibility:hidden" in style


def _span(attributes: list[tuple[str, str | None]], name: str) -> int:
    stated = next((value.strip() for key, value in attributes if key == name and value), "")
    return max(1, int(stated[:9])) if stated.isdecimal() else 1
