"""Case files: the built-in ones, and loading any."""

import os
import re
import tomllib
import warnings
from pathlib import Path
from typing import Any

from network import Case, CaseError, MarketWarning
from network.errors import suggest
from network.limits import MAX_CASE_BYTES
from scenarios.files.cases.case_data import Data, case_from_data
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
        data = _parse(text)
        case = case_from_data({"name": path.stem, **data, **settings}, path.parent, skip)
    except CaseError as error:
        raise error.within(file=label) from None
    guessed = ["is not UTF-8 and was read as Windows-1252; check the names"] if encoding == WINDOWS else []
    for doubt in (*guessed, *case.doubts()):
        warnings.warn(f"{label}: {doubt}", MarketWarning, stacklevel=3)
    return case, data, text


def locate(source: Source) -> Path:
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
