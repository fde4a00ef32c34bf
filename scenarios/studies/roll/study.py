"""How a roll is saved and shown."""

from collections.abc import Callable, Iterator
from functools import partial

import pandas as pd

from network import Case
from scenarios.files.cases.case_data import Data
from scenarios.report.checks import excess_in_long_form, excess_to_data
from scenarios.report.csv_tables import in_long_form, marked
from scenarios.report.phrases import label_of
from scenarios.report.result_json import cell_to_data, rows
from scenarios.report.sections import Section, drawing, excess_section, schedule_sections
from scenarios.report.study import Study
from scenarios.studies.roll.result import LowerBound, Roll
from scenarios.studies.roll.words import describe_roll
from scenarios.work.provenance import Provenance

_picture = partial(drawing, f"{__package__}.pictures")


def sections(result: Roll) -> Iterator[Section]:
    yield Section("Totals")
    if result.excess:
        yield excess_section(result)
    costs = result.daily.pivot(index="day", columns="design", values="cost")[result.designs]
    details = {f"Cost by day, {result.case.currency}": costs.rename(columns=label_of)}
    yield Section("Day by day", [_picture("plot_days", result)], "Savings are against sequential clearing.", details)
    yield from schedule_sections(result, {}, {})


def _to_data(result: Roll) -> Data:
    designs = {row.pop("design"): row for row in rows(result.summary)}
    for design, profits in result.profit.items():
        designs[design]["profit"] = {unit: cell_to_data(money) for unit, money in profits.items()}
    for design, use in result.fuel_use.items():
        designs[design]["fuel_use"] = {fuel: cell_to_data(energy) for fuel, energy in use.items()}
    for design, parts in result.excess.items():
        designs[design]["excess_cost"] = excess_to_data(parts)
    for design, power in result.market_power.items():
        designs[design]["market_power"] = power.to_data()
    return {
        "lower_bound": result.bound.cost,
        "lower_bound_exact": result.bound.exact,
        "lower_bound_fault": result.bound.fault or None,
        "days": result.days,
        "periods": result.periods,
        "settings": result.settings,
        "warnings": result.warnings,
        "designs": designs,
        "daily": result.records,
    }


def _from_data(data: Data, case: Case, provenance: Provenance) -> Roll:
    bound = LowerBound(
        data.get("lower_bound"), data.get("lower_bound_exact", False), data.get("lower_bound_fault") or ""
    )
    result = Roll(case, data["settings"], data["daily"], provenance, bound)
    result.summary  # noqa: B018  A damaged file must fail here, not at the first table that a user asks for.
    return result


def _by_period(result: Roll, table: pd.DataFrame) -> pd.DataFrame:
    """A table whose first two levels are design and period, marked with its day and whether that is certified."""
    days = result.daily.loc[result.daily.index.repeat(result.daily["periods"])]
    marks = days.assign(at=days.groupby("design").cumcount()).set_index(["design", "at"])[["day", "certified"]]
    periods = table.index.get_level_values(1)
    found = marks.reindex(pd.MultiIndex.from_arrays([table.index.get_level_values(0), periods.factorize(sort=True)[0]]))
    return table.assign(day=found["day"].to_numpy(), certified=found["certified"].to_numpy())


def _roll_prices(result: Roll) -> pd.DataFrame:
    prices = result.prices
    return pd.DataFrame({"price": pd.concat(dict(prices.items()), names=prices.columns.names)}).reorder_levels(
        [0, 3, 1, 2]
    )


_TABLES: dict[str, Callable[[Roll], pd.DataFrame]] = {
    "summary": lambda result: result.summary,
    "daily": lambda result: result.daily,
    "profit": lambda result: marked(result.summary, in_long_form(result.profit.T.rename_axis("design"), "profit")),
    "excess": lambda result: excess_in_long_form(result.excess),
    "dispatch": lambda result: _by_period(result, result.dispatch),
    "markets": lambda result: _by_period(result, _roll_prices(result)),
}
STUDY = Study("roll", Roll, _to_data, _from_data, _TABLES, describe_roll, sections)
