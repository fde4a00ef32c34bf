"""The sheets of an .xlsx workbook as rows of text."""

import io
import math
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from functools import lru_cache
from typing import Any
from zipfile import ZipFile

from network import CaseError
from network.limits import MAX_CELLS, MAX_UNPACKED_BYTES
from network.schema import tidy_name
from scenarios.files.series.numerals import Stored
from scenarios.files.text import OLD_OFFICE

EPOCH = datetime(1899, 12, 30)
UNCALCULATED = "#FORMULA"
"""Stands for a formula that was saved without its result."""

_SAVE = "save it as .xlsx or CSV"
# openpyxl's streaming mode reports neither of these, and its other mode takes several times the memory.
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_NO_RESULT = re.compile(
    rb'<c r="([A-Z]+\d+)"(?![^>]*t="str")[^>]*><f\b[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>',
)
_UNIT_STYLE = re.compile(rb'numFmtId="(?:9|10)"|formatCode="[^"]*(?:%|&quot;|\\[A-Za-z]|\[\$[^-]|[\x80-\xff])')
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|([€£])|[_*].|\[[^\]]*\]')


class Percentage(Stored):
    """A number that its sheet shows in per cent: 0.4 where the user sees 40 %."""


class Labelled(Stored):
    """A number that its format shows with a text, such as kW."""

    label: str


class Merged(Stored):
    """A number that is merged across columns."""


@dataclass(frozen=True)
class Sheet:
    name: str
    cells: list[list[str]]
    hidden: bool
    epoch: datetime


def read_sheets(data: bytes) -> list[Sheet]:
    """Every sheet, with formulas as their saved results and a merged cell in each place that it covers."""
    if data.startswith(OLD_OFFICE):
        raise CaseError(f"is an .xls workbook or has a password, and heatwatt reads neither; {_SAVE}")
    try:
        with ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            # openpyxl warns of styles and extensions, which say nothing about the values.
            warnings.simplefilter("ignore")
            _check(archive)
            return list(_sheets(data, archive))
    except CaseError:
        raise
    except Exception as error:  # A damaged file fails in openpyxl, zipfile or the XML parser, with any type.
        raise CaseError(f"is a damaged workbook ({str(error)[:80]}); export it again, or save it as CSV") from None


def _check(archive: ZipFile) -> None:
    names = archive.namelist()
    if "content.xml" in names:
        raise CaseError(f"is an .ods workbook, which heatwatt does not read; {_SAVE}")
    if "xl/workbook.bin" in names:
        raise CaseError(f"is an .xlsb workbook, which heatwatt does not read; {_SAVE}")
    if not any(name.startswith("xl/") for name in names):
        raise CaseError("is an archive, not a workbook; unpack it and name the file inside")
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise CaseError(f"unpacks past the size limit of {MAX_UNPACKED_BYTES / 1e6:g} MB; save the sheet as CSV")


def _sheets(data: bytes, archive: ZipFile) -> Iterator[Sheet]:
    from openpyxl import load_workbook
    from openpyxl.utils import range_boundaries

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    size = 0

    def count(cells: int) -> None:
        nonlocal size
        if (size := size + cells) > MAX_CELLS:
            raise CaseError(f"is past the size limit of {MAX_CELLS:,} cells; save the sheet as CSV")

    # Asking each cell for its format is slow, and most workbooks show no units.
    styled = "xl/styles.xml" in archive.namelist() and _UNIT_STYLE.search(archive.read("xl/styles.xml"))
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # Exporters often state a wrong size, which would cut rows off.
        rows = []
        for row in sheet.iter_rows(values_only=not styled):
            count(len(row) or 1)
            rows.append(list(map(_value, row) if styled else row))
        xml = archive.read(sheet._worksheet_path)
        for place in _NO_RESULT.findall(xml):
            column, line, *_ = range_boundaries(place.decode())
            rows[line - 1][column - 1] = UNCALCULATED
        for area in _MERGED.findall(xml):
            left, top, right, bottom = range_boundaries(area.decode())
            covered = rows[top - 1 : bottom]
            count(len(covered) * (right - left + 1))
            _spread(covered, left - 1, right)
        yield Sheet(tidy_name(sheet.title), _as_text(rows), sheet.sheet_state != "visible", book.epoch)


def _value(cell: Any) -> Any:
    if type(cell.value) not in (int, float) or not math.isfinite(cell.value):
        return cell.value
    in_per_cent, label = _shown_with(cell.number_format)
    if in_per_cent:
        return Percentage(_text(cell.value, timed=False))
    if not label:
        return cell.value
    number = Labelled(_text(cell.value, timed=False))
    number.label = label
    return number


@lru_cache(maxsize=256)
def _shown_with(number_format: str) -> tuple[bool, str]:
    """Whether a format shows per cent, and the text that it adds to a positive number."""
    from openpyxl.styles.numbers import is_builtin

    # In quotes or after a backslash the sign is only text, and the number is as it is shown.
    in_per_cent = "%" in _LITERAL.sub("", number_format)
    # A built-in format's $ stands for the reader's own currency.
    literals = [] if is_builtin(number_format) else _LITERAL.findall(number_format.partition(";")[0])
    return in_per_cent, tidy_name("".join(map("".join, literals)))


def _spread(rows: list[list[Any]], left: int, right: int) -> None:
    value = rows[0][left] if rows and left < len(rows[0]) else None
    if right - left > 1 and type(value) in (int, float) and math.isfinite(value or 0):
        value = Merged(_text(value, timed=False))
    for row in rows:
        row += [None] * (right - len(row))
        row[left:right] = [value] * (right - left)


def _as_text(rows: list[list[Any]]) -> list[list[str]]:
    # Midnight is a time only in a column that has other times.
    timed = {
        at for row in rows for at, value in enumerate(row) if isinstance(value, datetime) and value.time() != time()
    }
    return [[_text(value, at in timed) for at, value in enumerate(row)] for row in rows]


def _text(value: Any, timed: bool) -> str:
    if value is None:
        return ""
    if isinstance(value, Stored):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value):
        return Stored(str(value).removesuffix(".0"))
    if isinstance(value, time):
        value = datetime.combine(EPOCH, value) - EPOCH
    elif isinstance(value, datetime) and value.date() == datetime(1900, 1, 1).date():
        value -= datetime(1899, 12, 31)  # How 24:00 comes back from a cell that is formatted as a time.
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
    if isinstance(value, datetime):
        return value.isoformat(" ") if timed else value.date().isoformat()
    return tidy_name(str(value))
