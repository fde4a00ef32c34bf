"""The case file's key reference, from the schema. `python -m scenarios.files.cases.reference` prints it."""

import inspect
import json

from network.entry import TABLES, Entry, Located
from network.firms import Firm
from network.fuels import Fuel
from network.grid import NetworkEntry
from network.loads import Load
from network.schema import Record
from network.settings import Settings
from network.uncertainty import Assumption
from network.units import Committed, Flexible, Unit
from network.units.switched import Switched
from scenarios.files.cases.case_data import FORMAT
from scenarios.files.cases.new_case import heading
from scenarios.files.series.series_file import SeriesFile
from scenarios.files.tables.keys import ColumnKeys, RowKeys

_SHARED: dict[type[Unit], str] = {Switched: "commitment", Committed: "ramp and curve", Flexible: "reserve"}
_SHARED_FROM: dict[type[Record], list[type[Record]]] = {
    Switched: [Unit],
    Committed: [Switched, Flexible],
    Flexible: [Unit],
}


def key_reference() -> str:
    sections = [
        f"# Keys of a case file, format {FORMAT}",
        "<!-- Generated: python -m scenarios.files.cases.reference > docs/case-keys.md -->",
        "A series is a number, a list with a value for each period, or a [series file](#series-file). "
        "See [Case files](case-file.md) for examples and rules.",
        _section("Top level", Settings, [f"| `format` | | `{FORMAT}` | The version of the file format. |"]),
        *(_section(f"`{heading(kind)}`", kind, []) for kind in _kinds()),
        _section("Commitment keys", Switched, []),
        _section("Ramp and curve keys", Committed, []),
        _section("Reserve keys", Flexible, []),
        _section("Series file", SeriesFile, []),
        _section("Rows of a file", RowKeys, []),
        _section("A column of rows", ColumnKeys, []),
    ]
    return "\n\n".join(sections) + "\n"


def _kinds() -> list[type[Entry]]:
    own = [kind for kind in TABLES.values() if kind.__module__.startswith("network.")]
    return [
        kind for group in (Fuel, Load, Unit, NetworkEntry, Firm, Assumption) for kind in own if issubclass(kind, group)
    ]


def _section(title: str, kind: type[Record], rows: list[str]) -> str:
    hidden = set(kind.idle_keys() if issubclass(kind, Located) and kind not in _SHARED else ())
    hidden |= {key for base in _SHARED_FROM.get(kind, []) for key in base.model_fields}
    if issubclass(kind, Assumption):
        hidden.add("name")
    more = ""
    for base, words in _SHARED.items():
        if issubclass(kind, base) and kind not in _SHARED:
            hidden |= base.model_fields.keys() - Unit.model_fields.keys()
            more += f" It also takes the [{words} keys](#{words.replace(' ', '-')}-keys)."
    for key, field in sorted(kind.model_fields.items(), key=lambda item: not item[1].is_required()):
        if key in hidden:
            continue
        notes = kind.notes_on(key)
        default = "required" if field.is_required() else notes["absent"] or f"`{json.dumps(field.default)}`"
        unit = ", ".join(filter(None, [notes["unit"], *(kind for kind in ("series", "samples") if notes[kind])]))
        rows = [*rows, f"| `{key}` | {unit} | {default} | {field.description} |"]
    head = ["| Key | Unit | Default | Meaning |", "| --- | --- | --- | --- |"]
    return "\n".join([f"## {title}", "", (inspect.getdoc(kind) or "") + more, "", *head, *rows])


if __name__ == "__main__":
    print(key_reference(), end="")
