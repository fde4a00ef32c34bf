"""How a difference is saved and shown."""

from collections.abc import Iterator
from functools import partial
from operator import attrgetter

import pandas as pd

from network import Case
from scenarios.files.cases.case_data import Data
from scenarios.report.result_json import rows
from scenarios.report.sections import Section, drawing
from scenarios.report.study import Study
from scenarios.studies.diff.caveats import Caveat
from scenarios.studies.diff.result import KEYS, Diff, table_of
from scenarios.studies.diff.words import CHANGES, GAINS, INPUTS, describe_diff
from scenarios.work.provenance import Provenance

_picture = partial(drawing, f"{__package__}.pictures")


def sections(result: Diff) -> Iterator[Section]:
    if len(result.inputs):
        yield Section(INPUTS)
    yield Section(CHANGES, [_picture("plot_sides", result)])
    if len(result.gains):
        text = (
            "Consumers gain what they pay less, units their profit, networks their rent, and the state its taxes "
            "less subsidies. Where several prices would clear a market, the shares follow those that were chosen."
        )
        yield Section(GAINS, [_picture("plot_diff", result)], text)


def _to_data(result: Diff) -> Data:
    designs: Data = {}
    for row in rows(result.figures):
        design = designs.setdefault(row["design"], {"certified": row["certified"]})
        design[row["figure"]] = {key: row[key] for key in ("a", "b", "change")}
    return {
        **result.sides,
        "inputs": rows(result.inputs),
        "designs": designs,
        **{name: rows(getattr(result, name)) for name in KEYS if name != "figures"},
        "warnings": result.warnings,
        "caveats": [caveat._asdict() for caveat in result.caveats],
        "notes": result.notes,
    }


def _from_data(data: Data, case: Case, provenance: Provenance) -> Diff:
    figures = [
        {"design": design, "figure": name, **numbers, "certified": own["certified"]}
        for design, own in data["designs"].items()
        for name, numbers in own.items()
        if name != "certified"
    ]
    return Diff(
        case=case,
        sides={side: data[side] for side in "ab"},
        inputs=pd.DataFrame(data["inputs"], columns=["entry", "key", "a", "b", "note"]).set_index(["entry", "key"]),
        **{name: table_of(name, figures if name == "figures" else data[name]) for name in KEYS},
        caveats=[Caveat(**caveat) for caveat in data["caveats"]],
        notes=data["notes"],
        provenance=provenance,
    )


_TABLES = {name: attrgetter(name) for name in ("summary", "inputs", *KEYS)}
STUDY = Study("diff", Diff, _to_data, _from_data, _TABLES, describe_diff, sections)
