"""A comparison as JSON data and CSV tables."""

from collections.abc import Callable
from dataclasses import asdict

import pandas as pd

from market import CostRange, Outcome
from market.designs.integrated import BENCHMARK
from market.ranges.market_power import MarketPower
from market.realtime.balancing import RealTime
from market.results.excess import excess_cost
from market.results.tables import STORAGE, stored_heat
from network import Case
from network.entry import CARRIERS
from network.pipes import SIDES
from scenarios.files.cases.case_data import Data
from scenarios.report.checks import excess_in_long_form, excess_to_data
from scenarios.report.csv_tables import marked
from scenarios.report.outcome_json import outcome_from_data, outcome_to_data
from scenarios.report.result_json import rows
from scenarios.studies.compare.result import Comparison
from scenarios.work.provenance import Provenance


def comparison_to_data(comparison: Comparison) -> Data:
    designs = {design: outcome_to_data(outcome) for design, outcome in comparison.designs.items()}
    for design, data in designs.items():
        data["dearer_tie"] = comparison.ties.get(design)
        data["rounded_cost"] = comparison.rounded_costs.get(design)
        if design in comparison.rounded_penalties:
            data["rounded_penalty"] = comparison.rounded_penalties[design]
        data["excess_cost"] = _excess_to_data(comparison, design)
        if design in comparison.emission_ranges:
            data["emissions_low"], data["emissions_high"] = comparison.emission_ranges[design]
        if design in comparison.social_cost_ranges:
            data["social_cost_low"], data["social_cost_high"] = comparison.social_cost_ranges[design]
        if design in comparison.market_power:
            data["market_power"] = comparison.market_power[design].to_data()
        if design in comparison.commitment_regret:
            data["commitment_regret"] = comparison.commitment_regret[design]
        lost = comparison.lost_opportunity.get(design)
        for name, unit in data["units"].items():
            unit["lost_opportunity"] = None if lost is None else float(lost[name])
    for design, found in comparison.ranges.items():
        designs[design]["cost_range"] = {
            **{key: getattr(found, key) for key in ("low", "high", "proven", "low_proven", "high_proven", "big_m")},
            "cheapest": outcome_to_data(found.cheapest),
            "dearest": outcome_to_data(found.dearest),
        }
    for design, days in comparison.real_time.items():
        designs[design] |= {**days.figures(), "real_time": asdict(days)}
    return {
        "recovered_share": comparison.recovered_share,
        "designs": designs,
        "failures": comparison.failures,
        "quick": comparison.quick,
        "promises": rows(comparison.promises),
    }


def _excess_to_data(comparison: Comparison, design: str) -> Data | None:
    benchmark = comparison[BENCHMARK]
    if design == BENCHMARK and benchmark.certified and benchmark.period_costs is not None:
        return excess_to_data(excess_cost(benchmark, benchmark))
    return excess_to_data(comparison.excess[design]) if design in comparison.excess else None


def comparison_from_data(data: Data, case: Case, provenance: Provenance) -> Comparison:
    designs = data["designs"]
    ranges = {
        design: CostRange(
            outcome_from_data(case, design, found["cheapest"]),
            outcome_from_data(case, design, found["dearest"]),
            *(found[key] for key in ("low_proven", "high_proven", "big_m")),
        )
        for design, item in designs.items()
        if (found := item.get("cost_range"))
    }
    ties = {design: item["dearer_tie"] for design, item in designs.items() if item.get("dearer_tie") is not None}
    outcomes = {design: outcome_from_data(case, design, item) for design, item in designs.items()}
    real_time = {
        design: RealTime.from_data(item["real_time"]) for design, item in designs.items() if "real_time" in item
    }
    rounded = {design: item["rounded_cost"] for design, item in designs.items() if item.get("rounded_cost") is not None}
    lost = {
        design: {name: unit["lost_opportunity"] for name, unit in item["units"].items()}
        for design, item in designs.items()
        if all(unit.get("lost_opportunity") is not None for unit in item["units"].values())
    }
    return Comparison(
        case,
        outcomes,
        ranges,
        ties,
        provenance,
        real_time,
        data.get("failures", {}),
        data.get("quick", False),
        rounded,
        pd.DataFrame(lost).rename_axis("unit"),
        pd.DataFrame(data["promises"]).set_index("promise") if data.get("promises") else pd.DataFrame(),
        _tie_ranges(designs, "emissions"),
        {name: MarketPower(**item["market_power"]) for name, item in designs.items() if "market_power" in item},
        {
            name: designs[name]["commitment_regret"]
            if "commitment_regret" in designs[name]
            else _regrets(outcomes[name], by_unit)
            for name, by_unit in lost.items()
            if outcomes[name].certificate.commitment_fixed
        },
        {name: item["rounded_penalty"] for name, item in designs.items() if "rounded_penalty" in item},
        _tie_ranges(designs, "social_cost"),
    )


