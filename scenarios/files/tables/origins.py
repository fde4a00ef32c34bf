"""The row that an entry came from, for the faults that are found later."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from network import CaseError
from network.entry import Entry
from scenarios.files.tables.listing import Listing


@dataclass(frozen=True)
class Origin:
    listing: Listing
    place: int
    headers: dict[str, list[str]]
    """The columns that each key was read from."""
    values: dict[str, Any]
    """What they gave. A key whose cells are empty is absent."""
    changed: frozenset[str] = frozenset()
    """The keys that were set or taken out afterwards."""

    def unless_changed(self, keys: Mapping[str, Any]) -> "Origin":
        """No cell is to blame for a value that was set afterwards."""
        changed = frozenset(key for key in (*keys, *self.values) if keys.get(key) is not self.values.get(key))
        return replace(self, changed=changed) if changed else self

    def address(self, field: str) -> str:
        return self.listing.address(self.place, *self.headers.get(field.partition(".")[0], ()))

    def explain(self, error: CaseError) -> CaseError:
        """The fault, with its file, row and column."""
        if error.field.partition(".")[0] in self.changed:
            return error
        cause = error.cause
        lacking = cause.startswith(("is required", "is missing"))
        if lacking and self.headers.get(error.field) and error.field not in self.values:
            cause = f"is empty, so {error.field} {cause}"
            if sum(map(bool, self.listing.rows[self.place].cells)) == 1:
                cause += '; if the row is a heading or a note, begin it with "# "'
        elif lacking and error.field not in self.headers:
            cause += "; give it in the table, or its header in rows.columns"
        return CaseError(f"{self.address(error.field)}: {cause}", entry=error.entry, field=error.field)


def with_origin(error: CaseError, entries: Sequence[tuple[Entry, Origin | None]]) -> CaseError:
    """A fault of the whole case, with the row of the entry that it names, if that came from one."""
    named = [(entry, origin) for entry, origin in entries if entry.entry == error.entry]
    if named and error.cause.startswith("duplicate name"):
        name = named[0][0].name
        twins = [
            origin
            for entry, origin in entries
            if entry.name == name and (entry.entry == error.entry or f"earlier {entry.table} has" in error.cause)
        ]
        places = [_place_of_name(origin) for origin in twins[:2]]
        if any(twins[:2]):
            return CaseError(f"{places[-1]}: {error.cause}, in {places[0]}", entry=error.entry, field=error.field)
    origin = named[0][1] if named else None
    return origin.explain(error) if origin else error


def _place_of_name(origin: Origin | None) -> str:
    if origin is None:
        return "the case file"
    return "a change of name" if "name" in origin.changed else origin.address("name")
