"""What a text such as "CHP1.fuel_price" points at in a case."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from network import Case, CaseError
from network.entry import TABLES, Entry
from network.errors import suggest
from network.schema import tidy_name
from network.settings import Settings
from scenarios.files.cases.case_data import Data


@dataclass(eq=False)
class Draft:
    """The keys of one entry, not yet checked, so that several can change at once."""

    kind: type[Entry]
    keys: Data

    @property
    def name(self) -> str:
        return tidy_name(str(self.keys.get("name", "")))

    @property
    def address(self) -> str:
        """Its name, as no other entry has it."""
        return self.kind.table if self.kind.single else f"{self.kind.table}.{self.name}"

    def is_called(self, text: str) -> bool:
        names = (self.name, f'"{self.name}"')
        return text in (self.address, *names, *(f"{self.kind.table}.{name}" for name in names))


@dataclass(frozen=True)
class Address:
    entry: Draft | None
    """None at the top of the file. A table such as [chance] that the case lacks is a new draft."""
    key: str
    inner: tuple[str, ...] = ()
    """The way into a key that holds a table, such as that of a series file."""

    def covers(self, other: "Address") -> bool:
        """Whether setting this key replaces `other`."""
        mine, theirs = ((one.entry and one.entry.address, one.key, *one.inner) for one in (self, other))
        return theirs[: len(mine)] == mine


def drafts_of(case: Case) -> list[Draft]:
    return [Draft(type(entry), entry.given()) for entry in case.entries]


def find_key(text: str, drafts: Sequence[Draft]) -> Address:
    """From KEY, NAME.KEY or TABLE.NAME.KEY. A name may hold dots, so every split is tried."""
    parts = tidy_name(text).split(".")
    found = [Address(None, parts[0], tuple(parts[1:]))] if parts[0] in Settings.model_fields else []
    lacking = []
    for split in range(1, len(parts)):
        key = parts[split].strip()
        for draft in _called(".".join(parts[:split]).strip(), drafts):
            if key in draft.kind.usable_keys():
                found.append(Address(draft, key, tuple(parts[split + 1 :])))
            else:
                lacking.append((draft, key))
    # "name.ramp" is a key of the unit "name" before it is a way into the case's name.
    found = [address for address in found if not address.inner] or found
    if len(found) > 1:
        raise CaseError(f'"{text}" fits several entries; write {" or ".join(map(_spelt_out, found))}')
    if found:
        return found[0]
    if lacking:
        draft, key = lacking[-1]
        raise CaseError(f'{draft.kind.entry_for(draft.keys)} has no key "{key}"; {draft.kind.hint_for(key)}')
    if len(parts) == 1:
        raise CaseError(_unknown_key(parts[0], drafts))
    raise CaseError(_unknown_name(".".join(parts[:-1]), drafts))


def find_part(text: str, drafts: Sequence[Draft]) -> Draft | Address:
    """The entry of that name, or else the key."""
    named = [draft for draft in drafts if draft.is_called(tidy_name(text))]
    if len(named) > 1:
        choices = " or ".join(f'"{draft.address}"' for draft in named)
        raise CaseError(f'several entries are called "{text}"; write {choices}')
    if named:
        return named[0]
    if text in TABLES and TABLES[text].single:
        raise CaseError(f"the case has no [{text}]")
    head = tidy_name(text).rpartition(".")[0]
    if text.partition(".")[0] in Settings.model_fields or _has_owner(head, drafts):
        return find_key(text, drafts)
    raise CaseError(_unknown_name(text, drafts))


def value_at(address: Address, top: Data) -> Any:
    """None if the key is not set."""
    value = (top if address.entry is None else address.entry.keys).get(address.key)
    for key in address.inner:
        value = as_table(value).get(key)
    return value


def as_table(value: Any) -> Data:
    """A loaded case holds a table such as `family_epsilon` as pairs, and a saved one as lists of two."""
    return dict(value) if is_table(value) else {}


def is_table(value: Any) -> bool:
    def is_pair(item: Any) -> bool:
        return isinstance(item, tuple | list) and len(item) == 2 and isinstance(item[0], str)

    return isinstance(value, dict) or (isinstance(value, tuple | list) and all(map(is_pair, value)))


def _called(name: str, drafts: Sequence[Draft]) -> list[Draft]:
    named = [draft for draft in drafts if draft.is_called(name)]
    kind = TABLES.get(name)
    if kind is not None and kind.single and not any(draft.kind is kind for draft in named):
        named.append(Draft(kind, {}))
    return named


def _has_owner(head: str, drafts: Sequence[Draft]) -> bool:
    """Whether the text begins with an entry."""
    return bool(head) and (bool(_called(head, drafts)) or _has_owner(head.rpartition(".")[0], drafts))


def _spelt_out(address: Address) -> str:
    owner = [] if address.entry is None else [address.entry.address]
    return '"' + ".".join([*owner, address.key, *address.inner]) + '"'


def _unknown_key(key: str, drafts: Sequence[Draft]) -> str:
    if any(draft.is_called(key) for draft in drafts):
        return f'"{key}" is an entry; name one of its keys, as in "{key}.KEY"'
    if having := [draft for draft in drafts if key in draft.kind.usable_keys()]:
        owner = having[0].address if having[0].kind.single else having[0].name
        return f'"{key}" is not a key at the top of the case; name its entry, as in "{owner}.{key}"'
    return f'"{key}" is not a key at the top of the case; {suggest(key, Settings.model_fields)}'


def _unknown_name(name: str, drafts: Sequence[Draft]) -> str:
    table, _, rest = name.partition(".")
    if table in TABLES:
        of_kind = [draft.name for draft in drafts if draft.kind.table == table]
        if rest:
            return f'there is no {table} "{rest}"; {suggest(rest, of_kind)}'
        return f'"{table}" is a kind of entry, and a name is needed; {suggest("", of_kind)}'
    singles = [table for table, kind in TABLES.items() if kind.single]
    return f'there is no "{name}"; {suggest(name, [*(d.name for d in drafts if not d.kind.single), *singles])}'
