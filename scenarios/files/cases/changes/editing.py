"""Making changes in the tables of a case, before those are checked."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from network import CaseError, Firm
from network.entry import TABLES
from network.schema import tidy_name
from network.units import Unit
from scenarios.files.cases.case_data import Data, entries_in, expanded_entries
from scenarios.files.cases.changes.addresses import Address, Draft, as_table, find_key, find_part, is_table, value_at
from scenarios.files.series.folder import Folder
from scenarios.files.text import located


@dataclass(frozen=True)
class Changes:
    values: Mapping[str, Any] = field(default_factory=dict)
    """By address. None unsets a key."""
    without: tuple[str, ...] = ()
    """Entries and keys that are taken out."""
    replaced: Mapping[str, float] = field(default_factory=dict)
    """By address, the scales that series files had before."""

    def __bool__(self) -> bool:
        return bool(self.values or self.without)


def with_rows_read(data: Data, folder: Path, settings: Mapping[str, Any]) -> Data:
    """The tables of a case file in `folder`, with an entry of its own for each row of a unit table.

    Of the `settings` that will replace its own, the currency is what the tables' headers are checked against.
    """
    read = {key: value for key, value in data.items() if key not in TABLES}
    currency = {"currency": settings["currency"]} if settings.get("currency") else {}
    for kind, _, keys in expanded_entries(data | currency, Folder(folder)):
        read.setdefault(kind.table, []).append(keys)
    return read


def changed_data(data: Data, changes: Changes, folder: Path) -> Data:
    """The tables of a case file in `folder`, as if the changes had been typed into it."""
    top = {key: value for key, value in data.items() if key not in TABLES}
    drafts = [Draft(kind, dict(keys)) for kind, _, keys in entries_in(data)]
    values = {text: _with_files_found(text, value, folder) for text, value in changes.values.items()}
    for draft in edit(top, drafts, Changes(values, changes.without)):
        top.setdefault(draft.kind.table, []).append(draft.keys)
    return top


def with_replaced_scales(changes: Changes, data: Data) -> Changes:
    """A scale of 1.1 reads as a tenth more, so the record says if it took the place of another."""
    drafts = [Draft(kind, keys) for kind, _, keys in entries_in(data)]
    before = {text: value_at(find_key(text, drafts), data) for text in changes.values if text.endswith(".scale")}
    return replace(changes, replaced={text: scale for text, scale in before.items() if isinstance(scale, int | float)})


def edit(top: Data, drafts: list[Draft], changes: Changes) -> list[Draft]:
    """Change `top` and the drafts' keys in place, and return the drafts that the case then has."""
    drafts, addresses = list(drafts), {}
    # All are found before any is made, so that their order does not matter to a new name.
    parts = {text: find_part(text, drafts) for text in changes.without}
    removed = [part for part in parts.values() if isinstance(part, Draft)]
    for text, value in changes.values.items():
        addresses[text] = address = find_key(text, drafts)
        if address.entry in removed:
            raise CaseError(f'"{text}" is set, but its entry is taken out; choose one of the two')
        if address.entry is not None and address.entry not in drafts and value is not None:
            drafts.append(address.entry)
    for text, part in parts.items():
        if isinstance(part, Address) and value_at(part, top) is None:
            raise CaseError(f'"{text}" is not set in the case, so it cannot be taken out')
    for text, part in parts.items():
        if isinstance(part, Address):
            _put(part, None, top, text)
    # A whole table comes before the keys inside it, and a file before the keys that say how to read it.
    for text in sorted(addresses, key=lambda text: (len(addresses[text].inner), addresses[text].inner != ("file",))):
        _put(addresses[text], changes.values[text], top, text)
    kept = [draft for draft in drafts if draft not in removed]
    for draft in removed:
        _check_unused(draft, kept)
    return kept


def _put(address: Address, value: Any, top: Data, text: str) -> None:
    keys = top if address.entry is None else address.entry.keys
    own = keys.get(address.key)
    if address.inner and own is not None and not is_table(own) and address.inner != ("file",):
        cause = f'"{text}" cannot be set: {address.key} is not a table, such as that of a series file; set it whole'
        raise CaseError(cause)
    *way, last = address.key, *address.inner
    for key in way:
        # A copy, which leaves the original case as it is.
        inner = keys[key] = as_table(keys.get(key))
        keys = inner
    if value is None:
        keys.pop(last, None)
    else:
        keys[last] = value


def _check_unused(removed: Draft, kept: list[Draft]) -> None:
    """Whether a tank goes with its CHP, or what a unit burns without its fuel, is the user's to say."""
    keys = [removed.kind.table, "owner"] if issubclass(removed.kind, Unit) else [removed.kind.table]
    for firm in kept:
        if firm.kind is Firm and issubclass(removed.kind, Unit) and removed.name in _units_of(firm):
            raise CaseError(
                f'"{removed.name}" cannot be taken out alone: it belongs to firm "{firm.name}". '
                f'Set "{firm.name}.units" to the others, or take out "{firm.name}" too'
            )
    for key in keys:
        users = [draft for draft in kept if tidy_name(str(draft.keys.get(key, ""))) == removed.name != ""]
        if not users:
            continue
        first = users[0].name
        others = f" and {len(users) - 1} more" if len(users) > 1 else ""
        raise CaseError(
            f'"{removed.name}" cannot be taken out alone: it is the {key} of {users[0].kind.table} "{first}"{others}. '
            f'Take out "{first}" too, or set or take out "{first}.{key}"'
        )


def _units_of(firm: Draft) -> list[str]:
    units = firm.keys.get("units", ())
    return [tidy_name(str(name)) for name in (units if isinstance(units, list | tuple) else [units])]


def _with_files_found(text: str, value: Any, folder: Path) -> Any:
    """A file that a change names is looked for in the current folder, and then beside the case."""
    if isinstance(value, Mapping) and "file" in value:
        return {**value, "file": _with_files_found(".file", value["file"], folder)}
    if not text.endswith(".file") or not isinstance(value, str | os.PathLike):
        return value
    file = os.fspath(value)
    here, beside = located(file, Path()), located(file, folder)
    if os.path.abspath(here) == os.path.abspath(beside) or (os.path.exists(beside) and not os.path.exists(here)):
        return file
    return here.absolute().as_posix()
