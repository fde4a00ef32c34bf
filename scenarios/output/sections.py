"""What each kind of study shows in its report."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

import scenarios
from network.entry import CARRIERS
from scenarios.studies.comparison import Comparison
from scenarios.studies.dispatch import RobustDispatch
from scenarios.studies.findings import Findings
from scenarios.studies.offer import Offer
from scenarios.studies.reserve import Reserves
from scenarios.studies.roll_result import Roll
from scenarios.studies.secure import SecureDispatch
from scenarios.studies.sweep_result import Sweep
from scenarios.wording.phrases import design_name

MOST_REGIONS = 4
MOST_SETS = 16
Drawing = Callable[[], Any]


@dataclass(frozen=True)
class Section:
    """A table of the study's `Description` that has the same title follows the pictures."""

    title: str
    pictures: Sequence[Drawing] = ()
    text: str = ""
    """How to read it."""
    details: dict[str, pd.DataFrame] = field(default_factory=dict)
    """Tables of numbers by their titles, shown folded."""


def drawing(plot: str, *arguments: Any) -> Drawing:
    """A call of the public function `plot`. Even its import waits, as matplotlib may be what fails."""
    return lambda: getattr(scenarios, plot)(*arguments)


def _comparison(result: Comparison) -> Iterator[Section]:
    yield Section("Overview", [drawing("plot_ranges", result)])
    if result.real_time:
        yield Section("Unseen wind days", [drawing("plot_real_time", result)])
    yield from _schedules(result, _dispatch_tables(result), _price_tables(result))
    if result.case.pipework:
        yield Section("Heat in the pipes", [drawing("plot_stored_heat", result)])
    if units := _most_moved(result):
        text = "Ramps are left out of a region. A unit that is only partly on can run outside it."
        if len(units) > MOST_REGIONS:
            text += f" Of {len(units)} units, these {MOST_REGIONS} differ most between the designs."
        yield Section("Operating regions", [drawing("plot_region", result, u) for u in units[:MOST_REGIONS]], text)
    if any(outcome.trace.rounds for outcome in result.designs.values()):
        text = "The gap is 0 exactly at an equilibrium. Until then, a round's cost is no result."
        yield Section("The search for the equilibrium", [drawing("plot_convergence", result)], text)


def _sweep(result: Sweep) -> Iterator[Section]:
    levels = result.runs["level"].nunique()
    if result.over == "participants":
        yield Section("Cost by who self-schedules", [drawing("plot_levels", result)] * (levels <= MOST_SETS))
        text = "A unit's gain is its profit if it self-schedules, less its profit if the heat operator dispatches it."
        yield Section("Who gains", [drawing("plot_gains", result)], text)
        return
    yield Section("Costs", [drawing("plot_levels", result)])
    if len(result.records) > levels:
        text = "A box holds the middle half of the samples, with a line at the median. Savings are paired by sample."
        yield Section("Spread", [drawing("plot_boxes", result, quantity) for quantity in ("cost", "saving")], text)
    if result.over in ("forecast", "information"):
        yield Section("Run by run", [drawing("plot_rmse", result)])


def _roll(result: Roll) -> Iterator[Section]:
    yield Section("Totals")
    costs = result.daily.pivot(index="day", columns="design", values="cost")[result.designs]
    details = {f"Cost by day, {result.case.currency}": costs.rename(columns=design_name)}
    yield Section("Day by day", [drawing("plot_days", result)], "Savings are against sequential clearing.", details)
    yield from _schedules(result, {}, {})


def _dispatch(result: RobustDispatch) -> Iterator[Section]:
    yield Section("Schedule", [drawing("plot_dispatch", result.outcome)])
    if len(result.replay):
        yield Section("Unseen days", [drawing("plot_violations", result)])
    if len(result.curve):
        yield Section("Cost against reliability", [drawing("plot_reliability", result)])
    if result.settings["risk"] != "none":
        yield Section("Policy", [drawing(plot, result) for plot in ("plot_reserves", "plot_policy")])
    yield Section("Prices", [drawing("plot_prices", result.outcome)])


def _reserves(result: Reserves) -> Iterator[Section]:
    yield Section("Schedule", [drawing("plot_reserves", result)], details=_period_tables(result))


def _offer(result: Offer) -> Iterator[Section]:
    pictures = [drawing("plot_offer", result), *[drawing("plot_stored_heat", result)] * bool(len(result.pipes))]
    yield Section("Offer", pictures, details=_period_tables(result))
    if len(result.assessment):
        yield Section("Unseen days", [drawing("plot_assessment", result)])
        yield Section("Risk against profit", [drawing("plot_frontier", result)])


def _secure(result: SecureDispatch) -> Iterator[Section]:
    yield Section("Objective")
    yield Section("Unseen days")
    pictures = [drawing("plot_reserves", result), *[drawing("plot_bands", result)] * bool(len(result.band_upper))]
    yield Section("Reserves and bands", pictures, details=_period_tables(result))


def _period_tables(result: Findings) -> dict[str, pd.DataFrame]:
    tables = {name: getattr(result, name) for name, keys in result.table_keys().items() if keys is None}
    return {name.replace("_", " ").capitalize(): table for name, table in tables.items() if table.size}


def _schedules(
    result: Comparison | Roll, dispatch: dict[str, pd.DataFrame], prices: dict[str, pd.DataFrame]
) -> Iterator[Section]:
    yield Section("Dispatch", [drawing("plot_dispatch", result)], details=dispatch)
    yield Section("Prices", [drawing("plot_prices", result)], details=prices)
    yield Section("Who earns what", [drawing("plot_profits", result)], "Profit is revenue at both prices, less cost.")


def _most_moved(result: Comparison) -> list[str]:
    """The units in both markets, from the one whose schedule differs most between designs."""
    names = [unit.name for unit in result.case.units if set(CARRIERS) <= set(unit.carriers)]
    base = result["sequential"].dispatch
    changes = [(o.dispatch[c] - base[c]).abs().sum() for o in result.designs.values() for c in CARRIERS]
    return sorted(names, key=lambda name: -round(sum(change[name] for change in changes), 6))


def _dispatch_tables(result: Comparison) -> dict[str, pd.DataFrame]:
    names = {c: [unit.name for unit in result.case.units if c in unit.carriers] for c in CARRIERS}
    return {
        f"{carrier.capitalize()}, {design_name(design)}, MW": outcome.dispatch[carrier][names[carrier]]
        for design, outcome in result.designs.items()
        for carrier in CARRIERS
        if names[carrier]
    }


def _price_tables(result: Comparison) -> dict[str, pd.DataFrame]:
    tables, unit = {}, f"{result.case.currency}/MWh"
    for carrier in CARRIERS:
        prices = {design_name(design): outcome.prices[carrier] for design, outcome in result.designs.items()}
        if all(table.shape[1] == 1 for table in prices.values()):
            tables[f"{carrier.capitalize()}, {unit}"] = pd.DataFrame({d: t.iloc[:, 0] for d, t in prices.items()})
        else:
            tables |= {f"{carrier.capitalize()}, {design}, {unit}": table for design, table in prices.items()}
    return tables


SECTIONS: dict[type, Callable[[Any], Iterator[Section]]] = {
    Comparison: _comparison,
    Sweep: _sweep,
    Roll: _roll,
    RobustDispatch: _dispatch,
    Reserves: _reserves,
    Offer: _offer,
    SecureDispatch: _secure,
}
"""By the type of a result, its report's sections in order. A type that is not here gets only its tables."""
