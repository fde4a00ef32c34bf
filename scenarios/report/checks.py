"""What can make a saving an artefact, and who causes the real one, in words.

A check that finds nothing says nothing.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import combinations, groupby
from math import comb

import pandas as pd

from market.designs.integrated import BENCHMARK
from market.designs.sequential import BASELINE
from market.designs.solving import ADDS_IMBALANCE
from market.results.excess import ExcessCost
from scenarios.files.cases.case_data import Data
from scenarios.report.figures import SHOWN, figure
from scenarios.report.phrases import (
    BRIEF_ROWS,
    amount,
    label_of,
    largest_rows,
    listing,
    mid_sentence,
    rivals,
    subject_of,
)

MOVED_BY_ROUNDING = 0.25
MUCH_SHORTAGE = 0.1
OTHER_CAUSES = ("Shortage and surplus", "Networks")


def savings_of(costs: Mapping[str, float]) -> dict[str, float]:
    """Those that a headline states."""
    if BASELINE not in costs:
        return {}
    return {design: costs[BASELINE] - costs[design] for design in (BENCHMARK, *rivals(costs)) if design in costs}


def saves(money: float, base: float, currency: str) -> str:
    if abs(money) < SHOWN:
        return "saves nothing"
    share = f" ({100 * abs(money) / base:.1f} %)" if base > 0 else ""
    return f"saves {figure(money)} {currency}{share}" if money > 0 else f"costs {figure(-money)} {currency}{share} more"


def rounding_sentence(costs: Mapping[str, float], rounded: Mapping[str, float], currency: str) -> str:
    """The savings with whole commitments, if one differs from the relaxed saving by more than a quarter."""
    relaxed, whole = savings_of(costs), savings_of(rounded)
    noise = max(SHOWN, 1e-6 * abs(costs[BASELINE]))
    if not any(
        abs(whole[design] - relaxed[design]) > MOVED_BY_ROUNDING * abs(relaxed[design]) + noise for design in whole
    ):
        return ""
    parts = (
        f"{mid_sentence(subject_of(name, ()))} {saves(money, rounded[BASELINE], currency)}"
        for name, money in whole.items()
    )
    return f"But with the heat side's commitment whole, {listing(parts)}."


def rounded_penalty_sentence(penalties: Mapping[str, float], rounded: Mapping[str, float], currency: str) -> str:
    """The shortage and surplus that whole commitment still adds to a design."""
    added = {design: money - penalties[design] for design, money in rounded.items()}
    parts = [
        f"{figure(money)} {currency} in {label_of(design)}"
        for design, money in added.items()
        if money > max(SHOWN, 1e-6 * penalties[design])
    ]
    if not parts:
        return ""
    return (
        "Making the heat side's commitment whole, which --commitment binary does exactly, adds a penalty on shortage "
        f"and surplus of {listing(parts)}."
    )


def shortage_sentence(costs: Mapping[str, float], penalties: Mapping[str, float], currency: str) -> str:
    """How much of each saving is the penalty on shortage and surplus, where that is more than a tenth."""
    avoided, parts = savings_of(penalties), []
    for design, saved in savings_of(costs).items():
        if abs(avoided[design]) <= max(SHOWN, MUCH_SHORTAGE * abs(saved)):
            continue
        subject, money = mid_sentence(subject_of(design, ())), f"{figure(abs(avoided[design]))} {currency}"
        if avoided[design] * saved > 0 and abs(saved) > SHOWN:
            what = "saving" if saved > 0 else "extra cost"
            parts.append(f"{money} ({100 * avoided[design] / saved:.0f} %) of {subject}'s {what}")
        else:
            parts.append(
                f"{money} {'less' if avoided[design] > 0 else 'more'} in {subject} than in sequential clearing"
            )
    if not parts:
        return ""
    return f"The penalty on shortage and surplus is {listing(parts)}."


def gap_sentence(costs: Mapping[str, float], open_costs: Mapping[str, float], currency: str) -> str:
    """The designs that differ by less than their MILPs leave open, which is each one's gap times its cost."""
    close = {
        (a, b): most
        for a, b in combinations(costs, 2)
        if (most := max(open_costs[a], open_costs[b])) > max(abs(costs[a] - costs[b]), 1e-6 * abs(costs[a]), SHOWN)
    }
    if not close:
        return ""
    money = f"{figure(max(close.values()))} {currency}"
    return (
        f"{unranked(list(close), len(costs))}: the gap leaves {money} open, more than they differ. Try a lower --gap."
    )


def open_cost(record: Data) -> float:
    return float(record.get("gap", 0.0) * abs(record["cost"]))


def unranked(pairs: Sequence[tuple[str, str]], designs: int) -> str:
    if len(pairs) == comb(designs, 2):
        return "The designs cannot be ranked"
    return f"Some designs cannot be ranked ({'; '.join(f'{label_of(a)} against {label_of(b)}' for a, b in pairs)})"


def imbalance_sentence(warnings: Iterable[tuple[str, Sequence[str]]]) -> str:
    """From designs and their warnings."""
    if not (labels := dict.fromkeys(label_of(design) for design, texts in warnings if ADDS_IMBALANCE in texts)):
        return ""
    where = listing(f"in {label}" for label in labels)
    return f"Rounding commitment up adds shortage or surplus {where}, so that cost may say little about it."


