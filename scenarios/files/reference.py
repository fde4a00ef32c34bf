"""The case file's key reference, from the schema. `python -m scenarios.files.reference` prints it."""

import inspect
import json

from network.case import Settings
from network.entry import TABLES
from network.schema import Record
from scenarios.files.case_data import FORMAT
from scenarios.files.series_file import SeriesFile


def key_reference() -> str:
    sections = [
        f"# Keys of a case file, format {FORMAT}",
        "<!-- Generated: python -m scenarios.files.reference > docs/case-keys.md -->",
        "A series is a number, a list with a value for each period, or a [series file](#series-file). "
        "See [Case files](case-file.md) for examples and rules.",
        _section("Top level", Settings, [f"| `format` | | `{FORMAT}` | The version of the file format. |"]),
        *(_section(f"`[[{table}]]`", kind, []) for table, kind in TABLES.items()),
        _section("Series file", SeriesFile, []),
    ]
    return "\n\n".join(sections) + "\n"


def _section(title: str, kind: type[Record], rows: list[str]) -> str:
    for key, field in sorted(kind.model_fields.items(), key=lambda item: not item[1].is_required()):
        notes = kind.notes_on(key)
        default = "required" if field.is_required() else notes["absent"] or f"`{json.dumps(field.default)}`"
        unit = ", ".join(filter(None, [notes["unit"], "series" * notes["series"]]))
        rows = [*rows, f"| `{key}` | {unit} | {default} | {field.description} |"]
    head = ["| Key | Unit | Default | Meaning |", "| --- | --- | --- | --- |"]
    return "\n".join([f"## {title}", "", inspect.getdoc(kind) or "", "", *head, *rows])


if __name__ == "__main__":
    print(key_reference(), end="")
