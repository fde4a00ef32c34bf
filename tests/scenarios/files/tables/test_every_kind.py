"""The built-in cases, with their entries written as the sheets of one workbook."""

import json

import pytest
from openpyxl import Workbook

from network.entry import TABLES
from scenarios import builtin_cases, load_case
from scenarios.files.cases.case_data import case_from_data, case_to_data
from scenarios.files.tables.cells import wanted_by


def as_sheet(book, table, entries):
    """Series are no cells, so they stand in the overrides."""
    keys = list(dict.fromkeys(key for entry in entries for key in entry))
    sheet, overrides = book.create_sheet(table), {}
    sheet.append([f"Our {key}" for key in keys])
    for entry in entries:
        cells = dict(entry)
        for key, value in entry.items():
            if isinstance(value, list) and wanted_by(TABLES[table], key).form in ("list", "names"):
                cells[key] = json.dumps(value)
            elif isinstance(value, list):
                overrides.setdefault(entry["name"], {})[key] = cells.pop(key)
        sheet.append([cells.get(key) for key in keys])
    columns = {key: f"Our {key}" for key in keys}
    return {"rows": {"file": "all.xlsx", "sheet": table, "columns": columns, "overrides": overrides}}


@pytest.mark.filterwarnings("ignore::network.MarketWarning")
@pytest.mark.parametrize("name", builtin_cases())
def test_a_case_is_the_same_from_rows(name, tmp_path):
    case, book = load_case(name), Workbook()
    data = case_to_data(case)
    for table, kind in TABLES.items():
        if table in data and not kind.single and all("name" in entry for entry in data[table]):
            data[table] = as_sheet(book, table, data[table])
    assert len(book.sheetnames) > 2
    book.save(tmp_path / "all.xlsx")
    assert [dict(entry) for entry in case_from_data(data, tmp_path).entries] == [dict(entry) for entry in case.entries]
