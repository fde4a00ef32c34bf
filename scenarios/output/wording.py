"""A comparison in sentences and formatted tables, shared by the terminal and the page."""

from collections.abc import Callable

import pandas as pd

from market import Outcome
from network.entry import CARRIERS
from scenarios.studies.comparison import Comparison
from scenarios.output.figures import figure, span


def design_name(design: str) -> str:
    return design.replace("_", "-")


def heading(comparison: Comparison) -> str:
    return f"{comparison.case.name}: {span(comparison.case)}, {comparison['integrated'].commitment} commitment"


def answer(comparison: Comparison) -> str:
    """The result in a sentence or two."""
    if not comparison.certified:
        failed = [design_name(name) for name, outcome in comparison.designs.items() if not outcome.certified]
        return f"Not certified: {', '.join(failed)}. Those figures are the best point found, not an equilibrium."
    currency, base = comparison.case.currency, comparison["sequential"].cost
    possible = comparison.saving("integrated")
    if possible:
        share = f" ({100 * possible / base:.1f} %)" if base > 0 else ""
        text = f"Integration saves {figure(possible)} {currency}{share} against sequential clearing."
    else:
        text = "Sequential clearing already costs as little as integration."
    if "self_scheduling" not in comparison.designs:
        return f"{text} No unit self-schedules."
    names = comparison["self_scheduling"].self_schedulers
    subject = f"Self-scheduling by {', '.join(names) if len(names) <= 4 else f'{len(names)} units'}"
    saved = comparison.saving("self_scheduling") or 0.0
    if saved < 0:
        return f"{text} {subject} costs {figure(-saved)} {currency} more than sequential clearing."
    if comparison.recovered_share is None:
        return f"{text} {subject} costs the same."
    return f"{text} {subject} recovers {100 * comparison.recovered_share:.1f} % of that."


def footnotes(comparison: Comparison) -> list[str]:
    notes = ["Ties are broken towards the lowest total cost; dearer outcomes may be equally valid."]
    if comparison.case.price_forecast is None:
        notes.append("The case has no price_forecast, so the heat operator expects the integrated prices.")
    if any(outcome.certificate.commitment_fixed for outcome in comparison.designs.values()):
        notes.append("Self-scheduling is certified for its commitment only: a unit may gain by changing that.")
    return notes


def overview(comparison: Comparison) -> pd.DataFrame:
    """The main figures as text, with a column for each design."""
    currency = comparison.case.currency

    def column(outcome: Outcome) -> dict[str, str]:
        saving = comparison.saving(outcome.design)
        status = "for its commitment" if outcome.certificate.commitment_fixed else "yes"
        return {
            f"Total cost, {currency}": figure(outcome.cost),
            **{f"  {part}": figure(money) for part, money in outcome.cost_parts.items()},
            f"Saving, {currency}": "-" if saving is None else figure(saving),
            f"Consumers pay, {currency}": figure(outcome.payment.sum()),
            **{f"Mean {c} price, {currency}/MWh": figure(outcome.prices[c].to_numpy().mean()) for c in CARRIERS},
            "Wind curtailed, MWh": figure(outcome.curtailment),
            **{f"Unserved {carrier}, MWh": figure(energy) for carrier, energy in outcome.unserved.items()},
            "Certified": status if outcome.certified else "NO",
        }

    return _side_by_side(comparison, column)


def profits(comparison: Comparison) -> pd.DataFrame:
    table = _side_by_side(comparison, lambda o: {str(name): figure(money) for name, money in o.profit.items()})
    return table.rename_axis(f"Profit, {comparison.case.currency}")


def _side_by_side(comparison: Comparison, column: Callable[[Outcome], dict[str, str]]) -> pd.DataFrame:
    return pd.DataFrame({design_name(name): column(outcome) for name, outcome in comparison.designs.items()})
