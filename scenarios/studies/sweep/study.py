"""How a sweep is saved and shown."""

from collections.abc import Callable, Iterator
from functools import partial

import pandas as pd

from network import Case
from scenarios.files.cases.case_data import Data
from scenarios.report.csv_tables import in_long_form
from scenarios.report.result_json import rows
from scenarios.report.sections import Section, drawing
from scenarios.report.study import Study
from scenarios.studies.sweep.result import Sweep
from scenarios.studies.sweep.words import describe_sweep
from scenarios.work.provenance import Provenance

MOST_SETS = 16


_picture = partial(drawing, f"{__package__}.pictures")


def sections(result: Sweep) -> Iterator[Section]:
    levels = result.runs["level"].nunique()
    if result.over == "participants":
        yield Section("Cost by who self-schedules", [_picture("plot_levels", result)] if levels <= MOST_SETS else [])
        text = "A unit's gain is its profit if it self-schedules, less its profit if the heat operator dispatches it."
        yield Section("Who gains", [drawing(f"{__package__}.gains_picture", "plot_gains", result)], text)
        return
    yield Section("Costs", [_picture("plot_levels", result)])
    if len(result.records) > levels:
        text = "A box holds the middle half of the samples, with a line at the median. Savings are paired by sample."
        yield Section("Spread", [_picture("plot_boxes", result, quantity) for quantity in ("cost", "saving")], text)
    if result.over in ("forecast", "information"):
        yield Section("Run by run", [_picture("plot_rmse", result)])


def _to_data(result: Sweep) -> Data:
    data = {
        "over": result.over,
        "settings": result.settings,
        "warnings": result.warnings,
        "summary": rows(result.summary),
    }
    if result.over == "participants":
        data |= {"gains": rows(result.gains), "stable": result.stable}
    return data | {"runs": result.records}


def _from_data(data: Data, case: Case, provenance: Provenance) -> Sweep:
    result = Sweep(case, data["over"], data["settings"], data["runs"], provenance)
    result.summary  # noqa: B018  A damaged file must fail here, not at the first table that a user asks for.
    return result


_TABLES: dict[str, Callable[[Sweep], pd.DataFrame]] = {
    "summary": lambda result: result.summary,
    "runs": lambda result: result.runs,
    "profit": lambda result: in_long_form(result.profit, "profit"),
    "gains": lambda result: result.gains,
}
STUDY = Study("sweep", Sweep, _to_data, _from_data, _TABLES, describe_sweep, sections)
