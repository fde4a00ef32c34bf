"""What a design comes to over a whole result, in one form for comparisons and rolls."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from market.designs.integrated import BENCHMARK
from market.designs.sequential import BASELINE
from market.game.certificate import REGRET_TOLERANCE
from market.results.emissions import uncounted_output
from network import Case
from network.entry import CARRIERS, Carrier
from network.units import Store
from scenarios.report.records import largest_regrets, penalty
from scenarios.report.table_result import TableResult
from scenarios.studies.compare.result import Comparison
from scenarios.studies.diff.stores import Stocks, stocks_of
from scenarios.studies.roll.result import Roll

Party = tuple[str, str]
"""Its group and its name."""
GROUPS = ("consumers", "units", "networks", "operators", "state", "rest")
CONSUMERS, UNITS, NETWORKS, OPERATORS, STATE, REST = GROUPS


@dataclass(frozen=True)
class Totals:
    certified: bool
    figures: dict[str, float]
    gap: float = 0.0
    """What a better commitment might save, in money."""
    ranges: dict[str, tuple[float, float]] = field(default_factory=dict)
    """The least and the most of a figure that were found among equally valid outcomes."""
    positions: dict[Party, float] = field(default_factory=dict)
    """What each party receives, less what it pays. Together they are minus the social cost."""
    prices: dict[Carrier, pd.DataFrame] = field(default_factory=dict)
    fuel_use: dict[str, float] = field(default_factory=dict)
    regret: float = 0.0
    """The most that a self-scheduler would gain in one clearing by another binary commitment, in money."""
    objection: str = ""
    """Why it is not certified, and by how much."""
    stocks: Stocks = field(default_factory=dict)


def totals_of(result: Comparison | Roll | TableResult, study: str) -> dict[str, Totals]:
    """By design. A study without designs has its single figures under its own name."""
    if isinstance(result, Comparison):
        failed = {
            design: Totals(False, {"cost": np.nan}, objection=f"no solution: {cause}")
            for design, cause in result.failures.items()
        }
        return {design: _of_comparison(result, design) for design in result.designs} | failed
    if isinstance(result, Roll):
        return {design: _of_roll(result, design) for design in result.designs}
    figures = {str(name): float(value) for name, value in result.summary.items() if name != "certified"}
    reached = figures.get("objective", figures["cost"])
    gap = abs(reached - figures.get("bound", reached))
    objection = "" if result.certified else next((text for text in result.warnings if "NOT CERTIFIED" in text), "")
    return {study: Totals(result.certified, figures, gap, objection=objection)}


def _of_comparison(result: Comparison, design: str) -> Totals:
    outcome, saving = result[design], result.saving(design)
    figures = {
        "cost": outcome.cost,
        "social_cost": outcome.social_cost,
        "emissions": outcome.emissions,
        "uncounted_output": uncounted_output(outcome.case, outcome.dispatch),
        "transfers": outcome.transfers,
        "penalty": outcome.penalty,
        "saving": np.nan if saving is None else saving,
        "curtailment": outcome.curtailment,
        **{f"unserved_{carrier}": energy for carrier, energy in outcome.unserved.items()},
    }
    if design in result.rounded_costs:
        figures["rounded_cost"] = result.rounded_costs[design]
    if design in result.real_time:
        figures["expected_cost"] = result.real_time[design].figures()["expected_cost"]
    ranges = {}
    if design in result.ranges:
        ranges["cost"] = result.ranges[design].low, result.ranges[design].high
    elif design in result.ties:
        ranges["cost"] = outcome.cost, result.ties[design]
    if design in result.emission_ranges:
        ranges["emissions"] = result.emission_ranges[design]
    if design in result.social_cost_ranges:
        ranges["social_cost"] = result.social_cost_ranges[design]
    prices = {carrier: outcome.prices[carrier] for carrier in _carriers(result.case)}
    rent, case = float(outcome.congestion_rent.sum()), outcome.case
    levels = {
        store.name: outcome.storage["level"][store.name].iloc[-1] for store in case.every(Store) if not store.cyclic
    }
    in_pipes = []
    if case.pipework and not case.pipework.cyclic:
        in_pipes = [float(case.pipework.stored_heat({}, -1)), float(outcome.stored_heat.iloc[-1])]
    return Totals(
        outcome.certified,
        figures | _mean_prices(prices),
        _gap(outcome.gap, outcome.cost),
        ranges,
        _positions(figures, outcome.payment, outcome.profit, rent, outcome.operator_margin),
        prices,
        {str(fuel): energy for fuel, energy in outcome.fuel_use.items()},
        max(result.commitment_regret.get(design, {}).values(), default=0.0),
        next(iter(outcome.certificate.objections()), ""),
        stocks_of(case, levels, in_pipes, prices),
    )


def _of_roll(result: Roll, design: str) -> Totals:
    row: dict[Any, Any] = result.summary.to_dict("index")[design]
    case = result.case
    days = [day["designs"][design] for day in result.records]
    faulty = sum(not day["certified"] for day in days)
    objection = f"on {faulty:,} of {len(days):,} days" if faulty else ""
    if np.isnan(row["cost"]):
        return Totals(False, {"cost": np.nan}, objection=objection)
    figures: dict[str, float] = {
        "cost": row["cost"],
        "social_cost": row.get("social_cost", row["cost"]),
        "emissions": row.get("emissions", 0.0),
        "uncounted_output": row.get("uncounted_output", 0.0),
        "transfers": row.get("transfers", 0.0),
        "penalty": sum(penalty(day, case.shortage_price) for day in days),
        "saving": 0.0 if design == BASELINE else row["saving"],
        **{key: row[key] for key in ("curtailment", "unserved_power", "unserved_heat", "rounded_cost") if key in row},
    }
    if design == BENCHMARK and result.horizon_loss is not None:
        figures["horizon_loss"] = result.horizon_loss
    ranges = {}
    for key in ("emissions", "social_cost"):
        if any(f"{key}_low" in day for day in days):
            low, high = (sum(day.get(f"{key}_{end}", day[key]) for day in days) for end in ("low", "high"))
            ranges[key] = low, high
    payment, profit = pd.DataFrame([day["payment"] for day in days]).sum(), result.profit[design]
    margin = sum(day.get("operator_margin", 0.0) for day in days)
    # A roll keeps no rent. At certified prices it is what consumers pay beyond all costs, profits and margins.
    has_network = any(len(case.places(carrier)) > 1 for carrier in CARRIERS)
    rent = payment.sum() - row["cost"] - profit.sum() - margin if has_network else 0.0
    own, last = result.prices[design], days[-1]
    levels = {store.name: last["storage"]["level"][store.name][-1] for store in case.every(Store)}
    prices = {carrier: pd.DataFrame(own[carrier]) for carrier in _carriers(case)}
    return Totals(
        bool(row["certified"]),
        figures | _mean_prices(prices),
        sum(_gap(day.get("gap", 0.0), day["cost"]) for day in days),
        ranges,
        _positions(figures, payment, profit, rent, margin),
        prices,
        {str(fuel): energy for fuel, energy in result.fuel_use[design].items()},
        max(largest_regrets(days).values(), default=0.0),
        objection,
        stocks_of(case, levels, [level for day in days for level in day.get("heat_in_pipes", ())], prices),
    )


def _positions(
    figures: dict[str, float],
    payment: "pd.Series[float]",
    profit: "pd.Series[float]",
    rent: float,
    operator_margin: float,
) -> dict[Party, float]:
    positions = {
        **{(CONSUMERS, str(product)): -money for product, money in payment.items()},
        **{(UNITS, str(unit)): money for unit, money in profit.items()},
        (NETWORKS, "rent"): rent,
        (STATE, "transfers"): figures["transfers"],
    }
    if operator_margin:
        positions[OPERATORS, "operator_margin"] = operator_margin
    # Consumers bear the penalty through the price. Where that is not the shortage price, something is left.
    rest = -figures["social_cost"] - sum(positions.values())
    if abs(rest) > REGRET_TOLERANCE * max(1.0, sum(map(abs, positions.values()))):
        positions[REST, "unassigned"] = rest
    return positions


def _gap(share: float, cost: float) -> float:
    return share * abs(cost) if share > REGRET_TOLERANCE else 0.0


def _carriers(case: Case) -> list[Carrier]:
    """A market in which nobody takes part has no price worth showing."""
    return [carrier for carrier in CARRIERS if any(carrier in entry.carriers for entry in (*case.units, *case.loads))]


def _mean_prices(prices: dict[Carrier, pd.DataFrame]) -> dict[str, float]:
    return {f"{carrier}_price": float(table.to_numpy().mean()) for carrier, table in prices.items()}
