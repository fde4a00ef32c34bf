"""A sweep in words."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import pandas as pd

from agents.model import POSTED_HEAT_PRICE
from market.designs.integrated import BENCHMARK
from market.designs.self_scheduling import SELF_SCHEDULING
from market.designs.sequential import BASELINE
from market.results.emissions import fired_units
from network import CaseError, Fuel
from scenarios.files.cases.case_data import Data
from scenarios.files.cases.changes.addresses import drafts_of, find_key
from scenarios.report.checks import (
    gap_sentence,
    imbalance_sentence,
    joined_sentences,
    open_cost,
    regret_sentence,
    rounded_penalty_sentence,
    rounding_notes,
    rounding_sentence,
    shortage_sentence,
)
from scenarios.report.designs import (
    MARKET_POWER,
    foresight_sentence,
    market_power_notes,
    market_power_sentences,
    market_power_table,
    prices_used,
)
from scenarios.report.emissions import TIED, FuelFigures, fuel_rows, uncounted_note
from scenarios.report.figures import SHOWN, figure, span
from scenarios.report.phrases import (
    CHEAPEST_TIES,
    Description,
    amount,
    gap_note,
    label_of,
    listing,
    method_notes,
    mid_sentence,
    real_time_note,
    rivals,
    subject_of,
)
from scenarios.report.records import largest_regrets, penalty, warnings_by_design
from scenarios.studies.sweep.plans import ALL_SETS_UP_TO
from scenarios.studies.sweep.result import TIE_COLUMNS, Sweep

_LISTED_LEVELS = 6


def describe_sweep(sweep: Sweep) -> Description:
    case, settings = sweep.case, sweep.settings
    heading = (
        f"{case.name}: {len(sweep.records):,} runs over {sweep.over}, {span(case)}, {settings['commitment']} commitment"
    )
    by_sets = sweep.over == "participants"
    tables = (
        {"Cost by who self-schedules": _sets(sweep), "Who gains": _gains(sweep)}
        if by_sets
        else {"Costs": _costs(sweep)}
    )
    notes = [
        *_sample_notes(sweep),
        CHEAPEST_TIES,
        *_tie_notes(sweep),
        *uncounted_note(case),
        *rounding_notes(settings, _records(sweep.records)),
        *gap_note(record.get("gap", 0.0) for record in _records(sweep.records) if record["certified"]),
        *method_notes(case, settings["commitment"], settings["self_schedulers"], own_forecast=sweep.over != "forecast"),
    ]
    if powers := sweep.market_power:
        titled = {f"{level_name(sweep)} {level_label(level)}": power for (level, _), power in powers.items()}
        tables[MARKET_POWER] = market_power_table(titled, case.currency)
        notes += market_power_notes(powers.values(), case.currency)
    if "expected_cost" in sweep.summary:
        tables["Unseen wind days"] = _real_time(sweep)
        notes.append(real_time_note(case))
    answer = joined_sentences([_answer(sweep), _own_fuel_prices(sweep), *_checks(sweep)])
    return Description(heading, answer, tables, notes)


def level_name(sweep: Sweep) -> str:
    """What the levels of a sweep are, with their unit."""
    if sweep.over == "forecast":
        return "Forecasts" if sweep.records[0]["level"] == "given" else f"Forecast error, {sweep.case.currency}/MWh"
    return {"information": "Price error, share", "participants": "Self-scheduling"}.get(sweep.over, sweep.over)


def level_label(level: Any) -> str:
    return level if isinstance(level, str) else f"{level:,.6g}"


def _answer(sweep: Sweep) -> str:
    lost = int((~sweep.runs.groupby("run")["certified"].all()).sum())
    caveat = f"{lost:,} of {len(sweep.records):,} runs failed or are not certified, and are left out. " if lost else ""
    summary = sweep.summary[sweep.summary["counted"] > 0]
    if summary.empty:
        return f"{caveat}There is no result."
    if sweep.over == "participants":
        return caveat + _who_self_schedules(sweep)
    designs = rivals(summary.index.unique("design")) or [BENCHMARK]
    sentences = [_at_the_ends(sweep, design, summary) for design in designs]
    if sweep.over == POSTED_HEAT_PRICE:
        posting = [
            name for name in designs if sweep.over in prices_used(run["designs"].get(name, {}) for run in sweep.records)
        ]
        sentences = [_best_posted_price(sweep, design, summary) for design in posting] or sentences
    sentences.append(foresight_sentence(sweep.case, prices_used(_records(sweep.records)) - {sweep.over}))
    for (level, _), power in list(sweep.market_power.items())[-1:]:
        sentences.append(f"At level {level_label(level)}: {market_power_sentences(power, sweep.case.currency)}")
    return caveat + joined_sentences(sentences)


def _best_posted_price(sweep: Sweep, design: str, summary: pd.DataFrame) -> str:
    rows = summary[summary.index.get_level_values("design") == design].droplevel("design")
    best = rows[rows["cost"] <= rows["cost"].min() + 1e-7 * abs(rows["cost"].min())]
    level, row = next(best.iterrows())
    text = (
        f"The best posted price of those tried is {level_label(level)}: against sequential clearing, "
        f"{label_of(design)} {_saved(sweep, level, row)}."
    )
    if len(best) > 1:
        return f"{text} It costs the same at {', '.join(map(level_label, best.index[1:]))}."
    if len(rows) > 1 and not isinstance(level, str) and level in (rows.index.min(), rows.index.max()):
        return f"{text} That is an end of the range, so a better price may lie beyond."
    return text


def _records(runs: Iterable[Data]) -> Iterator[Data]:
    return (record for run in runs for record in run["designs"].values())


def _checks(sweep: Sweep) -> list[str]:
    """What could make the savings an artefact, on average over the runs that count."""
    currency, price = sweep.case.currency, sweep.case.shortage_price
    runs = [run for run in sweep.records if all(record["certified"] for record in run["designs"].values())]
    if not runs:
        return []

    def means(figure_of: Callable[[Data], float | None]) -> dict[str, float]:
        """A run in which nobody self-schedules has the sequential outcome in that design's place."""
        designs = dict.fromkeys(design for run in runs for design in run["designs"])
        table = [
            {name: figure_of(run["designs"].get(name, run["designs"][BASELINE])) for name in designs} for run in runs
        ]
        return dict(pd.DataFrame(table, dtype=float).mean(skipna=False).dropna())

    costs, penalties = means(lambda record: record["cost"]), means(lambda record: penalty(record, price))
    sentences = [
        rounding_sentence(costs, means(lambda record: record.get("rounded_cost")), currency),
        rounded_penalty_sentence(penalties, means(lambda record: record.get("rounded_penalty")), currency),
        shortage_sentence(costs, penalties, currency),
    ]
    averaged = [f"{sentence[:-1]}, on average over all runs." for sentence in sentences if sentence]
    averaged += _fuel_checks(sweep, means(open_cost))
    averaged.append(gap_sentence(costs, means(open_cost), currency))
    averaged.append(imbalance_sentence(warnings_by_design(runs)))
    for design in costs:
        regrets = largest_regrets(run["designs"].get(design, {}) for run in runs)
        averaged.append(regret_sentence(design, regrets, currency, "in one run up to "))
    return averaged


