"""Case files: the built-in ones, and loading any."""

import os
import re
import tomllib
import warnings
from collections import Counter
from pathlib import Path
from typing import Any

from network import Case, CaseError, MarketWarning
from network.errors import suggest
from network.limits import MAX_CASE_BYTES
from network.schema import Record
from network.settings import Settings
from scenarios.files.cases.case_data import Data, case_from_data, entries_in, recording_sources
from scenarios.files.cases.changes.editing import changed_data, with_replaced_scales, with_rows_read
from scenarios.files.cases.changes.record import recorded
from scenarios.files.cases.changes.what_if import ChangedFile
from scenarios.files.text import WINDOWS, read_text

Source = str | os.PathLike[str]

_BUILT_IN = Path(__file__).parents[2] / "cases"
_SLIPS = (
    (r"[\u201c\u201d\u2018\u2019]", 'use straight quotes, "'),
    (r"\\", "write paths with /"),
    (r"= *-?\d+,\d", "write decimals with a point"),
    (r"= *(True|False|TRUE|FALSE)", "write true and false in lower case"),
    (r"= *NaN", "NaN is not a usable number"),
    (r"= *[A-Za-z]", "put text in quotes"),
)


def builtin_cases() -> dict[str, str]:
    """The built-in cases' names, each with a line on what it holds."""
    first_lines = {path.stem: path.read_text("utf-8").partition("\n")[0] for path in _BUILT_IN.glob("*.toml")}
    return {name: first_lines[name].removeprefix("# ") for name in sorted(first_lines)}


def load_case(source: Source, **settings: Any) -> Case:
    """The built-in case of that name, or else the case file at that path. Raises `CaseError` on bad input.

    `settings` replace top-level keys before any series file is read, so `start` and `periods` move the window.
    """
    return open_case(source, settings)[0]


def open_case(source: Source, settings: Data, skip: int | None = None) -> tuple[Case, Data, str]:
    """A case, the tables of its file, and the file's text. `skip` is as in `case_from_data`."""
    path, label = locate(source), os.fspath(source)
    try:
        text, encoding = read_text(path, MAX_CASE_BYTES)
        data = {"name": path.stem, **_parse(text)}
        if isinstance(source, ChangedFile) and source.changes:
            original = with_rows_read(data, path.parent, {**source.changes.values, **settings})
            data = changed_data(original, source.changes, path.parent)
            label += ", as changed"
            changes = with_replaced_scales(source.changes, original)
            case = recorded(_over_its_own_span(data, original, settings, path.parent, skip), changes)
        else:
            case = case_from_data({**data, **settings}, path.parent, skip)
    except CaseError as error:
        raise error.within(file=label) from None
    guessed = ["is not UTF-8 and was read as Windows-1252; check the names"] if encoding == WINDOWS else []
    for doubt in (*guessed, *case.doubts()):
        warnings.warn(f"{label}: {doubt}", MarketWarning, stacklevel=3)
    return case, data, text


def _over_its_own_span(data: Data, original: Data, settings: Data, folder: Path, skip: int | None) -> Case:
    """The changed case. Its start or length may have come from a series that the changes took away."""
    case = case_from_data({**data, **settings}, folder, skip)
    lengthless = not any(isinstance(values, tuple) for *_, values in case.all_series())
    derived = [key for key, lost in (("start", case.start is None), ("periods", lengthless)) if lost]
    derived = [key for key in derived if key not in {**original, **data, **settings}]
    if not derived or not _series_of(original) - _series_of(data):
        return case
    try:
        with recording_sources():
            before = case_from_data({**original, **settings}, folder, skip)
    except CaseError:  # The changes mend a case that could not be read.
        return case
    span = {key: getattr(before, key) for key in derived if getattr(before, key) != getattr(case, key)}
    return case_from_data({**data, **span, **settings}, folder, skip) if span else case


def _series_of(data: Data) -> Counter[type]:
    """How many lists and how many files it has."""
    records: list[tuple[type[Record], int, Data]] = [(Settings, 0, data), *entries_in(data)]
    series = (keys.get(key) for kind, _, keys in records for key in kind.series_fields())
    return Counter(type(values) for values in series if isinstance(values, list | dict))


def locate(source: Source) -> Path:
    if isinstance(source, ChangedFile):
        return locate(source.source)
    if isinstance(source, str) and source in builtin_cases():
        return _BUILT_IN / f"{source}.toml"
    path = Path(os.path.expanduser(source))
    if not os.path.isfile(path) and os.path.isfile(f"{path}.toml"):
        return Path(f"{path}.toml")
    if os.path.exists(path):
        return path
    known = [*builtin_cases(), *(str(near) for near in sorted(path.parent.glob("*.toml")))]
    raise CaseError(f"no such file or built-in case; {suggest(str(path), known)}", file=os.fspath(source))


def _parse(text: str) -> Data:
    # Text pasted from a page or a document has no-break spaces where TOML wants plain ones.
    plain = re.sub(r"""("(?:\\.|[^"\\\n])*"|'[^'\n]*')|[\u00a0\u202f]""", lambda found: found[1] or " ", text)
    try:
        return tomllib.loads(plain)
    except RecursionError:
        raise CaseError("is not valid TOML: it is nested too deeply") from None
    except ValueError as error:
        cause = f"is not valid TOML: {error}"
    if place := re.search(r"at line (\d+)", cause):
        line = text.split("\n")[int(place[1]) - 1].strip()
        hints = [hint for pattern, hint in _SLIPS if re.search(pattern, line)]
        hints = ["a key or table stands twice"] if re.search("overwrite|twice", cause) else hints
        cause += f", in: {line[:80]}" + "".join(f"; {hint}" for hint in hints[:1])
    raise CaseError(cause)
