"""Any study's result as JSON data, and back."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

from market.designs.integrated import BENCHMARK
from network import CaseError
from scenarios.files.cases.case_data import Data, case_from_data, case_to_data, check_format
from scenarios.files.cases.changes.record import changes_from_data, changes_to_data, recorded
from scenarios.report.study import Result, Study, study_of
from scenarios.work.provenance import Provenance

FORMAT = 1


def to_json(result: Result) -> str:
    study = study_of(result)
    head = {"format": FORMAT, "study": study.name, **asdict(result.provenance), **changes_to_data(result.case)}
    case = {"case": case_to_data(result.case), "unit_order": [unit.name for unit in result.case.units]}
    return json.dumps({**head, "certified": result.certified, **study.to_data(result), **case}, allow_nan=False)


def from_data(data: Data, studies: Mapping[str, Study[Any]]) -> Any:
    check_format(data, FORMAT)
    if (name := data["study"]) not in studies:
        raise CaseError(f'"{name}" is not a study that this heatwatt knows; upgrade it', field="study")
    case = case_from_data(data["case"], Path())
    # A case file groups units by kind; the result keeps the order that the case had.
    order = data["unit_order"] if "unit_order" in data else data["designs"][BENCHMARK]["units"]
    case = case.replace(units=[case.unit(name) for name in order])
    if data.get("changes"):
        case = recorded(case, changes_from_data(data["changes"]))
    provenance = Provenance(data.get("input_hash"), data.get("seed"), data["versions"], data.get("design_code", {}))
    return studies[name].from_data(data, case, provenance)


def rows(table: pd.DataFrame) -> list[Data]:
    return [
        {str(key): cell_to_data(cell) for key, cell in row.items()} for row in table.reset_index().to_dict("records")
    ]


def cell_to_data(cell: Any) -> Any:
    return None if pd.isna(cell) else cell