def _fuel_figures(sweep: Sweep, open_costs: dict[str, float]) -> dict[Any, FuelFigures]:
    """By level, of the runs that count."""
    if "emissions" not in sweep.summary:
        return {}
    summary = sweep.summary[sweep.summary["counted"] > 0].rename(columns={new: key for key, new in TIE_COLUMNS.items()})
    counted = sweep.runs[sweep.runs.groupby("run")["certified"].transform("all")]
    samples = {
        level: runs.set_index(["run", "design"])[["cost", *TIED]].unstack()
        for level, runs in counted.groupby("level", sort=False)
    }
    return {
        level: FuelFigures(sweep.case, rows.droplevel("level"), open_costs, pd.DataFrame(samples[level]))
        for level, rows in summary.groupby("level", sort=False)
    }


def _fuel_checks(sweep: Sweep, open_costs: dict[str, float]) -> list[str]:
    """At the last level, and at the first one with each kind of caveat."""
    by_level, seen, sentences = _fuel_figures(sweep, open_costs), set[str](), []
    for place, (level, figures) in enumerate(by_level.items(), 1):
        caveats = figures.caveats()
        if (caveats - seen or place == len(by_level)) and (said := joined_sentences(figures.sentences())):
            sentences.append(f"At level {level_label(level)}: {said}")
        seen |= caveats
    return sentences


