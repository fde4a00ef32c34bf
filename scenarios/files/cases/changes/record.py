"""A case that remembers how it was changed, so that every result made from it can say so."""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date
from typing import Any

from network import Case, CaseError
from network.schema import tidy_name
from scenarios.files.cases.case_data import Data
from scenarios.files.cases.changes.addresses import Address, drafts_of, find_key, value_at
from scenarios.files.cases.changes.editing import Changes

_LONGEST_VALUE = 100


class ChangedCase(Case):
    """A `Case` that was made by `what_if`. Its copies keep the record."""

    record: str
    """`set` and `without` as JSON text, which keeps the case hashable."""


def recorded(case: Case, changes: Changes) -> Case:
    """The case, with `changes` added to those that it remembers."""
    earlier = changes_of(case) or Changes()
    values = {**earlier.values, **changes.values}
    joined = Changes(values, (*earlier.without, *changes.without), {**changes.replaced, **earlier.replaced})
    record = json.dumps(_as_data(joined), default=_plain)
    return ChangedCase(**{**case.given(), "record": record})


def without_record(case: Case) -> Case:
    if not isinstance(case, ChangedCase):
        return case
    return Case(**{key: value for key, value in case.given().items() if key != "record"})


def changes_of(case: Case) -> Changes | None:
    return changes_from_data(json.loads(case.record)) if isinstance(case, ChangedCase) else None


def changes_from_data(data: Data) -> Changes:
    return Changes(dict(data["set"]), tuple(data["without"]), dict(data.get("replaced", {})))


def changes_to_data(case: Case) -> Data:
    """The key of a result that holds the changes, if there are any."""
    if (changes := changes_of(case)) is None:
        return {}
    return {"changes": {**_as_data(changes), "overridden": _overridden(case, changes)}}


def changes_in_words(case: Case) -> str:
    """As in "gas.price = 40; without T1". It is empty for a case as its file has it."""
    if (changes := changes_of(case)) is None:
        return ""
    overridden, phrases = _overridden(case, changes), []
    for text, value in changes.values.items():
        phrase = f"without {text}" if value is None else f"{text} = {value_in_words(value)}"
        if text in changes.replaced:
            phrase += f" (was {changes.replaced[text]:.12g})"
        phrases.append(f"{phrase} (overridden later)" if text in overridden else phrase)
    return "; ".join([*phrases, *(f"without {text}" for text in changes.without)])


def value_in_words(value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False)
    if len(text) <= _LONGEST_VALUE or not isinstance(value, list):
        return text
    if all(isinstance(item, int | float) for item in value):
        return f"{len(value):,} values with a mean of {sum(value) / len(value):,.6g}"
    return f"a table of {len(value):,} rows"


def changes_to_keys(case: Case) -> Iterator[tuple[str, Address]]:
    """Each key that was set or taken out, with what it points at."""
    if (changes := changes_of(case)) is None:
        return
    drafts = drafts_of(case)
    for text in (*changes.values, *changes.without):
        with suppress(CaseError):  # Its entry has another name by now, or is gone.
            yield text, find_key(text, drafts)


def _as_data(changes: Changes) -> Data:
    data = {"set": changes.values, "without": changes.without}
    return {**data, "replaced": changes.replaced} if changes.replaced else data


def _overridden(case: Case, changes: Changes) -> list[str]:
    """Single values that the case no longer has, since an option such as --epsilon or a `replace` came after."""
    top, found = case.given(), []
    for text, address in changes_to_keys(case):
        value = changes.values.get(text)
        if address.inner or not isinstance(value, int | float | str):
            continue
        now = value_at(address, top)
        if isinstance(now, str):
            holds = now == tidy_name(str(value)) or address.key == "timezone"
        else:
            holds = now == value or isinstance(now, date)
        if not holds:
            found.append(text)
    return found


def _plain(value: Any) -> Any:
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "columns"):
        return value.to_numpy().squeeze().tolist()
    return value.tolist() if hasattr(value, "tolist") else list(value)
