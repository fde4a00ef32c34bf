"""The case file's key reference, from the schema. `python -m scenarios.files.reference` prints it."""

import inspect
import json

from network.entry import TABLES, Entry, Located
from network.grid import NetworkEntry
from network.loads import Load
from network.schema import Record
from network.settings import Settings
from network.units import Committed, Unit
from scenarios.files.case_data import FORMAT
from scenarios.files.new_case import heading
from scenarios.files.series_file import SeriesFile


def key_reference() -> str:
    sections = [
        f"# Keys of a case file, format {FORMAT}",
        "<!-- Generated: python -m scenarios.files.reference > docs/case-keys.md -->",
        "A series is a number, a list with a value for each period, or a [series file](#series-file). "
        "See [Case files](case-file.md) for examples and rules.",
        _section("Top level", Settings, [f"| `format` | | `{FORMAT}` | The version of the file format. |"]),
        *(_section(f"`{heading(kind)}`", kind, []) for kind in _kinds()),
        _section("Commitment keys", Committed, []),
        _section("Series file", SeriesFile, []),
    ]
    return "\n\n".join(sections) + "\n"


def _kinds() -> list[type[Entry]]:
    own = [kind for kind in TABLES.values() if kind.__module__.startswith("network.")]
    return [kind for group in (Load, Unit, NetworkEntry) for kind in own if issubclass(kind, group)]


def _section(title: str, kind: type[Record], rows: list[str]) -> str:
    shared = Committed.model_fields.keys() - Unit.model_fields.keys()
    committed = issubclass(kind, Committed) and kind is not Committed
    hidden = Unit.model_fields if kind is Committed else kind.idle_keys() if issubclass(kind, Located) else ()
    for key, field in sorted(kind.model_fields.items(), key=lambda item: not item[1].is_required()):
        if key in hidden or (committed and key in shared):
            continue
        notes = kind.notes_on(key)
        default = "required" if field.is_required() else notes["absent"] or f"`{json.dumps(field.default)}`"
        unit = ", ".join(filter(None, [notes["unit"], "series" * notes["series"]]))
        rows = [*rows, f"| `{key}` | {unit} | {default} | {field.description} |"]
    more = " It also takes the [commitment keys](#commitment-keys)." if committed else ""
    head = ["| Key | Unit | Default | Meaning |", "| --- | --- | --- | --- |"]
    return "\n".join([f"## {title}", "", (inspect.getdoc(kind) or "") + more, "", *head, *rows])


if __name__ == "__main__":
    print(key_reference(), end="")