def _tie_notes(sweep: Sweep) -> list[str]:
    by_level, notes = _fuel_figures(sweep, {}), []
    for key, name in TIED.items():
        sizes = [
            f"{figure(max(widths.values()))} {figures.unit(key)} at level {level_label(level)}"
            for level, figures in by_level.items()
            if (widths := figures.tie_widths(key))
        ]
        if len(sizes) > _LISTED_LEVELS + 1:
            sizes[_LISTED_LEVELS:] = [f"by other amounts at {len(sizes) - _LISTED_LEVELS:,} more levels"]
        if sizes:
            notes.append(f"Ties can move a design's {name} by {listing(sizes)}; the summary has the ranges.")
    return notes


def _own_fuel_prices(sweep: Sweep) -> str:
    """The units that a sweep over their fuel's price does not reach."""
    try:
        swept = find_key(sweep.over, drafts_of(sweep.case))
    except CaseError:
        return ""
    if swept.entry is None or (swept.entry.kind, swept.key) != (Fuel, "price"):
        return ""
    burning = [unit for unit, fuel in fired_units(sweep.case) if fuel.name == swept.entry.name]
    names = [unit.name for unit in burning if unit.has_own_fuel_price]
    return f"{sweep.over} does not apply to what has its own fuel_price: {', '.join(names)}." if names else ""


def _at_the_ends(sweep: Sweep, design: str, summary: pd.DataFrame) -> str:
    rows = summary[summary.index.get_level_values("design") == design].droplevel("design")
    sets = {tuple(run["self_schedulers"]) for run in sweep.records}
    subject = subject_of(design, sets.pop() if len(sets) == 1 else ())
    ends = [_saved(sweep, level, row) for level, row in rows.iloc[[0, -1][: len(rows)]].iterrows()]
    return f"Against sequential clearing, {mid_sentence(subject)} {', and '.join(ends)}."


def _saved(sweep: Sweep, level: Any, row: "pd.Series[float]") -> str:
    money, margin = f"{figure(abs(row['saving']))} {sweep.case.currency}", row["saving_high"] - row["saving"]
    money += f" (± {figure(margin)})" if margin >= SHOWN else ""
    at = {
        "forecast": f"a forecast error of {level_label(level)} {sweep.case.currency}/MWh",
        "information": f"a price error of {level_label(100 * level)} %",
    }.get(sweep.over, f"{sweep.over} = {level_label(level)}")
    where = (
        f"on average over {row['counted']:,.0f} forecasts"
        if sweep.over == "forecast" and level == "given"
        else f"at {at}"
    )
    return f"saves {money} {where}" if row["saving"] > -SHOWN else f"costs {money} more {where}"


def _who_self_schedules(sweep: Sweep) -> str:
    costs = _by_set(sweep).dropna(subset="cost")
    # Of sets that cost the same but for rounding, the first is the smallest.
    best = costs[costs["cost"] <= costs["cost"].min() + 1e-7 * abs(costs["cost"].min())].iloc[0]
    text = (
        f"Cost is lowest with {best.name} self-scheduling, which saves {figure(best['saving'])} {sweep.case.currency}."
    )
    if not (stable := sweep.stable):
        return f"{text} No set that was tried is stable: some unit gains by joining or leaving."
    listed = "; ".join(" + ".join(units) or "none" for units in stable[:4])
    if len(stable) > 4:
        listed += "; and others"
    return f"{text} No unit gains by changing its choice when the self-schedulers are: {listed}."


