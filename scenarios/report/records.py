"""Tables and warnings from clearings' records, for the studies that have many."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from network.entry import CARRIERS
from scenarios.files.cases.case_data import Data


def figures(record: Data) -> dict[str, Any]:
    """A record as a row of a table: money, and energy in MWh. A failed clearing has NaN."""
    return {
        "cost": np.nan if record["cost"] is None else record["cost"],
        "certified": record["certified"],
        "curtailment": record.get("curtailment", np.nan),
        **{f"unserved_{carrier}": record.get("unserved", {}).get(carrier, np.nan) for carrier in CARRIERS},
        "payment": sum(record["payment"].values()) if "payment" in record else np.nan,
        **{key: value for key, value in record.items() if key.startswith("expected_")},
        "error": record["error"] or "",
    }


def saving(base: Data, record: Data) -> float:
    """What `record` saves against `base`; NaN unless both are certified."""
    return base["cost"] - record["cost"] if base["certified"] and record["certified"] else np.nan


def digest_warnings(labelled: Iterable[tuple[str, dict[str, Data]]], things: str) -> list[str]:
    """For each design, how many of its records failed, are not certified or carry a warning, with examples."""
    found: dict[tuple[str, str], list[str]] = {}
    total = 0
    for label, records in labelled:
        total += 1
        for design, record in records.items():
            if record["warnings"]:
                kind = "failed" if record["error"] else "have a warning" if record["certified"] else "are NOT CERTIFIED"
                found.setdefault((design, kind), []).append(f"{label}: {record['warnings'][0]}")
    return [
        f"{design}: {len(cases):,} of {total:,} {things} {kind}. The first is {cases[0]}"
        for (design, kind), cases in found.items()
    ]
