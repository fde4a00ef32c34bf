"""Rows that were taken but may be totals, and rows that were left out but may be entries."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress

from network import CaseError
from network.grid import NetworkEntry
from scenarios.files.tables.cells import Cells, wanted_by
from scenarios.files.tables.listing import Listing
from scenarios.files.tables.mapping import KeyMapping
from scenarios.files.tables.sums import Sized, Sums, likely_totals
from scenarios.files.tables.totals import could_sum_up, sounds_like_total

_EXTENSIVE = ("MW", "MWh", "kg/s")


def about_totals(
    mapping: KeyMapping, names: Mapping[int, str], skipped: Collection[int], vouched: Collection[str]
) -> Iterator[str]:
    """`names` has the rows that are taken, and `skipped` those without figures. `vouched` names are entries."""
    rows, read = mapping.listing.rows, mapping.columns_read()
    sums: Sums = {}
    header = ""
    if cells := _size_column(mapping, names):
        header = cells.keys.column
        sized = {place: Sized(row, _size(cells, place)) for place, row in enumerate(rows) if place not in skipped}
        sums = likely_totals(list(sized.values()))
        if len(names) < len(sized):
            sums |= likely_totals([sized[place] for place in names])
    for place, name in names.items():
        parts = sums.get(rows[place].line)
        # Sizes such as 10, 20 and 30 MW are common, but a total has no price of its own.
        if parts and not could_sum_up(rows[place], [part.row for part in parts], read):
            parts = None
        if name in vouched or not (parts or (sounds_like_total(name) and len(rows) > 1)):
            continue
        doubt = f'row {rows[place].line} was read as {mapping.kind.table} "{name}"'
        if parts:
            lines = [part.row.line for part in parts]
            doubt += f', but its "{header}" is the sum of rows {min(lines)} to {max(lines)}'
        yield f'{doubt}; delete it if it is a total, or else add overrides."{name}" = {{}} to rows'


def about_comments(listing: Listing) -> Iterator[str]:
    """Someone took out a row such as "# Old boiler", but "# 2" is more likely its number."""
    for row in listing.comments:
        if re.match(r"# \d", row.cells[0]) and len(set(row.cells) - {""}) > 1:
            yield f'row {row.line} is left out, since "{row.cells[0]}" begins with "# "; remove that if it is an entry'


def _size_column(mapping: KeyMapping, places: Collection[int]) -> Cells | None:
    """Of the columns whose figures can be added up, that with the largest."""
    if issubclass(mapping.kind, NetworkEntry):
        return None
    keys = [key for key in (*mapping.columns, *mapping.shared) if wanted_by(mapping.kind, key).unit in _EXTENSIVE]
    columns = [cells for key in keys for cells in mapping.cells_of(key) if cells.wanted.form == "number"]
    return max(columns, key=lambda cells: sum(_size(cells, place) for place in places), default=None)


def _size(cells: Cells, place: int) -> float:
    # The cell may name a series, or be in a row that this table does not take.
    with suppress(CaseError, ValueError):
        return cells.unscaled(place) or 0.0
    return 0.0
