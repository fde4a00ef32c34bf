"""What the report of a comparison shows."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from market.designs.sequential import BASELINE
from network.entry import CARRIERS
from scenarios.report.phrases import label_of
from scenarios.report.sections import Section, drawing, excess_section, kit_picture, schedule_sections
from scenarios.studies.compare.result import Comparison

MOST_REGIONS = 4


_picture = partial(drawing, f"{__package__}.pictures")


def sections(result: Comparison) -> Iterator[Section]:
    yield Section("Overview", [_picture("plot_ranges", result)])
    if result.excess:
        yield excess_section(result)
    if result.real_time:
        yield Section("Unseen wind days", [_picture("plot_real_time", result)])
    yield from schedule_sections(result, _dispatch_tables(result), _price_tables(result))
    if result.case.pipework:
        yield Section("Heat in the pipes", [kit_picture("stored_heat", result)])
    if units := _most_moved(result):
        text = "Ramps are left out of a region. A unit that is only partly on can run outside it."
        if len(units) > MOST_REGIONS:
            text += f" Of {len(units)} units, these {MOST_REGIONS} differ most between the designs."
        yield Section("Operating regions", [kit_picture("region", result, u) for u in units[:MOST_REGIONS]], text)
    if any(outcome.trace.rounds for outcome in result.designs.values()):
        text = "The gap is 0 exactly at an equilibrium. Until then, a round's cost is no result."
        yield Section("The search for the equilibrium", [kit_picture("convergence", result)], text)


def _most_moved(result: Comparison) -> list[str]:
    """The units in both markets, from the one whose schedule differs most between designs."""
    names = [unit.name for unit in result.case.units if set(CARRIERS) <= set(unit.carriers)]
    base = result[BASELINE].dispatch
    changes = [(o.dispatch[c] - base[c]).abs().sum() for o in result.designs.values() for c in CARRIERS]
    return sorted(names, key=lambda name: -round(sum(change[name] for change in changes), 6))


def _dispatch_tables(result: Comparison) -> dict[str, pd.DataFrame]:
    names = {c: [unit.name for unit in result.case.units if c in unit.carriers] for c in CARRIERS}
    return {
        f"{carrier.capitalize()}, {label_of(design)}, MW": outcome.dispatch[carrier][names[carrier]]
        for design, outcome in result.designs.items()
        for carrier in CARRIERS
        if names[carrier]
    }


def _price_tables(result: Comparison) -> dict[str, pd.DataFrame]:
    tables, unit = {}, f"{result.case.currency}/MWh"
    for carrier in CARRIERS:
        prices = {label_of(design): outcome.prices[carrier] for design, outcome in result.designs.items()}
        if all(table.shape[1] == 1 for table in prices.values()):
            tables[f"{carrier.capitalize()}, {unit}"] = pd.DataFrame({d: t.iloc[:, 0] for d, t in prices.items()})
        else:
            tables |= {f"{carrier.capitalize()}, {design}, {unit}": table for design, table in prices.items()}
    return tables
