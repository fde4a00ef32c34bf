"""Files with one price curve in each row: a set of forecasts, or a history with a row for each day."""

import re
from itertools import pairwise
from pathlib import Path

from network import CaseError
from network.limits import MAX_SERIES_BYTES
from scenarios.files.numerals import decimal_mark, is_number, read_number
from scenarios.files.table import Row, _rows
from scenarios.files.text import read_text

_LABEL = re.compile(r"|unnamed.*|#|no\.?|nr\.?|id|index|row|run|sample|scenario|forecast|day|date", re.IGNORECASE)
_SUMMARY = re.compile(r"(grand )?total|sum|mean|average|min|max", re.IGNORECASE)


def read_curves(path: Path, periods: int, decimal: str | None = None) -> list[list[float]]:
    """Each row's `periods` numbers. Titles, a header and columns of labels at the left are optional."""
    try:
        text = read_text(path, MAX_SERIES_BYTES)[0]
        separator, rows = max(((mark, list(_rows(text, mark))) for mark in ";\t|,"), key=lambda g: _fit(g[1], periods))
        return _curves(rows, separator, periods, decimal)
    except CaseError as error:
        raise error.within(file=str(path)) from None
