"""Columns that are in other units than their keys take, and are read as they stand."""

import re
from collections.abc import Iterator, Sequence

from scenarios.files.series.numerals import Numerals, is_number
from scenarios.files.series.table import Row
from scenarios.files.series.workbook import Labelled
from scenarios.files.tables.cells import Cells, is_percentage
from scenarios.files.tables.header_units import other_currency, other_unit, states_unit


def about_unit(cells: Cells, places: Sequence[int], unit_rows: Sequence[Row], currency: str) -> str | None:
    """For the rows at `places`. `unit_rows` stand under the header."""
    wanted, column = cells.wanted, cells.keys.column
    if cells.keys.converts or cells.keys.values is not None or wanted.form != "number":
        return None
    unit = wanted.unit if wanted.factor_of is None else wanted.factor_of
    texts = [cells.text(place) for place in places]
    plain = [text for text in texts if is_number(text) and not is_percentage(text) and text.strip("0.,")]
    cure = f'give it as {{ column = "{column}", scale = ... }}' if wanted.factor_of is not None else "set its scale"
    for heading in _headings(cells, texts, unit_rows, unit):
        if other := other_unit(heading, unit, shares=not plain):
            return f'column "{column}" says {other}, but was read as {wanted.unit or "a plain factor"}; {cure}'
        if "money" in unit and (other := other_currency(heading, currency)):
            return f'column "{column}" says {other}, but was read as {currency}; set the case\'s currency, or {cure}'
    return None


def _headings(cells: Cells, texts: list[str], unit_rows: Sequence[Row], unit: str) -> Iterator[str]:
    """All that may state the column's unit, from its cells up to the first header that gives the key's."""
    table = cells.listing.table
    yield from dict.fromkeys(f"({text.label})" for text in texts if isinstance(text, Labelled))
    if "money" in unit:
        yield from Numerals(texts).currencies()
    under = [f"({row.cells[cells.at]})" for row in unit_rows]
    yield from under
    for label in reversed(table.labels[cells.at]):
        yield label
        if any(states_unit(heading, unit) for heading in (label, *under)):
            return
    if unit == "MW":
        # A title such as "All sizes in kW". Rows of several cells are headers, which hold for their own columns.
        titles = [row.cells[0] for row in table.titles if len(set(row.cells)) == 1]
        yield from (found[0] for title in titles if (found := re.search(r"\bin? kW\b|\(kW\)", title)))