def _tie_ranges(designs: Data, figure: str) -> dict[str, tuple[float, float]]:
    low, high = f"{figure}_low", f"{figure}_high"
    return {name: (item[low], item[high]) for name, item in designs.items() if low in item}


def _regrets(outcome: Outcome, lost: dict[str, float]) -> dict[str, float]:
    """For a result that was saved without them. A self-scheduler gains with its tanks."""
    return {name: sum(lost[unit.name] for unit in outcome.case.holdings(name)) for name in outcome.self_schedulers}


def _markets(result: Comparison) -> pd.DataFrame:
    markets = {
        (design, carrier): pd.DataFrame(
            {
                name: tables[carrier].rename_axis(columns="place").stack()
                for name, tables in (("price", o.prices), ("shortage", o.shortage), ("surplus", o.surplus))
            }
        )
        for design, o in result.designs.items()
        for carrier in CARRIERS
    }
    return pd.concat(markets, names=["design", "carrier"])


def _networks(outcome: Outcome) -> dict[str, pd.DataFrame]:
    flows = {f"{carrier}_flow": outcome.flows[carrier] for carrier in CARRIERS}
    if outcome.case.pipework:
        flows |= {
            str(name): values.to_frame("pipes")
            for name, values in stored_heat(outcome.case, outcome.temperatures).items()
        }
    return flows | {f"{side}_temperature": outcome.temperatures[side] for side in SIDES}


def _details(result: Comparison, tables: Callable[[Outcome], dict[str, pd.DataFrame]], kind: str) -> pd.DataFrame:
    rows = [
        (design, quantity, name, period, value)
        for design, outcome in result.designs.items()
        for quantity, table in tables(outcome).items()
        for name, column in table.items()
        for period, value in column.items()
    ]
    keys = ["design", "quantity", kind, str(result[BENCHMARK].dispatch.power.index.name)]
    return pd.DataFrame(rows, columns=[*keys, "value"]).set_index(keys)


def _reserves(outcome: Outcome) -> dict[str, pd.DataFrame]:
    if (held := outcome.reserves) is None:
        return {}
    return {key: getattr(held, key) for key in ("up", "down", "price", "requirement", "shortage")}


TABLES: dict[str, Callable[[Comparison], pd.DataFrame]] = {
    "summary": lambda result: result.summary,
    "accounts": lambda result: marked(result.summary, result.accounts),
    "dispatch": lambda result: marked(result.summary, result.dispatch),
    "markets": lambda result: marked(result.summary, _markets(result)),
    "networks": lambda result: marked(result.summary, _details(result, _networks, "part")),
    "storage": lambda result: marked(
        result.summary, _details(result, lambda o: {q: o.storage[q] for q in STORAGE}, "unit")
    ),
    "excess": lambda result: excess_in_long_form(result.excess),
    "reserves": lambda result: marked(result.summary, _details(result, _reserves, "name")),
    "reported": lambda result: marked(result.summary, _details(result, lambda o: o.reported, "agent")),
    "trace": lambda result: pd.concat({d: o.trace.summary for d, o in result.designs.items()}, names=["design"]),
}
