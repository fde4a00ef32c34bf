"""From options as typed to the arguments of a study."""

import re
import tomllib
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from network import Case


def self_schedulers(case: "Case", options: list[str] | None, file: str) -> tuple[str, ...] | None:
    from network import CaseError

    try:
        return None if options is None else tuple(name for option in options for name in case.self_schedulers(option))
    except CaseError as error:
        raise error.within(file=file, field="--self-schedule") from None


def values(text: str) -> list[Any]:
    """Values between commas."""
    return [value(part) for part in text.split(",") if part.strip()]


def epsilons(options: list[str] | None) -> dict[str, Any] | None:
    """From "0.05" and "line=0.01"."""
    parts = (part.rpartition("=") for option in options or [] for part in re.split(r",(?!\d+$)", option))
    return {family.strip() or "all": value(text) for family, _, text in parts} or None


def file_keys(files: dict[str, Path | None], column: str | None, settings: list[str] | None) -> dict[str, Any]:
    """For each file option that is given, the keys that say how to read it."""
    from network import CaseError

    keys: dict[str, Any] = {} if column is None else {"column": column}
    for setting in settings or []:
        key, equals, text = (part.strip() for part in setting.partition("="))
        if not equals:
            raise CaseError(f'must be KEY=VALUE, not "{setting}"', field="--read")
        if key.startswith("where."):
            keys.setdefault("where", {})[key.removeprefix("where.")] = text
        else:
            keys[key] = value(text)
    given = {option: {**keys, "file": str(file)} for option, file in files.items() if file is not None}
    if keys and not given:
        wanted = " or ".join(f"--{option}" for option in files)
        raise CaseError(f"says how to read a file, but there is no {wanted}", field="--column" if column else "--read")
    return given


def value(text: str) -> Any:
    """A number or a flag as in a case file, or else the text."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        try:
            return float(text)
        except ValueError:
            return text.strip()
