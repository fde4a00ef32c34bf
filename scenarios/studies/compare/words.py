"""A comparison in words."""

import numpy as np
import pandas as pd

from market import CostRange, Outcome
from market.designs.design import DESIGNS
from market.designs.integrated import BENCHMARK
from market.designs.sequential import BASELINE
from market.results.statistics import margin_of
from network import Solar
from network.entry import CARRIERS
from scenarios.report.figures import figure, span
from scenarios.report.phrases import Description, amount, label_of, method_notes, profit_table, real_time_note, savings
from scenarios.studies.compare.result import Comparison


def describe_comparison(comparison: Comparison) -> Description:
    case, commitment = comparison.case, comparison[BENCHMARK].commitment
    tables = {"Overview": _overview(comparison), "Who earns what": profit_table(comparison.profit, case.currency)}
    notes = [*_tie_notes(comparison), *method_notes(case, commitment, _self_schedulers(comparison))]
    if comparison.real_time:
        tables["Unseen wind days"] = _real_time(comparison)
        notes.append(real_time_note(case))
    return Description(
        f"{case.name}: {span(case)}, {commitment} commitment",
        answer(comparison),
        tables,
        notes,
    )


def answer(comparison: Comparison) -> str:
    if failed := [label_of(name) for name, outcome in comparison.designs.items() if not outcome.certified]:
        return f"Not certified: {', '.join(failed)}. Those figures are the best point found, not an equilibrium."
    saved = {design: comparison.saving(design) or 0.0 for design in comparison.designs}
    sentences = [savings(comparison.case.currency, comparison[BASELINE].cost, saved, _self_schedulers(comparison))]
    sentences += [_hedging(comparison, design) for design in comparison.real_time if DESIGNS[design].hedges]
    sentences += [f"{design} has no solution: {cause}." for design, cause in comparison.failures.items()]
    return " ".join(sentences)


def _hedging(comparison: Comparison, design: str) -> str:
    extra = np.subtract(comparison.real_time[design].cost, comparison.real_time[BENCHMARK].cost)
    premium = comparison[design].cost - comparison[BENCHMARK].cost
    return (
        f"Hedging against wind errors ({label_of(design)}) adds {figure(premium)} {comparison.case.currency} "
        f"to the integrated schedule, and on unseen days {'adds' if extra.mean() > -0.005 else 'saves'} "
        f"{figure(abs(extra.mean()))} (± {figure(margin_of(extra))})."
    )


def _real_time(comparison: Comparison) -> pd.DataFrame:
    currency, columns = comparison.case.currency, {}
    for design, days in comparison.real_time.items():
        means, (saved, margin) = days.figures(), comparison.expected_saving(design) or (None, None)
        columns[label_of(design)] = {
            f"Day-ahead cost, {currency}": comparison[design].cost,
            f"Expected total cost, {currency}": means["expected_cost"],
            "  ± (95 %)": means["expected_cost_high"] - means["expected_cost"],
            f"Expected saving, {currency}": saved,
            "  ± (95 %, paired)": margin,
            "Energy not served, MWh": means["expected_unserved"],
            "Spill, MWh": means["expected_spill"],
        }
    return pd.DataFrame(columns).map(amount)


def _self_schedulers(comparison: Comparison) -> tuple[str, ...]:
    return max((outcome.self_schedulers for outcome in comparison.designs.values()), key=len)


def _tie_notes(comparison: Comparison) -> list[str]:
    currency, ties, ranges = comparison.case.currency, comparison.ties, comparison.ranges
    notes = []
    if ties:
        dearer = ", and a ".join(
            f"{label_of(name)} outcome costs {figure(cost)} {currency}" for name, cost in ties.items()
        )
        notes.append(f"Ties change the cost: an equally valid {dearer}.")
    if ties.get(BASELINE, 0) > 0 and comparison[BENCHMARK].certified:
        share = 100 * (1 - comparison[BENCHMARK].cost / ties[BASELINE])
        notes[-1] += f" Against that sequential outcome, integration saves {share:.1f} %."
    if not ranges:
        quick = "That comes from a quick search" if ties else "A quick search found no tie that changes the cost"
        return [*notes, f"{quick}; --range looks further."]
    if not all(found.proven for found in ranges.values()):
        notes.append("A range that is not proven spans certified outcomes; the true one may be wider.")
    if bounds := [found.big_m for found in ranges.values() if found.big_m]:
        notes.append(f"Proofs cover equilibria whose multipliers keep within a big-M of {min(bounds):.3g} {currency}.")
    return notes


def _proof(found: CostRange) -> str:
    ends = {(True, True): "yes", (True, False): "cheapest only", (False, True): "dearest only", (False, False): "no"}
    return ends[found.low_proven, found.high_proven]


def _overview(comparison: Comparison) -> pd.DataFrame:
    """The main figures as text, with a column for each design."""
    currency = comparison.case.currency

    def column(outcome: Outcome) -> dict[str, str]:
        status = "for its commitment" if outcome.certificate.commitment_fixed else "yes"
        rows = {
            f"Total cost, {currency}": figure(outcome.cost),
            **{f"  {part}": figure(money) for part, money in outcome.cost_parts.items()},
            f"Saving, {currency}": amount(comparison.saving(outcome.design)),
            f"Consumers pay, {currency}": figure(outcome.payment.sum()),
            **{f"Mean {c} price, {currency}/MWh": figure(outcome.prices[c].to_numpy().mean()) for c in CARRIERS},
            **{
                f"{c.capitalize()} congestion rent, {currency}": figure(outcome.congestion_rent[c])
                for c in CARRIERS
                if len(outcome.case.places(c)) > 1
            },
            f"Wind{' and sun' if outcome.case.every(Solar) else ''} curtailed, MWh": figure(outcome.curtailment),
            **{f"Unserved {carrier}, MWh": figure(energy) for carrier, energy in outcome.unserved.items()},
            "Certified": status if outcome.certified else "NO",
        }
        if found := comparison.ranges.get(outcome.design):
            rows[f"Cheapest outcome, {currency}"] = figure(found.low)
            rows[f"Dearest outcome, {currency}"] = figure(found.high)
            rows["Range proven"] = _proof(found)
        return rows

    columns = {label_of(name): column(outcome) for name, outcome in comparison.designs.items()}
    return pd.DataFrame.from_dict(columns, orient="index").T.fillna("-")
