"""The case file, and beside it the series that are too long to read there."""

import os
import re
from pathlib import Path

from network import Case, CaseError
from scenarios.files.cases.case_data import case_to_data, entries_in
from scenarios.files.cases.case_file import Source
from scenarios.files.cases.new_case import case_path, write_case

_LONGEST_LIST = 24
_CELLS_IN_A_FILE = 4_000_000
"""So many keep a file within the size that is read."""
Columns = dict[str, list[float]]


def write_import(case: Case, out: Source, comments: list[str]) -> None:
    """Writes all files or none."""
    target, data = case_path(out), case_to_data(case)
    files: dict[Path, Columns] = {}
    moved = 0
    for kind, _, keys in entries_in(data) if case.horizon.periods > _LONGEST_LIST else ():
        for key in kind.series_fields():
            if isinstance(keys.get(key), list):
                number = moved // (_CELLS_IN_A_FILE // case.horizon.periods)
                path = target.with_name(f"{target.stem}-series{f'-{number + 1}' if number else ''}.csv")
                columns = files.setdefault(path, {})
                header = _header(f"{kind.table} {keys['name']} {key}", columns)
                columns[header], keys[key] = (
                    keys[key],
                    {"file": path.name, "column": header, "decimal": ".", "missing": []},
                )
                moved += 1
    for path in (target, *files):
        if os.path.lexists(path):
            raise CaseError("already exists; choose another name", file=str(path))
    written: list[Path] = []
    try:
        for path, columns in files.items():
            _write_series(path, columns, case, written)
        write_case(target, [re.sub(r"[\x00-\x1f\x7f]", " ", line) for line in comments], data, explained=False)
    except BaseException:
        for path in written:
            path.unlink()
        raise


def _header(words: str, taken: Columns) -> str:
    """Without signs that a reader could take for a separator, a formula or a unit."""
    plain = " ".join(re.sub(r"[^\w-]", " ", words).split())
    header, number = plain, 1
    while header in taken:
        number += 1
        header = f"{plain} {number}"
    return header


def _write_series(path: Path, columns: Columns, case: Case, written: list[Path]) -> None:
    index = [time.isoformat() for time in case.horizon.times()]
    header = ["time", *columns] if index else [*columns]
    cells = [[repr(value) for value in values] for values in columns.values()]
    rows = zip(index, *cells, strict=True) if index else zip(*cells, strict=True)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8") as file:
            written.append(path)
            file.writelines(",".join(row) + "\n" for row in (header, *rows))
    except (OSError, ValueError) as error:
        raise CaseError(f"cannot be written: {error}", file=str(path)) from None
