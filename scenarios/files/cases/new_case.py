"""A new case file to edit, with each key's meaning beside it."""

import json
import os
import textwrap
from datetime import date
from itertools import takewhile
from pathlib import Path
from typing import Any

from network import CaseError
from network.entry import Entry
from network.schema import Record
from network.settings import Settings
from scenarios.files.cases.case_data import FORMAT, Data, entries_in
from scenarios.files.cases.case_file import Source, locate, open_case
from scenarios.files.tables.keys import RowKeys
from scenarios.files.text import located

_LOOK_AHEAD = 48
"""Hours. A case that is about to be written has no figures to keep, so it gets a sound horizon."""


def new_case(name: Source, source: Source = "two-hour") -> Path:
    """Write NAME.toml as a copy of the built-in case or file `source`, and return its path. Nothing is overwritten."""
    target = case_path(name)
    _, data, text = open_case(source, {})
    origin = locate(source).parent
    records: list[tuple[type[Record], int, Data]] = [(Settings, 0, data), *entries_in(data)]
    for kind, _, keys in records:
        _move_files(kind, keys, origin, target.parent)
    credit = takewhile(lambda line: line.startswith("#"), text.splitlines())
    return write_case(target, list(credit), {"look_ahead": _LOOK_AHEAD, **data})


def _move_files(kind: type[Record], keys: Data, origin: Path, target: Path) -> None:
    """Make a table's paths, which lead from the folder `origin`, lead from `target`."""

    def moved(source: Any) -> Any:
        if not isinstance(source, dict):
            return source
        return {**source, "file": _relative(located(source["file"], origin), target)}

    rows = keys["rows"] if isinstance(keys.get("rows"), dict) else {}
    for key in (*kind.series_fields(), *kind.sample_fields()):
        for table in (keys, *rows.get("overrides", {}).values()):
            if key in table:
                table[key] = moved(table[key])
        column = rows.get("columns", {}).get(key)
        if isinstance(column, dict) and "values" in column:
            column["values"] = {cell: moved(source) for cell, source in column["values"].items()}
    if rows:
        keys["rows"] = moved(rows)


def write_case(name: Source, comments: list[str], data: Data, *, explained: bool = True) -> Path:
    """Write a case's tables as a new file, under the name of that file."""
    target = case_path(name)

    def lines(kind: type[Record], keys: Data) -> list[str]:
        own = {key: value for key, value in keys.items() if key in kind.model_fields}
        return [_line(kind, key, value) if explained else f"{key} = {_toml(value)}" for key, value in own.items()]

    settings = {key: value for key, value in data.items() if key != "name"}
    parts = [*comments, f"format = {FORMAT}", *lines(Settings, {"name": target.stem, **settings})]
    for kind, _, keys in entries_in(data):
        parts += ["", heading(kind), *lines(kind, keys)]
        if isinstance(keys.get("rows"), dict):
            parts += _row_lines(kind, keys["rows"])
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("x", encoding="utf-8") as file:
            file.write("\n".join(parts) + "\n")
    except (OSError, ValueError) as error:
        cause = "already exists; choose another name" if os.path.exists(target) else f"cannot be written: {error}"
        raise CaseError(cause, file=str(target)) from None
    return target


def heading(kind: type[Entry]) -> str:
    return f"[{kind.table}]" if kind.single else f"[[{kind.table}]]"


def case_path(name: Source) -> Path:
    target = Path(os.path.expanduser(name))
    if not target.name.removesuffix(".toml").strip(". "):
        raise CaseError("give a name for the new case", field="name")
    return target if target.suffix.lower() == ".toml" else target.with_name(f"{target.name}.toml")


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # On another Windows drive.
        return path.resolve().as_posix()


def _row_lines(kind: type[Entry], rows: Data) -> list[str]:
    lines = [_line(RowKeys, key, value, "rows.") for key, value in rows.items() if key != "columns" or not value]
    return lines + [_line(kind, key, column, "rows.columns.") for key, column in rows.get("columns", {}).items()]


def _line(kind: type[Record], key: str, value: Any, prefix: str = "") -> str:
    unit = kind.notes_on(key).get("unit")
    comment = f"# {kind.model_fields[key].description}" + (f" ({unit})" if unit else "")
    line = f"{prefix}{key} = {_toml(value)}"
    if key == "name":
        return line
    if len(line) <= 34:
        return f"{line:<34}  {comment}"
    if isinstance(value, list) and len(line) > 100:
        line = "\n    ".join([f"{prefix}{key} = [", *textwrap.wrap(_toml(value)[1:-1], 96)]) + "\n]"
    return f"{comment}\n{line}"


def _toml(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, dict):
        pairs = (
            f"{key if key.isascii() and key.isidentifier() else _toml(key)} = {_toml(item)}"
            for key, item in value.items()
        )
        return f"{{ {', '.join(pairs)} }}"
    return json.dumps(value.isoformat() if isinstance(value, date) else value, ensure_ascii=False, default=str)
