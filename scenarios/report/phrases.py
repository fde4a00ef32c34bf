"""What the descriptions of all studies share."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from market.designs.design import traits_of
from market.designs.integrated import BENCHMARK
from market.designs.sequential import BASELINE
from market.game.certificate import REGRET_TOLERANCE
from market.realtime.days import uncertain_loads
from network import Balancing, Case, Chance
from scenarios.report.figures import figure

BRIEF_ROWS = 4
BRIEF_FROM = 12
"""From so many units, the terminal shows only those that matter."""


@dataclass(frozen=True)
class Description:
    heading: str
    answer: str
    """The result in a sentence or two."""
    tables: dict[str, pd.DataFrame]
    """Tables of text by their titles, the main one first."""
    notes: list[str]
    brief: list[pd.DataFrame] | None = None
    """What the terminal shows in place of the tables, where those would not fit a screen."""


def label_of(design: str) -> str:
    return traits_of(design).label


def amount(value: float | None) -> str:
    return "-" if value is None or pd.isna(value) else figure(value)


def percent(share: float | None) -> str:
    return amount(None if share is None else 100 * share)


def real_time_note(case: Case) -> str:
    rules, chance = case.assumed(Balancing), case.assumed(Chance)
    return (
        f"All designs meet the same {rules.days:,} synthetic wind days ({rules.errors}) in time order, with commitment "
        f"{'' if rules.heat_redispatch else 'and heat '}fixed and redispatch at {rules.redispatch_price:g} "
        f"{case.currency}/MWh. drcc has {chance.risk} risk at epsilon {chance.epsilon:g}."
    )


def subject_of(design: str, self_schedulers: Sequence[str]) -> str:
    """A design at the start of a sentence."""
    if design == BENCHMARK:
        return "Integration"
    label = label_of(design)
    subject = label[0].upper() + label[1:]
    if not (traits_of(design).standard and traits_of(design).self_scheduled and self_schedulers):
        return subject
    return (
        f"{subject} by {', '.join(self_schedulers) if len(self_schedulers) <= 4 else f'{len(self_schedulers)} units'}"
    )


def rivals(designs: Iterable[str]) -> list[str]:
    """Those that set out to recover the benchmark's saving with the same knowledge."""
    return [design for design in designs if design not in (BASELINE, BENCHMARK) and traits_of(design).stands_alone]


def savings(currency: str, base: float, saved: Mapping[str, float], self_schedulers: Sequence[str]) -> str:
    """What integration and each of its rivals save against the sequential cost `base`."""
    possible = saved[BENCHMARK]
    share = f" ({100 * abs(possible) / base:.1f} %)" if base > 0 else ""
    if possible > 0:
        sentences = [f"Integration saves {figure(possible)} {currency}{share} against sequential clearing."]
    elif possible < 0:
        sentences = [f"Integration costs {figure(-possible)} {currency}{share} more than sequential clearing."]
    else:
        sentences = ["Sequential clearing already costs as little as integration."]
    for design in rivals(saved):
        sentences.append(f"{subject_of(design, self_schedulers)} {_against(saved[design], possible, currency)}.")
    if not self_schedulers:
        sentences.append("No unit self-schedules.")
    return " ".join(sentences)


def _against(saved: float, possible: float, currency: str) -> str:
    if saved < 0:
        return f"costs {figure(-saved)} {currency} more than sequential clearing"
    if possible > 0:
        return f"recovers {100 * saved / possible:.1f} % of that"
    return f"saves {figure(saved)} {currency}" if saved else "costs the same"


def profit_table(profit: pd.DataFrame, currency: str) -> pd.DataFrame:
    return profit.map(amount).rename(columns=label_of).rename_axis(f"Profit, {currency}")


def overview_table(rows: Mapping[str, Mapping[str, str]], designs: Iterable[str]) -> pd.DataFrame:
    """From each row's cells by design."""
    return pd.DataFrame(
        {label_of(design): {title: cells.get(design, "-") for title, cells in rows.items()} for design in designs}
    )


def largest_rows(money: pd.DataFrame, sizes: "pd.Series[float]", most: int) -> pd.DataFrame:
    """The rows with the greatest `sizes`, and one that sums the rest."""
    if len(money) <= most + 1:
        return money
    named = sizes.fillna(0).nlargest(most).index
    rest = money.drop(named).sum(skipna=False).to_frame(f"{len(money) - most} other units").T
    return pd.concat([money.loc[named], rest])


def brief_profits(profit: pd.DataFrame, currency: str) -> pd.DataFrame:
    """The units whose profit differs most between the designs."""
    return profit_table(largest_rows(profit, profit.max(axis=1) - profit.min(axis=1), BRIEF_ROWS), currency)


def listing(parts: Iterable[str]) -> str:
    """Clauses as "a, and b" or "a, b, and c"."""
    *first, last = parts
    return ", ".join([*first, f"and {last}"]) if first else last


def mid_sentence(text: str) -> str:
    return text[0].lower() + text[1:]


def without_zero_rows(table: pd.DataFrame) -> pd.DataFrame:
    return table[~table.isin(["0.00", "-"]).all(axis=1)]


def gap_note(gaps: Iterable[float]) -> list[str]:
    if (widest := max(gaps, default=0.0)) <= REGRET_TOLERANCE:
        return []
    return [
        f"Certified to a gap: with another commitment, an operator might gain up to {100 * widest:.2g} % of cost. "
        "Its change can move the sequential cost by more."
    ]


def method_notes(
    case: Case, commitment: str, self_schedulers: Sequence[str], *, own_forecast: bool = True
) -> list[str]:
    notes = []
    if own_forecast and None in case.forecasts().values():
        notes.append("The case has no price_forecast, so the heat operator expects the integrated prices.")
    if commitment == "binary" and self_schedulers:
        notes.append("Self-scheduling is certified for its commitment only; --least-regret seeks a steadier one.")
    if uncertain_loads(case):
        notes.append(
            "A tank's confidence holds for one period. In time order it fails more often; compare gives the rate."
        )
    return notes


CHEAPEST_TIES = "Ties are broken towards the lowest total cost; dearer outcomes may be equally valid."
NO_RESULT = "Not certified. These figures are only the best point found."
