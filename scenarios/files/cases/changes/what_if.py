"""A case with some keys changed, or some entries taken out."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, overload

from network import Case, CaseError
from network.case import GROUPS
from network.entry import Entry
from network.settings import Settings
from scenarios.files.cases.changes.addresses import Draft, drafts_of, find_key
from scenarios.files.cases.changes.editing import Changes, edit
from scenarios.files.cases.changes.record import changes_to_keys, recorded


@dataclass(frozen=True)
class ChangedFile(os.PathLike[str]):
    """A built-in name or a path, with changes that are made whenever it is read, over whatever window."""

    source: str | os.PathLike[str]
    changes: Changes

    def __fspath__(self) -> str:
        return os.fspath(self.source)


@overload
def what_if(case: Case, set: Mapping[str, Any] | None = None, without: Iterable[str] = ()) -> Case: ...


@overload
def what_if(
    case: str | os.PathLike[str], set: Mapping[str, Any] | None = None, without: Iterable[str] = ()
) -> ChangedFile: ...


def what_if(
    case: Case | str | os.PathLike[str], set: Mapping[str, Any] | None = None, without: Iterable[str] = ()
) -> Case | ChangedFile:
    """The case with other values and without some entries or keys, as `--set` and `--without` make it.

    `set` maps addresses such as "co2_price", "gas.price" or "chp.North.ramp" to values; None unsets a key.
    A `Case` gives a `Case`. A name or a path gives something that stands wherever a path does, so that `roll` and
    `load_window` still read its series files. Results record the changes.
    """
    if not isinstance(set, Mapping | None):
        raise CaseError('must map keys to values, as in {"gas.price": 40}', field="set")
    names = (without,) if isinstance(without, str) else tuple(dict.fromkeys(without or ()))
    changes = Changes(dict(set or {}), names)
    for text in (*changes.values, *changes.without):
        if not isinstance(text, str) or not text.strip():
            raise CaseError(f"a change needs the name of an entry or a key, not {text!r}")
    if isinstance(case, Case):
        return recorded(_changed(case, changes), changes) if changes else case
    if isinstance(case, ChangedFile):
        earlier = case.changes
        return ChangedFile(case.source, Changes({**earlier.values, **changes.values}, earlier.without + names))
    return ChangedFile(case, changes)


def setter(case: Case, text: str) -> Callable[[Case, Any], Case]:
    """The change of one key, which is looked up at once. It is not recorded."""
    address = find_key(text, drafts_of(case))
    owner = Settings if address.entry is None else address.entry.kind
    if address.inner and address.key in owner.series_fields():
        raise CaseError(f'"{text}" cannot be varied once the series is read; use --set, with one run for each value')
    for earlier, changed in changes_to_keys(case):
        if address.covers(changed):
            raise CaseError(f'"{earlier}" is changed, but every level replaces it; leave that change out')
    return lambda case, value: _changed(case, Changes({text: value}))


def _changed(case: Case, changes: Changes) -> Case:
    drafts = drafts_of(case)
    entries = dict(zip(drafts, case.entries, strict=True))
    top = {key: value for key, value in case.given().items() if key not in GROUPS}
    made = [_made(draft, entries.get(draft)) for draft in edit(top, drafts, changes)]
    if isinstance(top.get("price_forecast"), dict):
        raise _no_files("", "price_forecast")
    groups = {group: [entry for entry in made if isinstance(entry, kind)] for group, kind in GROUPS.items()}
    defaults = {key: Case.model_fields[key].default for key in case.given() if key not in {**top, **groups}}
    changed = case.replace(**top, **defaults, **groups)
    if "periods" not in top and not any(isinstance(values, tuple) for *_, values in changed.all_series()):
        # Its last series is gone, and with it what said how long it is.
        return changed.replace(periods=case.periods) if changed.periods != case.periods else changed
    return changed


def _made(draft: Draft, earlier: Entry | None) -> Entry:
    if earlier is not None:
        before = earlier.given()
        if before.keys() == draft.keys.keys() and all(draft.keys[key] is before[key] for key in before):
            return earlier
    for key in (*draft.kind.series_fields(), *draft.kind.sample_fields()):
        if isinstance(draft.keys.get(key), dict):
            raise _no_files(draft.kind.entry_for(draft.keys), key)
    return draft.kind(**draft.keys)


def _no_files(entry: str, key: str) -> CaseError:
    return CaseError("a loaded case reads no files; give what_if the case's path, or values", entry=entry, field=key)
