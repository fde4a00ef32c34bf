"""What the descriptions of all studies share."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from network import Balancing, Case, Chance
from scenarios.output.figures import figure


@dataclass(frozen=True)
class Description:
    heading: str
    answer: str
    """The result in a sentence or two."""
    tables: dict[str, pd.DataFrame]
    """Tables of text by their titles, the main one first."""
    notes: list[str]


def design_name(design: str) -> str:
    return design.replace("_", "-")


def amount(value: float | None) -> str:
    return "-" if value is None or pd.isna(value) else figure(value)


def percent(share: float | None) -> str:
    return amount(None if share is None else 100 * share)


def real_time_note(case: Case) -> str:
    rules, chance = case.assumed(Balancing), case.assumed(Chance)
    return (
        f"All designs meet the same {rules.days:,} synthetic wind days ({rules.errors}), with commitment "
        f"{'' if rules.heat_redispatch else 'and heat '}fixed and redispatch at {rules.redispatch_price:g} "
        f"{case.currency}/MWh. drcc has {chance.risk} risk at epsilon {chance.epsilon:g}."
    )


def self_scheduling_by(names: Sequence[str]) -> str:
    return f"Self-scheduling by {', '.join(names) if len(names) <= 4 else f'{len(names)} units'}"


def savings(currency: str, base: float, possible: float, saved: float | None, names: Sequence[str]) -> str:
    """What integration and self-scheduling save against the sequential cost `base`."""
    share = f" ({100 * abs(possible) / base:.1f} %)" if base > 0 else ""
    if possible > 0:
        text = f"Integration saves {figure(possible)} {currency}{share} against sequential clearing."
    elif possible < 0:
        text = f"Integration costs {figure(-possible)} {currency}{share} more than sequential clearing."
    else:
        text = "Sequential clearing already costs as little as integration."
    if saved is None:
        return f"{text} No unit self-schedules."
    subject = self_scheduling_by(names)
    if saved < 0:
        return f"{text} {subject} costs {figure(-saved)} {currency} more than sequential clearing."
    if possible > 0:
        return f"{text} {subject} recovers {100 * saved / possible:.1f} % of that."
    return f"{text} {subject} {f'saves {figure(saved)} {currency}' if saved else 'costs the same'}."


def profit_table(profit: pd.DataFrame, currency: str) -> pd.DataFrame:
    return profit.map(amount).rename(columns=design_name).rename_axis(f"Profit, {currency}")


def method_notes(
    case: Case, commitment: str, self_schedulers: Sequence[str], *, own_forecast: bool = True
) -> list[str]:
    notes = []
    if own_forecast and None in case.forecasts().values():
        notes.append("The case has no price_forecast, so the heat operator expects the integrated prices.")
    if commitment == "binary" and self_schedulers:
        notes.append("Self-scheduling is certified for its commitment only: a unit may gain by changing that.")
    return notes


CHEAPEST_TIES = "Ties are broken towards the lowest total cost; dearer outcomes may be equally valid."
NO_RESULT = "Not certified. These figures are only the best point found."
