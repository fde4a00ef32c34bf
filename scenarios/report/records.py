"""Tables and warnings from clearings' records, for the studies that have many."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from network.entry import CARRIERS
from scenarios.files.cases.case_data import Data

MARGIN = "operator_margin"
TIE_KEYS = ("emissions_low", "emissions_high", "social_cost_low", "social_cost_high")


def further_keys(records: Iterable[Data]) -> list[str]:
    """The figures on fuels, taxes and posted prices that a study's records give cause to show."""
    keys: dict[str, None] = {}
    for record in records:
        if record.get("fuel_use") or record.get("transfers") or "social_cost_low" in record:
            keys |= dict.fromkeys(["social_cost", "transfers", "emissions"])
        keys |= dict.fromkeys(key for key in (*TIE_KEYS, "uncounted_output", MARGIN) if key in record)
    return list(keys)


def figures(record: Data, shown: Iterable[str]) -> dict[str, Any]:
    """A record as a row of a table: money, and energy in MWh. A failed clearing has NaN."""
    row = {
        "cost": np.nan if record["cost"] is None else record["cost"],
        "certified": record["certified"],
        "curtailment": record.get("curtailment", np.nan),
        **{f"unserved_{carrier}": record.get("unserved", {}).get(carrier, np.nan) for carrier in CARRIERS},
        "payment": sum(record["payment"].values()) if "payment" in record else np.nan,
        **{key: value for key, value in record.items() if key.startswith("expected_")},
        **{key: record.get(key, np.nan) for key in shown},
    }
    if MARGIN in row and not record["error"]:
        row[MARGIN] = record.get(MARGIN, 0.0)
    if "rounded_cost" in record:
        row["rounded_cost"] = np.nan if record["rounded_cost"] is None else record["rounded_cost"]
    return row | {"error": record["error"] or ""}


def with_rounded_cost(record: Data, rounded: Data) -> Data:
    if not rounded["certified"]:
        return record | {"rounded_cost": None}
    return record | {"rounded_cost": rounded["cost"], "rounded_penalty": rounded["penalty"]}


def penalty(record: Data, shortage_price: float) -> float:
    """The cost of shortage and surplus. A record that was saved without it has only its shortage."""
    return float(record.get("penalty", shortage_price * sum(record.get("unserved", {}).values())))


def largest_regrets(records: Iterable[Data]) -> dict[str, float]:
    """The most that each self-scheduler would gain in any one clearing with another binary commitment."""
    largest: dict[str, float] = {}
    for record in records:
        for name, gain in record.get("commitment_regret", {}).items():
            largest[name] = max(gain, largest.get(name, 0.0))
    return largest


def saving(base: Data, record: Data) -> float:
    """What `record` saves against `base`; NaN unless both are certified."""
    return base["cost"] - record["cost"] if base["certified"] and record["certified"] else np.nan


def warnings_by_design(runs: Iterable[Data]) -> list[tuple[str, list[str]]]:
    """Of the runs of a sweep, or the days of a roll."""
    return [(design, record["warnings"]) for run in runs for design, record in run["designs"].items()]


def digest_warnings(labelled: Iterable[tuple[str, dict[str, Data]]], things: str) -> list[str]:
    """For each design, how many of its records failed, are not certified or carry a warning, with examples."""
    found: dict[tuple[str, str], list[str]] = {}
    total = 0
    for label, records in labelled:
        total += 1
        for design, record in records.items():
            if record["warnings"] and not (record["certified"] and "time limit" in record["warnings"][0]):
                kind = "failed" if record["error"] else "have a warning" if record["certified"] else "are NOT CERTIFIED"
                found.setdefault((design, kind), []).append(f"{label}: {record['warnings'][0]}")
            # It would hide behind a shortage, and unlike that it depends on the machine.
            if record["certified"] and (late := [text for text in record["warnings"] if "time limit" in text]):
                found.setdefault((design, "met the time limit"), []).append(f"{label}: {late[0]}")
    return [
        f"{design}: {len(cases):,} of {total:,} {things} {kind}. The first is {cases[0]}"
        for (design, kind), cases in found.items()
    ]