def regret_sentence(design: str, gains: Mapping[str, float], currency: str, qualifier: str = "") -> str:
    """Who would leave an outcome that holds only for its binary commitment."""
    ranked = sorted(((gain, name) for name, gain in gains.items() if gain >= SHOWN), reverse=True)
    if not ranked:
        return ""
    listed = [f"{name} {figure(gain)}" for gain, name in ranked[1:3]]
    if len(ranked) > 3:
        listed.append(f"{len(ranked) - 3} more units less")
    (most, first), others = ranked[0], "".join(f", {text}" for text in listed)
    return (
        f"{subject_of(design, ())} holds only for its commitment: by changing that, {first} would gain "
        f"{qualifier}{figure(most)} {currency}{others}."
    )


def causes(excess: Mapping[str, ExcessCost]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Money with a column for each design: a row for each unit, and the rows of `OTHER_CAUSES`."""
    units = pd.DataFrame({design: parts.units.sum() for design, parts in excess.items()})
    others = {design: [parts.shortage.sum(), parts.network.sum()] for design, parts in excess.items()}
    return units, pd.DataFrame(others, list(OTHER_CAUSES))


def main_causes(excess: Mapping[str, ExcessCost], most: int) -> pd.DataFrame:
    """The units with the largest parts, the others together, and shortage and networks where they have a part."""
    units, others = causes(excess)
    sizes = units.abs().max(axis=1).sort_values(ascending=False, kind="stable")
    sizes = sizes[sizes >= SHOWN]
    return pd.concat([largest_rows(units.loc[sizes.index], sizes, most), others[others.abs().max(axis=1) >= SHOWN]])


def excess_table(excess: Mapping[str, ExcessCost], currency: str, *, brief: bool = False) -> pd.DataFrame:
    table = main_causes(excess, BRIEF_ROWS if brief else 10**9)
    if not brief:
        table = pd.concat([table, table.sum().to_frame("Total").T])
    return table.map(amount).rename(columns=label_of).rename_axis(f"Cost above integration, {currency}")


def excess_sentence(excess: Mapping[str, ExcessCost], currency: str) -> str:
    """The largest cause of the sequential design's excess, and when most of it arises."""
    if BASELINE not in excess or (total := float(excess[BASELINE].total.sum())) < SHOWN:
        return ""
    parts = excess[BASELINE]
    series = [*parts.units.items(), *zip(map(str.lower, OTHER_CAUSES), (parts.shortage, parts.network), strict=True)]
    (name, by_time), *others = sorted(series, key=lambda item: -item[1].sum())
    second = (
        f", and {others[0][0]} {figure(others[0][1].sum())}" if others[0][1].sum() >= max(SHOWN, 0.1 * total) else ""
    )
    verb = "causes" if name in parts.units else "cause"
    when = f", mostly {_when(by_time)}" if len(by_time) > 1 else ""
    return f"Of sequential clearing's excess cost, {name} {verb} {figure(by_time.sum())} {currency}{when}{second}."


def _when(money: "pd.Series[float]") -> str:
    """The fewest times that hold more than half of its positive parts. A store has large ones of both signs."""
    ranked = money.clip(lower=0).reset_index(drop=True).sort_values(ascending=False, kind="stable")
    places = sorted(ranked.index[: int((ranked.cumsum() <= ranked.sum() / 2).cumprod().sum()) + 1])
    runs = [[place for _, place in run] for _, run in groupby(enumerate(places), lambda pair: pair[1] - pair[0])]
    kind = "day" if money.index.name == "day" else "period"
    preposition = "on" if kind == "day" else "in"
    if len(runs) > 4:
        return f"{preposition} {len(places):,} of the {len(money):,} {kind}s"
    listed = ", ".join(f"{run[0] + 1}" if len(run) == 1 else f"{run[0] + 1} to {run[-1] + 1}" for run in runs)
    return f"{preposition} {kind}{'s' if len(places) > 1 else ''} {listed}"


def excess_to_data(excess: ExcessCost) -> Data:
    return {
        "units": excess.units.sum().to_dict(),
        "shortage": float(excess.shortage.sum()),
        "network": float(excess.network.sum()),
    }


def excess_in_long_form(excess: Mapping[str, ExcessCost]) -> pd.DataFrame:
    """A row for each design, cause and time with a part that is not 0."""
    rows: list[tuple[Hashable, ...]] = []
    for design, parts in excess.items():
        series = [("unit", name, values) for name, values in parts.units.items()]
        series += [("shortage", "", parts.shortage), ("network", "", parts.network)]
        for cause, name, values in series:
            rows += [(design, cause, name, time, money) for time, money in values[values.abs() > 1e-9].items()]
    time = next((str(parts.units.index.name) for parts in excess.values()), "period")
    return pd.DataFrame(rows, columns=["design", "cause", "unit", time, "excess_cost"])


def joined_sentences(sentences: Sequence[str]) -> str:
    return " ".join(filter(None, sentences))


def rounding_notes(settings: Data, records: Iterable[Data]) -> list[str]:
    """For a study of many clearings."""
    if settings["commitment"] == "binary":
        return []
    if not settings.get("rounded"):
        return ["Commitment is relaxed; --rounded checks how far that moves the savings."]
    if missing := sum(record.get("rounded_cost", 0.0) is None for record in records):
        return [f"In {missing:,} clearings, no certified outcome with the heat side's commitment whole was found."]
    return []