def _by_set(sweep: Sweep) -> pd.DataFrame:
    """Of each run, the design in which its set self-schedules; with none that is the sequential one."""
    rows = sweep.summary[sweep.summary.index.isin([BASELINE, SELF_SCHEDULING.name], level="design")]
    return rows.groupby("level", sort=False).tail(1).droplevel("design")


def _sets(sweep: Sweep) -> pd.DataFrame:
    currency, costs = sweep.case.currency, _by_set(sweep)
    table = costs[["cost", "saving"]].map(amount).set_axis([f"Cost, {currency}", f"Saving, {currency}"], axis=1)
    table["Certified"] = ["yes" if counted else "NO" for counted in costs["counted"]]
    return table.rename_axis(level_name(sweep))


def _gains(sweep: Sweep) -> pd.DataFrame:
    gains = sweep.gains
    titles = ["Profit if dispatched", "If self-scheduling", "Gain", "System saves"]
    table = gains.map(amount).set_axis(titles, axis=1)
    table.insert(0, "Others that do", gains.index.get_level_values("others"))
    return table.droplevel("others").rename_axis(f"Unit, {sweep.case.currency}")


def _costs(sweep: Sweep) -> pd.DataFrame:
    summary, currency = sweep.summary, sweep.case.currency
    table = pd.DataFrame(index=summary.index)
    for figure_name in ("cost", "saving"):
        table[f"{figure_name.capitalize()}, {currency}"] = summary[figure_name].map(amount)
        if summary["runs"].max() > 1:
            table[f"± {figure_name}"] = (summary[f"{figure_name}_high"] - summary[figure_name]).map(amount)
    if "rounded_cost" in summary:
        table["Cost, heat side whole"] = summary["rounded_cost"].map(amount)
    for title, means in fuel_rows(sweep.case, summary).items():
        table[title] = means.map(amount)
    table[f"RMSE, {currency}/MWh"] = summary["rmse"].map(amount)
    table["Runs counted"] = [f"{counted} of {runs}" for counted, runs in summary[["counted", "runs"]].to_numpy()]
    return _by_level(sweep, table)


def _real_time(sweep: Sweep) -> pd.DataFrame:
    summary = sweep.summary
    columns = {
        f"Expected total cost, {sweep.case.currency}": summary["expected_cost"],
        "±": summary["expected_cost_high"] - summary["expected_cost"],
        "Not served, MWh": summary["expected_unserved"],
        "Spill, MWh": summary["expected_spill"],
    }
    return _by_level(sweep, pd.DataFrame(columns).map(amount))


def _by_level(sweep: Sweep, table: pd.DataFrame) -> pd.DataFrame:
    table.insert(0, "Design", table.index.get_level_values("design").map(label_of))
    return table.droplevel("design").rename(index=level_label).rename_axis(level_name(sweep))


def _sample_notes(sweep: Sweep) -> list[str]:
    settings, seed = sweep.settings, sweep.provenance.seed
    if sweep.over == "participants":
        many = f"Of more than {ALL_SETS_UP_TO} units, only sets within one change of none, all or the case's are tried."
        prices = "Gains depend on which equilibrium and prices are reported, and neither need be unique."
        return [prices, many] if len(settings["self_schedulers"]) > ALL_SETS_UP_TO else [prices]
    notes = []
    if "history_deviation" in settings:
        notes.append(
            f"Errors are drawn with seed {seed} from {settings['history_stretches']:,} stretches of the history, whose "
            f"standard deviation of {figure(settings['history_deviation'])} is scaled to each level."
        )
    elif "correlation" in settings:
        notes.append(
            f"Errors are synthetic: Gaussian, with each level as their standard deviation, correlation "
            f"{settings['correlation']:g} from hour to hour, and seed {seed}."
        )
    if settings.get("floor") is not None:
        notes.append(
            f"A forecast is the integrated power price plus its error, and at least {figure(settings['floor'])}."
        )
    believed = "the price that self-schedulers see" if sweep.over == "information" else "the forecast"
    notes.append(f"RMSE is that of {believed}, against each design's own power price.")
    if sweep.summary["runs"].max() > 1:
        notes.append("Figures are means, and ± is their 95 % confidence interval. Designs share their samples.")
    return notes
