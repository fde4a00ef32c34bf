"""A table with `rows`, turned into one table of keys for each row."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from network import CaseError, MarketWarning
from network.entry import Entry
from network.errors import suggest
from network.grid import NetworkEntry
from network.limits import check_entry_count
from network.schema import tidy_name
from scenarios.files.series.folder import Folder
from scenarios.files.tables.keys import RowKeys
from scenarios.files.tables.mapping import KeyMapping, about_key, check_keys
from scenarios.files.tables.origins import Origin
from scenarios.files.tables.other_rows import TOTAL, UNITS, other_rows
from scenarios.files.tables.row_doubts import about_comments, about_totals
from scenarios.files.tables.selection import selected
from scenarios.files.tables.usage import Usage


@dataclass(frozen=True)
class Expansion:
    entries: list[dict[str, Any]]
    """Each row's keys, with its `Origin` under "rows"."""
    usage: Usage


def expand(kind: type[Entry], table: Mapping[str, Any], folder: Folder, currency: str) -> Expansion:
    keys = _row_keys(kind, table["rows"])
    mapping = KeyMapping(kind, keys, {key: value for key, value in table.items() if key != "rows"}, folder)
    listing = mapping.listing
    with about_key("rows.where"):
        filtering = [listing.column(header) for header in keys.where or {}]
    naming = [cells.at for cells in mapping.cells_of("name")]
    read = mapping.columns_read() | set(filtering)
    others = other_rows(listing, read, naming)
    if len(others) == len(listing.rows):
        raise CaseError(f"{listing.label} has no rows under its header", field="rows")
    places, met = selected(listing, [place for place in range(len(listing.rows)) if place not in others])
    check_entry_count(*((0, len(places)) if issubclass(kind, NetworkEntry) else (len(places), 0)))

    overrides = {tidy_name(name): changes for name, changes in (keys.overrides or {}).items()}
    names = [_name(mapping, place) for place in places]
    for name, changes in overrides.items():
        if name not in names:
            cause = f'this table takes no row "{name}" from {listing.label}; {suggest(name, names)}'
            raise CaseError(cause, field="rows.overrides")
        check_keys(kind, changes, f"rows.overrides.{name}.")
    entries = [_entry(mapping, place, name, overrides.get(name, {})) for place, name in zip(places, names, strict=True)]

    unit_rows = [listing.rows[place] for place, what in others.items() if what == UNITS]
    skipped = {place for place, what in others.items() if what != TOTAL}
    doubts = [
        *mapping.doubts(places, unit_rows, currency),
        *about_totals(mapping, dict(zip(places, names, strict=True)), skipped, overrides),
        *about_comments(listing),
    ]
    for doubt in doubts:
        warnings.warn(f"{listing.label}: {doubt}", MarketWarning, stacklevel=2)
    origins = {name: entry["rows"] for name, entry in zip(names, entries, strict=True)}
    return Expansion(entries, Usage(listing, kind.table, places, others, read, naming, filtering, met, origins))


def _row_keys(kind: type[Entry], stated: Any) -> RowKeys:
    if kind.single:
        raise CaseError("does not apply: a case has only one such table", field="rows")
    if not isinstance(stated, dict):
        raise CaseError('must be a table of keys, such as { file = "units.csv" }', field="rows")
    for key in stated:
        if key in kind.model_fields:
            raise CaseError("belongs in rows.columns, or in the table itself, above any [...rows]", field=f"rows.{key}")
    with about_key("rows"):
        return RowKeys(**stated)


def _name(mapping: KeyMapping, place: int) -> str:
    with about_key("name"):
        name, cells = mapping.value("name", place)
        if name is None:
            raise CaseError(f"{mapping.listing.address(place, *(cell.keys.column for cell in cells))}: is empty")
    return tidy_name(str(name))


def _entry(mapping: KeyMapping, place: int, name: str, overrides: dict[str, Any]) -> dict[str, Any]:
    keys, headers = {}, {}
    for key in (*mapping.columns, *mapping.shared):
        if key in overrides or key in headers:
            continue
        try:
            value, cells = mapping.value(key, place)
        except CaseError as error:
            raise error.within(entry=mapping.kind.entry_for({"name": name}), field=key) from None
        headers[key] = [cell.keys.column for cell in cells]
        if value is not None:
            keys[key] = value
    keys |= overrides
    return {**keys, "rows": Origin(mapping.listing, place, headers, keys)}
