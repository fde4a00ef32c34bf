"""Words on what only some designs have: posted prices, a forecast of the heat price, and market power."""

from collections.abc import Collection, Iterable, Mapping

import pandas as pd

from agents.model import HEAT_FORECAST, POSTED_HEAT_PRICE
from market.designs.design import traits_of
from market.ranges.market_power import MarketPower, combined
from network import Case
from scenarios.files.cases.case_data import Data
from scenarios.report.figures import SHOWN, figure
from scenarios.report.phrases import amount, label_of

MARKET_POWER = "Market power"
_SHARES = {
    "consumers": "Consumers pay more",
    "firms": "  firms gain",
    "other_units": "  other units gain",
    "networks": "  networks and shortage",
    "cost": "  cost rises",
}
_NAMED_FIRMS = 3


def foresight_sentence(case: Case, used: Collection[str]) -> str:
    """The integrated prices stand in for those that a case leaves open, and flatter a design."""
    missing = [key for key in (POSTED_HEAT_PRICE, HEAT_FORECAST) if key in used and getattr(case, key) is None]
    if not missing:
        return ""
    return (
        f"The case has no {' and no '.join(missing)}, so the integrated heat prices stand in. That is a best case: "
        "nobody knows them in advance, and they leave many ties."
    )


def prices_used(records: Iterable[Data]) -> set[str]:
    return {key for record in records for key in record.get("prices_used", ())}


def operator_margin_title(currency: str) -> str:
    return f"Operators keep from posted prices, {currency}"


def reported_table(reported: Mapping[tuple[str, str], pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """By its title, if there is anything to show. The keys are a design and a figure's name."""
    rows = [
        (f"{name} of {agent}", label_of(design), *map(amount, (series.mean(), series.min(), series.max())))
        for (design, name), table in reported.items()
        for agent, series in table.items()
        if not traits_of(design).price_taking
    ]
    table = pd.DataFrame(rows, columns=["Reported", "Design", "Mean", "Least", "Most"]).set_index("Reported")
    return {"What the designs report": table} if rows else {}


def market_power_in(records: Iterable[Data], weights: Iterable[float], *, summed: bool) -> MarketPower | None:
    """Of one design's records, if all of them have it."""
    found = [record.get("market_power") for record in records]
    if not found or not all(found):
        return None
    return combined([MarketPower(**data) for data in found if data], list(weights), summed=summed)


def market_power_sentences(power: MarketPower, currency: str) -> str:
    ranked = sorted(power.mean_markup, key=lambda firm: -abs(power.mean_markup[firm]))
    listed = ", ".join(f"{figure(power.mean_markup[firm])} for {firm}" for firm in ranked[:_NAMED_FIRMS])
    if len(ranked) > _NAMED_FIRMS:
        listed += ", and less for the others"
    text = f"The mean mark-up on power, in {currency}/MWh, is {listed}."
    if (shares := power.against_price_taking) is None:
        return text
    if max(map(abs, shares.values())) < SHOWN:
        return f"{text} Nobody gains or loses against price taking."

    def change(key: str, up: str, down: str) -> str:
        return f"{up if shares[key] > -SHOWN else down} {figure(abs(shares[key]))}"

    parts = [change("firms", "firms gain", "firms lose"), change("other_units", "other units gain", "other units lose")]
    if abs(shares["networks"]) >= SHOWN:
        parts.append(change("networks", "networks and shortage take", "networks and shortage give up"))
    paid = f"{figure(abs(shares['consumers']))} {currency} {'more' if shares['consumers'] > -SHOWN else 'less'}"
    return (
        f"{text} Against price taking, consumers pay {paid}: {', '.join(parts)}, "
        f"and {change('cost', 'cost rises by', 'cost falls by')}."
    )


def market_power_notes(powers: Iterable[MarketPower], currency: str, *, quick: bool = False) -> list[str]:
    notes, listed = [], list(powers)
    if (error := max((power.markup_error for power in listed), default=0.0)) >= SHOWN:
        notes.append(f"Chords can move a mark-up by {figure(error)} {currency}/MWh; a firm's segments make that less.")
    if any(power.against_price_taking is None for power in listed):
        cause = "--quick skipped price taking" if quick else "No certified outcome with price taking was found"
        notes.append(f"{cause}, so who pays the mark-up is not known.")
    return notes


def market_power_table(powers: Mapping[str, MarketPower], currency: str) -> pd.DataFrame:
    """A column for each, under its title."""
    columns = {}
    for title, power in powers.items():
        rows = {}
        for firm, mean in power.mean_markup.items():
            rows[f"Mean mark-up of {firm}, {currency}/MWh"] = mean
            rows[f"Highest mark-up of {firm}, {currency}/MWh"] = power.highest_markup[firm]
        for key, money in (power.against_price_taking or {}).items():
            rows[f"{_SHARES[key]}, {currency}"] = money
            if key == "firms" and len(power.mean_markup) > 1:
                rows |= {f"    {firm} gains": gain for firm, gain in (power.firm_gains or {}).items()}
        columns[title] = rows
    return pd.DataFrame(columns).map(amount).rename_axis("Against price taking")
