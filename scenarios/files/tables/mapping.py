"""Where each key of a table's entries comes from: a column, the table itself, or both."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any

from network import CaseError
from network.entry import TABLES, Entry
from network.errors import suggest
from network.settings import Settings
from scenarios.files.series.folder import Folder
from scenarios.files.series.numerals import is_number
from scenarios.files.series.table import Row
from scenarios.files.tables.cells import TEXT, Cells, wanted_by
from scenarios.files.tables.column_units import about_unit
from scenarios.files.tables.keys import ColumnKeys, RowKeys, column_keys
from scenarios.files.tables.listing import open_listing
from scenarios.files.tables.placeholders import Template, headers_in
from scenarios.files.tables.words import has_no_value


@contextmanager
def about_key(field: str) -> Iterator[None]:
    """Puts `field` before whatever key a fault names."""
    try:
        yield
    except CaseError as error:
        raise CaseError(error.cause, field=f"{field}.{error.field}".rstrip(".")) from None


def check_keys(kind: type[Entry], keys: Mapping[str, Any], prefix: str = "") -> None:
    for key in keys:
        if key in kind.model_fields:
            continue
        if key in Settings.model_fields and not prefix:
            raise CaseError("belongs at the top of the file, above the first table", field=key)
        if key in RowKeys.model_fields:
            raise CaseError(f"belongs to rows, as rows.{key}", field=prefix + key)
        raise CaseError(f"unknown key; {kind.hint_for(key)}", field=prefix + key)


class KeyMapping:
    """A key in both `columns` and `shared` takes the shared value where its cell is empty."""

    def __init__(self, kind: type[Entry], keys: RowKeys, shared: Mapping[str, Any], folder: Folder) -> None:
        check_keys(kind, shared)
        check_keys(kind, keys.columns or {}, "rows.columns.")
        columns = {key: column_keys(stated, f"rows.columns.{key}") for key, stated in (keys.columns or {}).items()}
        self.kind = kind
        self._open = [
            key for key, field in kind.model_fields.items() if field.is_required() and key not in {*columns, *shared}
        ]
        headers = [*(column.column for column in columns.values()), *(keys.where or {}), *self._open]
        for key, value in shared.items():
            with about_key(key):
                headers += headers_in(value)
        self.listing = open_listing(keys, list(dict.fromkeys(headers)), folder)

        self.shared: dict[str, Template] = {}
        for key, value in shared.items():
            with about_key(key):
                self.shared[key] = Template(self.listing, value, wanted_by(kind, key))
        self.columns: dict[str, Cells] = {}
        for key, column in columns.items():
            self._add_column(key, column)
        # A file with the user's own headers may have a column "fuel" that is not meant as the key.
        self._headers_are_keys = keys.columns is None or any(map(self.listing.table.places, self._open))
        if self._headers_are_keys:
            for key in self._keys_among_headers():
                self._add_column(key, ColumnKeys(column=key))
        if not self.cells_of("name"):
            hint = suggest("name", filter(None, self.listing.table.header))
            cause = f"must differ by row; give its column of {self.listing.label} as rows.columns.name; {hint}"
            raise CaseError(cause, field="name")

    def _add_column(self, key: str, column: ColumnKeys) -> None:
        with about_key(f"rows.columns.{key}"):
            self.columns[key] = Cells(self.listing, column, wanted_by(self.kind, key))

    def _keys_among_headers(self) -> list[str]:
        """The keys that head a column, and have no other one."""
        headers = {header.casefold() for header in self.listing.table.header}
        return [key for key in self.kind.usable_keys() if key in headers and not self.cells_of(key)]

    def cells_of(self, key: str) -> list[Cells]:
        own = [self.columns[key]] if key in self.columns else []
        return own + (self.shared[key].cells if key in self.shared else [])

    def columns_read(self) -> set[int]:
        return {cells.at for key in (*self.columns, *self.shared) for cells in self.cells_of(key)}

    def value(self, key: str, place: int) -> tuple[Any, list[Cells]]:
        """A row's value, or None for the default, and the cells that gave it."""
        own, shared = self.columns.get(key), self.shared.get(key)
        if own and not self._names_series(own, shared, place):
            value = own.read(place)
            if value is not None or shared is None:
                return value, [own]
        assert shared is not None
        return shared.read(place), shared.cells

    def _names_series(self, own: Cells, shared: Template | None, place: int) -> bool:
        """Whether a column that holds numbers for some rows holds the name of a series in this one."""
        if shared is None or is_number(own.text(place)):
            return False
        return own.wanted != TEXT and any(cells.at == own.at and cells.wanted == TEXT for cells in shared.cells)

    def doubts(self, places: list[int], unit_rows: list[Row], currency: str) -> Iterator[str]:
        """What is valid but probably not meant, for the rows in use. `unit_rows` stand under the header."""
        table = self.listing.table
        for key, own in self.columns.items():
            if key in self.shared and all(self.value(key, place)[1] == [own] for place in places):
                yield f'{key} of the table is never used, since every row has its own in column "{own.keys.column}"'
        for key in dict.fromkeys((*self.columns, *self.shared)):
            for cells in self.cells_of(key):
                if doubt := about_unit(cells, places, unit_rows, currency):
                    yield doubt
        unread = set(range(len(table.header))) - self.columns_read()
        for at in sorted(unread - {self.listing.column(header) for header in self.listing.keys.where or {}}):
            like = self._key_like(table.header[at])
            if like and not all(has_no_value(self.listing.rows[place].cells[at]) for place in places):
                yield f'column "{table.header[at]}" is not read; if it is {like}, add it to rows.columns'

    def _key_like(self, header: str) -> str | None:
        """The key that an unread column seems meant for."""
        unset = [key for key in self.kind.usable_keys() if key not in self.columns and key not in self.shared]
        if not self._headers_are_keys:
            return header if header in unset and wanted_by(self.kind, header) != TEXT else None
        if any(header.casefold() in kind.model_fields for kind in TABLES.values()):
            return None
        spelling = header.casefold().partition("(")[0].partition("[")[0].strip()
        return next(iter(get_close_matches(spelling, unset, n=1, cutoff=0.8)), None)
