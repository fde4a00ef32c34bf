"""Any study's result as JSON data, and back."""

import json
from dataclasses import asdict
from pathlib import Path

from network import CaseError
from scenarios.files.cases.case_data import Data, case_from_data, case_to_data, check_format
from scenarios.output.comparison_json import comparison_from_data, comparison_to_data
from scenarios.output.findings_json import cell_to_data, findings_from_data, findings_to_data, rows
from scenarios.studies.comparison import Comparison
from scenarios.studies.findings import Findings
from scenarios.studies.kinds import FINDINGS
from scenarios.studies.roll_result import Roll
from scenarios.studies.sweep_result import Sweep
from scenarios.work.provenance import Provenance

FORMAT = 1
Result = Comparison | Sweep | Roll | Findings
STUDIES: dict[type, str] = {Comparison: "compare", Sweep: "sweep", Roll: "roll"}
STUDIES |= {kind: kind.study for kind in FINDINGS}


def to_json(result: Result) -> str:
    head = {"format": FORMAT, "study": STUDIES[type(result)], **asdict(result.provenance)}
    case = {"case": case_to_data(result.case), "unit_order": [unit.name for unit in result.case.units]}
    return json.dumps({**head, "certified": result.certified, **_body(result), **case}, allow_nan=False)


def from_data(data: Data) -> Result:
    check_format(data, FORMAT)
    study = data["study"]
    if study not in STUDIES.values():
        raise CaseError(f'"{study}" is not a study that this heatwatt knows; upgrade it', field="study")
    case = case_from_data(data["case"], Path())
    # A case file groups units by kind; the result keeps the order that the case had.
    order = data["unit_order"] if "unit_order" in data else data["designs"]["integrated"]["units"]
    case = case.replace(units=[case.unit(name) for name in order])
    provenance = Provenance(data.get("input_hash"), data.get("seed"), data["versions"])
    if study == "compare":
        return comparison_from_data(data, case, provenance)
    for kind in FINDINGS:
        if study == kind.study:
            return findings_from_data(kind, data, case, provenance)
    result = (
        Sweep(case, data["over"], data["settings"], data["runs"], provenance)
        if study == "sweep"
        else Roll(case, data["settings"], data["daily"], provenance)
    )
    result.summary  # noqa: B018  A damaged file must fail here, not at the first table that a user asks for.
    return result


def _body(result: Result) -> Data:
    if isinstance(result, Comparison):
        return comparison_to_data(result)
    if isinstance(result, Findings):
        return findings_to_data(result)
    shared = {"settings": result.settings, "warnings": result.warnings}
    if isinstance(result, Sweep):
        body = {"over": result.over, **shared, "summary": rows(result.summary)}
        if result.over == "participants":
            body |= {"gains": rows(result.gains), "stable": result.stable}
        return body | {"runs": result.records}
    designs = {row.pop("design"): row for row in rows(result.summary)}
    for design, profits in result.profit.items():
        designs[design]["profit"] = {unit: cell_to_data(money) for unit, money in profits.items()}
    return {"days": result.days, "periods": result.periods, **shared, "designs": designs, "daily": result.records}
