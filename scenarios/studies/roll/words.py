"""A roll in words."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from itertools import combinations

import numpy as np
import pandas as pd

from agents.model import HEAT_FORECAST
from market.designs.design import traits_of
from market.designs.integrated import BENCHMARK
from market.designs.sequential import BASELINE
from market.ranges.lower_bound import pieces_of
from network import Case
from network.entry import CARRIERS, Carrier
from network.units import Store
from scenarios.files.cases.case_data import Data
from scenarios.report.areas import mean_prices
from scenarios.report.checks import (
    excess_sentence,
    excess_table,
    gap_sentence,
    imbalance_sentence,
    joined_sentences,
    open_cost,
    regret_sentence,
    rounded_penalty_sentence,
    rounding_notes,
    rounding_sentence,
    shortage_sentence,
    unranked,
)
from scenarios.report.designs import (
    MARKET_POWER,
    foresight_sentence,
    market_power_notes,
    market_power_sentences,
    market_power_table,
    operator_margin_title,
    prices_used,
    reported_table,
)
from scenarios.report.emissions import FuelFigures, fuel_rows
from scenarios.report.figures import SHOWN, figure, span
from scenarios.report.phrases import (
    BRIEF_FROM,
    CHEAPEST_TIES,
    Description,
    amount,
    brief_profits,
    gap_note,
    label_of,
    method_notes,
    profit_table,
    rivals,
    savings,
    without_zero_rows,
)
from scenarios.report.records import MARGIN, largest_regrets, penalty, warnings_by_design
from scenarios.report.sections import EXCESS
from scenarios.report.views import carriers_in
from scenarios.studies.roll.result import Roll


def describe_roll(roll: Roll) -> Description:
    case, settings = roll.case, roll.settings
    learns = settings["forecast"] == "yesterday"
    notes = _horizon_notes(roll)
    if learns:
        notes.append("From the second day, the heat operator expects its design's power prices of the day before.")
    if learns and HEAT_FORECAST in prices_used(_records(roll)):
        notes.append("The forecast of the heat price is then that of the day before, too.")
    notes += market_power_notes(roll.market_power.values(), case.currency)
    notes.append(CHEAPEST_TIES)
    notes += [*FuelFigures(case, roll.summary).notes(), *_cyclic_note(case)]
    notes += rounding_notes(settings, _records(roll))
    if roll.certified:
        notes += gap_note(record.get("gap", 0.0) for record in _records(roll))
    notes += method_notes(case, settings["commitment"], settings["self_schedulers"], own_forecast=not learns)
    days = f"{roll.days:,} days" if roll.days > 1 else "1 day"
    heading = f"{case.name}: {days}, {span(case)}, {settings['commitment']} commitment"
    tables = {"Totals": _totals(roll), "Who earns what": profit_table(roll.profit, case.currency)}
    brief = [without_zero_rows(tables["Totals"]), brief_profits(roll.profit, case.currency)]
    if len(causes := excess_table(roll.excess, case.currency, brief=True)):
        tables[EXCESS] = excess_table(roll.excess, case.currency)
        brief.append(causes)
    tables |= reported_table(roll.reported)
    if powers := roll.market_power:
        tables[MARKET_POWER] = market_power_table({label_of(name): powers[name] for name in powers}, case.currency)
    return Description(heading, _answer(roll), tables, notes, brief if len(case.units) >= BRIEF_FROM else None)


def _records(roll: Roll) -> Iterator[Data]:
    return (record for day in roll.records for record in day["designs"].values())


def _cyclic_stores(case: Case) -> list[Store]:
    return [store for store in case.every(Store) if store.cyclic]


def _by_carrier(energy: Mapping[Carrier, float]) -> str:
    return " and ".join(f"{figure(held)} MWh of {carrier}" for carrier, held in energy.items())


def _cyclic_note(case: Case) -> list[str]:
    held: dict[Carrier, float] = defaultdict(float)
    for store in _cyclic_stores(case):
        held[store.carriers[0]] += store.first_level
    if not held:
        return []
    return [
        f"Days in a row are no cycle: cyclic stores begin half full, at {_by_carrier(held)}, and plan to end no lower. "
        "In compare they choose that level, which can cost less."
    ]


def _horizon_notes(roll: Roll) -> list[str]:
    hours, after = roll.settings.get("look_ahead", 0), roll.settings.get("hours_seen_after_end", 0)
    sight = f"{hours:g} h beyond the day" if hours else "only the day"
    note = f"Each design goes on from its own last day and sees {sight}, so even integration can lose."
    if roll.lower_bound is not None:
        start = " from the same start levels" if _cyclic_stores(roll.case) else ""
        bound = f"{figure(roll.lower_bound)} {roll.case.currency}"
        notes = [f"{note} No schedule of all days{start} costs less than {bound}."]
    else:
        notes = [f"{note} --quick skipped the lower bound." if roll.settings.get("quick") else note]
    if after and (apart := _last_levels_apart(roll)):
        notes.append(f"The last day prepares for the next, so the designs end with stores {_by_carrier(apart)} apart.")
    return notes


def _last_levels_apart(roll: Roll) -> dict[Carrier, float]:
    last, apart = roll.levels.iloc[-1], {}
    for carrier in CARRIERS:
        names = [store.name for store in roll.case.every(Store) if carrier in store.carriers]
        levels = last[last.index.isin(names, level="unit")].groupby("design").sum(min_count=1)
        if (spread := levels.max() - levels.min()) > SHOWN:
            apart[carrier] = spread
    return apart


def _answer(roll: Roll) -> str:
    summary, names = roll.summary, roll.settings["self_schedulers"]
    if not roll.certified:
        short = roll.days - summary["certified_days"][~summary["certified"]]
        days = ", ".join(f"{label_of(str(design))} on {count} of {roll.days} days" for design, count in short.items())
        return f"Not certified: {days}. Those totals are not results."
    saved = summary["saving"].where(summary["saving"].abs() > roll.noise, 0.0)
    currency, costs = roll.case.currency, dict(summary["cost"])
    sentences = [savings(currency, costs[BASELINE], dict(saved), names)]
    sentences += [_offers(roll, design, saved[design]) for design in roll.designs if traits_of(design).offer]
    # A headline that the horizon swamps must not come first.
    pairs = _too_close(roll)
    sentences.insert(0 if (BASELINE, BENCHMARK) in pairs else len(sentences), _unranked(roll, pairs))
    open_costs = dict(_by_day(roll, open_cost).sum())
    sentences.insert(0, gap_sentence(costs, open_costs, currency))
    learnt = {HEAT_FORECAST} if roll.settings["forecast"] == "yesterday" and roll.days > 1 else set()
    sentences.append(foresight_sentence(roll.case, prices_used(_records(roll)) - learnt))
    sentences += [market_power_sentences(power, currency) for power in roll.market_power.values()]
    sentences += FuelFigures(roll.case, summary, open_costs).sentences()
    sentences.append(imbalance_sentence(warnings_by_design(roll.records)))
    if "rounded_cost" in summary:
        sentences.append(rounding_sentence(costs, dict(summary["rounded_cost"].dropna()), currency))
        whole = _by_day(roll, lambda record: record.get("rounded_penalty", np.nan)).sum(skipna=False).dropna()
        sentences.append(rounded_penalty_sentence(dict(_penalties(roll).sum()), dict(whole), currency))
    sentences.append(_shortage(roll))
    for design in rivals(roll.designs):
        regrets = largest_regrets(day["designs"][design] for day in roll.records)
        sentences.append(regret_sentence(design, regrets, currency, "in one day's market up to "))
    if (BASELINE, BENCHMARK) not in pairs:
        sentences.append(excess_sentence(roll.excess, currency))
    return joined_sentences(sentences)


def _too_close(roll: Roll) -> list[tuple[str, str]]:
    """The pairs of designs that differ by no more than the horizon loses."""
    loss, costs = roll.horizon_loss or 0.0, roll.summary["cost"]
    if loss <= 10 * roll.noise:
        return []
    return [(a, b) for a, b in combinations(roll.designs, 2) if loss >= abs(costs[a] - costs[b]) - roll.noise]


def _unranked(roll: Roll, pairs: list[tuple[str, str]]) -> str:
    if not pairs:
        return ""
    hours, after = roll.settings["look_ahead"], roll.settings.get("hours_seen_after_end", 0)
    loss = f"{'' if roll.bound.exact else 'up to '}{amount(roll.horizon_loss)} {roll.case.currency}"
    cause = f"integration loses {loss} to its horizon"
    # The first day already sees the end of the span, or further.
    sees_all = hours >= (roll.periods - roll.records[0]["periods"]) * roll.case.step_hours
    remedies = [] if sees_all else [f"--look-ahead {max(48, 2 * hours):g}"]
    if after:
        cause += " or spends it on the days after the last"
        remedies.append("more --days")
    # With cyclic stores, compare also chooses the start levels, and so answers another question.
    if len(pieces_of(roll.case)) == 1 and not _cyclic_stores(roll.case):
        remedies.append("compare, which clears all days at once")
    advice = f" Try {', or '.join(remedies)}." if remedies else ""
    return f"{unranked(pairs, len(roll.designs))}: {cause}, and they differ by no more.{advice}"


def _by_day(roll: Roll, figure_of: Callable[[Data], float]) -> pd.DataFrame:
    return pd.DataFrame([{name: figure_of(record) for name, record in day["designs"].items()} for day in roll.records])


def _penalties(roll: Roll) -> pd.DataFrame:
    return _by_day(roll, lambda record: penalty(record, roll.case.shortage_price))


def _shortage(roll: Roll) -> str:
    by_day = _penalties(roll)
    sentence = shortage_sentence(dict(roll.summary["cost"]), dict(by_day.sum()), roll.case.currency)
    differing = int((by_day.max(axis=1) - by_day.min(axis=1) > SHOWN).sum())
    return sentence and f"{sentence} It differs on {differing:,} of {roll.days:,} days."


def _offers(roll: Roll, design: str, saved: float) -> str:
    money, share = f"{amount(abs(saved))} {roll.case.currency}", roll.summary["surviving_share"][design]
    subject = f"{label_of(design).capitalize()} from past prices"
    if saved < 0:
        return f"{subject} costs {money} more than sequential clearing."
    if saved == 0:
        return f"{subject} costs the same as sequential clearing."
    survives = "" if pd.isna(share) else f", so {100 * share:.1f} % of the saving with perfect foresight survives"
    return f"{subject} saves {money}{survives}."


def _totals(roll: Roll) -> pd.DataFrame:
    summary, daily, currency = roll.summary, roll.daily, roll.case.currency
    noise, penalties = roll.noise / roll.days, _penalties(roll).sum()
    prices, areas = roll.prices, dict[str, dict[str, float]]()
    for carrier in carriers_in(roll.case):
        areas |= mean_prices(roll.case, carrier, {name: pd.DataFrame(prices[name][carrier]) for name in roll.designs})
    rounded = (
        {f"Cost, heat side whole, {currency}": summary["rounded_cost"].map(amount)} if "rounded_cost" in summary else {}
    )
    rows = {
        f"Total cost, {currency}": summary["cost"].map(amount),
        **({"  shortage and surplus": penalties.map(amount)} if penalties.max() >= SHOWN else {}),
        f"Saving, {currency}": summary["saving"].map(amount),
        "Days cheaper than sequential": (daily["saving"] > noise).groupby(daily["design"]).sum(),
        "Days dearer than sequential": (daily["saving"] < -noise).groupby(daily["design"]).sum(),
        **rounded,
        **{title: totals.map(amount) for title, totals in fuel_rows(roll.case, summary).items()},
        **{f"Fuel {fuel}, MWh": totals.map(amount) for fuel, totals in roll.fuel_use.iterrows()},
        f"Consumers pay, {currency}": summary["payment"].map(amount),
        **({operator_margin_title(currency): summary[MARGIN].map(amount)} if MARGIN in summary else {}),
        **{title: pd.Series(means).map(amount) for title, means in areas.items()},
        "Wind curtailed, MWh": summary["curtailment"].map(amount),
        **{f"Unserved {carrier}, MWh": summary[f"unserved_{carrier}"].map(amount) for carrier in CARRIERS},
        "Days certified": summary["certified_days"].map(lambda days: f"{days} of {roll.days}"),
    }
    return pd.DataFrame(rows).loc[summary.index].astype(str).T.rename(columns=label_of).rename_axis(columns=None)
