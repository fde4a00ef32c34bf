"""The result of a study under uncertainty as JSON data, and back."""

from dataclasses import fields
from typing import Any

import pandas as pd

from market import Outcome
from market.results.tables import columns_to_data, period_index
from network import Case
from scenarios.files.cases.case_data import Data
from scenarios.output.comparison_json import outcome_from_data, outcome_to_data
from scenarios.studies.findings import Findings
from scenarios.work.provenance import Provenance

_SAVED_ELSEWHERE = ("case", "provenance")


def findings_to_data(result: Findings) -> Data:
    tables = result.table_keys()

    def plain(name: str, value: Any) -> Any:
        if name in tables:
            return rows(value) if tables[name] else columns_to_data(value)
        return outcome_to_data(value) if isinstance(value, Outcome) else value

    return {
        item.name: plain(item.name, getattr(result, item.name))
        for item in fields(result)
        if item.name not in _SAVED_ELSEWHERE
    }


def findings_from_data(kind: type[Findings], data: Data, case: Case, provenance: Provenance) -> Findings:
    values = {item.name: data[item.name] for item in fields(kind) if item.name not in _SAVED_ELSEWHERE}
    for name, keys in kind.table_keys().items():
        if not values[name]:
            values[name] = pd.DataFrame()
        elif keys is None:
            values[name] = pd.DataFrame(values[name], period_index(case), dtype=float)
        else:
            table = pd.DataFrame(values[name]).set_index(keys)
            values[name] = table.astype(dict.fromkeys(table.columns[table.isna().all()], float))
    if "outcome" in values:
        values["outcome"] = outcome_from_data(case, "drcc", values["outcome"])
    return kind(case=case, provenance=provenance, **values)


def rows(table: pd.DataFrame) -> list[Data]:
    return [
        {str(key): cell_to_data(cell) for key, cell in row.items()} for row in table.reset_index().to_dict("records")
    ]


def cell_to_data(cell: Any) -> Any:
    return None if pd.isna(cell) else cell
