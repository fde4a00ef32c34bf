"""Between a `Case` and the plain tables that a case file or a saved result holds."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from network import Case, CaseError, MarketWarning, WindError
from network.case import GROUPS
from network.entry import TABLES, Entry
from network.errors import suggest
from network.grid import NetworkEntry
from network.horizon import zone_named
from network.limits import check_entry_count
from network.schema import Record
from network.settings import Settings
from network.units import Renewable
from scenarios.files.cases.case_series import CaseSeries, SeriesSources
from scenarios.files.series.folder import Folder
from scenarios.files.tables.expansion import expand
from scenarios.files.tables.misspelling import misspelt_cells
from scenarios.files.tables.origins import Origin, with_origin
from scenarios.files.tables.usage import Usage

FORMAT = 1
Data = dict[str, Any]
Listed = list[tuple[type[Entry], int, Data]]
_SOURCES: ContextVar[SeriesSources] = ContextVar("readings")
_USAGES: ContextVar[dict[tuple[str, int], Usage]] = ContextVar("usages")


@contextmanager
def recording_sources() -> Iterator[SeriesSources]:
    """Collects by entry and field what series files give meanwhile, since a `Case` keeps only their values."""
    token = _SOURCES.set({})
    try:
        yield _SOURCES.get()
    finally:
        _SOURCES.reset(token)


@contextmanager
def recording_rows() -> Iterator[dict[tuple[str, int], Usage]]:
    """Collects by table and its number which rows of files are taken meanwhile."""
    token = _USAGES.set({})
    try:
        yield _USAGES.get()
    finally:
        _USAGES.reset(token)


def check_format(data: Mapping[str, Any], newest: int) -> None:
    version = data.get("format", 1)
    if isinstance(version, bool) or not isinstance(version, int | float) or not version >= 1 or version % 1:
        raise CaseError(f"must be a whole number such as {newest}, not {version!r}", field="format")
    if version > newest:
        raise CaseError(f"is {version}, but this heatwatt reads up to {newest}; upgrade it", field="format")


def entries_in(data: Mapping[str, Any]) -> Listed:
    """Each entry's kind, its number within its table, and its keys."""
    found = []
    for table in filter(TABLES.__contains__, data):
        items = [data[table]] if isinstance(data[table], dict) else data[table]
        if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
            raise CaseError(f"must be tables, each headed [[{table}]]", field=table)
        found += [(TABLES[table], number, item) for number, item in enumerate(items, 1)]
    _check_count(found)
    return found


def expanded_entries(data: Mapping[str, Any], folder: Folder) -> Listed:
    """As `entries_in`, but a table with `rows` gives an entry for each. Such an entry may be passed in again."""
    found: Listed = []
    usages = {}
    currency = str(data.get("currency", Settings.model_fields["currency"].default))
    for kind, number, keys in entries_in(data):
        if "rows" not in keys or isinstance(keys["rows"], Origin):
            found.append((kind, number, keys))
            continue
        try:
            expansion = expand(kind, keys, folder, currency)
        except CaseError as error:
            raise error.within(entry=f"{kind.table} number {number}") from None
        usages[kind.table, number] = expansion.usage
        found += [(kind, number, row) for row in expansion.entries]
        _check_count(found)
    _USAGES.get({}).update(usages)
    for doubt in misspelt_cells(list(usages.values())):
        warnings.warn(doubt, MarketWarning, stacklevel=2)
    return found


def _check_count(listed: Listed) -> None:
    in_networks = sum(issubclass(kind, NetworkEntry) for kind, *_ in listed)
    check_entry_count(len(listed) - in_networks, in_networks)


def case_from_data(data: Mapping[str, Any], folder: Path, skip: int | None = None) -> Case:
    """The case that `data` describes, with its rows and series files read from `folder`.

    With `skip`, series without times are cut to the window too, which begins that many periods into them.
    """
    check_format(data, FORMAT)
    top = {key: value for key, value in data.items() if key != "format" and key not in TABLES}
    for key in top:
        if key not in Settings.model_fields:
            raise CaseError(f"unknown key; {suggest(key, ['format', *Settings.model_fields, *TABLES])}", field=key)
    documents = Folder(folder)
    listed = expanded_entries(data, documents)
    files = CaseSeries(documents, top, [(Settings, top), *((kind, keys) for kind, _, keys in listed)], skip)

    entries, origins, sample_files = [], [], []
    for kind, number, stated in listed:
        keys = {key: value for key, value in stated.items() if key != "rows"}
        origins.append(origin := stated["rows"].unless_changed(keys) if "rows" in stated else None)
        try:
            for key in keys:
                if key not in kind.model_fields and key in Settings.model_fields:
                    raise CaseError("belongs at the top of the file, above the first table", field=key)
            later = {key: keys[key] for key in kind.sample_fields() if isinstance(keys.get(key), dict)}
            waiting = {key: keys[key] for key in keys if later and key in kind.sample_keys and key not in later}
            now = {key: keys[key] for key in keys if key not in later and key not in waiting}
            entries.append(kind(**files.read_into(kind, now, of_row=origin is not None)))
            sample_files += [(entries[-1], key, source, waiting) for key, source in later.items()]
        except CaseError as error:
            fault = error.within(entry=kind.entry_for(keys) or f"{kind.table} number {number}")
            raise (origin.explain(fault) if origin else fault) from None
    top = files.read_into(Settings, top)
    _SOURCES.get({}).update(files.sources)
    if "start" not in top and files.start is not None:
        top["start"] = files.start.astimezone(zone_named(files.window.timezone))
    groups: Data = {group: [entry for entry in entries if isinstance(entry, kind)] for group, kind in GROUPS.items()}
    try:
        case = Case(**top, **groups)
        # A file of samples is cut into days of the case's periods, so it waits for those.
        for entry, key, source, waiting in sample_files:
            case = case.replace_entry(entry, **waiting, **{key: _samples(case, entry, key, source, folder)})
    except CaseError as error:
        raise with_origin(error, list(zip(entries, origins, strict=True))) from None
    return case


def _samples(case: Case, entry: Entry, key: str, source: Data, folder: Path) -> Any:
    from scenarios.files.series.history import past_days

    names = [plant.name for plant in case.every(Renewable)] if isinstance(entry, WindError) else []
    try:
        return past_days(source, case, key, names, folder)
    except CaseError as error:
        cause = ": ".join(part for part in (error.file, error.field != key and error.field, error.cause) if part)
        raise CaseError(cause, entry=entry.entry, field=key) from None


def case_to_data(case: Case) -> Data:
    """The tables of a case file that needs no other file."""

    def plain(record: Record) -> Data:
        given = {key: value for key, value in record.given().items() if value is not None}
        return {key: list(value) if isinstance(value, tuple) else value for key, value in given.items()}

    settings = {key: value for key, value in plain(case).items() if key in Settings.model_fields}
    data: Data = {"format": FORMAT, "name": case.name, **settings}
    if case.start is not None:
        data["start"] = case.start.isoformat()
    for entry in case.entries:
        data.setdefault(entry.table, []).append(plain(entry))
    return data
