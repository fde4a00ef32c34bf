"""What hedging against wind errors costs or saves, in words."""

import numpy as np

from market.designs.design import traits_of
from market.designs.integrated import BENCHMARK
from market.designs.sequential import BASELINE
from market.results.statistics import margin_of
from network import ReserveRequirement
from scenarios.report.figures import SHOWN, figure
from scenarios.report.phrases import label_of
from scenarios.studies.compare.result import Comparison


def hedging_sentences(comparison: Comparison, design: str) -> str:
    case, benchmark = comparison.case, comparison[BENCHMARK]
    premium = comparison[design].cost - benchmark.cost
    if not case.assumed(ReserveRequirement).cover_wind_errors:
        return (
            f"Hedging against wind errors ({label_of(design)}) adds {figure(premium)} {case.currency} "
            f"to the integrated schedule, and on unseen days {_against(comparison, design, BENCHMARK)}. "
            "The other designs hold no reserve for these errors; --reserves compares at equal epsilon."
        )
    text = (
        f"At equal epsilon, on unseen days, {label_of(design)} {_against(comparison, design, BENCHMARK)} "
        f"{case.currency} against integration with reserves, and {_against(comparison, design, BASELINE)} "
        "against sequential clearing with reserves."
    )
    paid = [float(outcome.cost_parts.get("reserve", 0.0)) for outcome in (benchmark, comparison[design])]
    if (unpaid := paid[0] - paid[1]) > SHOWN:
        text += f" Integration pays {figure(unpaid)} of reserve_cost, which {label_of(design)} does not pay."
    lacking = {
        name: case.step_hours * float(outcome.reserves.shortage.to_numpy().sum())
        for name, outcome in comparison.designs.items()
        if outcome.reserves and not traits_of(name).hedges
    }
    if short := [f"{figure(energy)} MWh in {label_of(name)}" for name, energy in lacking.items() if energy > SHOWN]:
        text += f" Reserve lacks, so the reliability is not equal: {', '.join(short)}."
    return text


def whole_note(comparison: Comparison) -> list[str]:
    if comparison[BENCHMARK].commitment == "binary":
        return []
    added = [
        days.whole_cost - comparison[design].cost + comparison[design].cost_parts.get("reserve_shortage", 0.0)
        for design, days in comparison.real_time.items()
        if days.whole_cost is not None
    ]
    if max(added, default=0.0) < SHOWN:
        return []
    money = f"{figure(max(added))} {comparison.case.currency}"
    return [
        f"Units that are partly on are wholly on in real time, for up to {money}; --commitment binary plans for it."
    ]


def _against(comparison: Comparison, design: str, other: str) -> str:
    extra = np.subtract(comparison.real_time[design].cost, comparison.real_time[other].cost)
    return f"{'adds' if extra.mean() > -SHOWN else 'saves'} {figure(abs(extra.mean()))} (± {figure(margin_of(extra))})"
