"""Snapshots and their weights as a case's periods."""

import math
import re
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

from network import CaseError
from network.horizon import step_length
from network.limits import MAX_PERIODS
from scenarios.files.pypsa.model import Model, varies


def step_hours(model: Model) -> float:
    """The one weight of all snapshots. That of generators counts only in sums of energy, which are refused."""
    if len(model.snapshots) > MAX_PERIODS:
        raise CaseError(f"has {len(model.snapshots):,} snapshots; the limit is {MAX_PERIODS:,}")
    steps = {}
    for use in ("objective", "stores") if model.every("stores", "storage_units") else ("objective",):
        weights = model.weights.get(use)
        if weights is not None and varies(weights):
            raise CaseError(
                f"has uneven snapshot weights, from {weights.min():g} to {weights.max():g} in the column {use}; "
                "all periods of a case have one length"
            )
        steps[use] = 1.0 if weights is None else float(weights[0])
    step = steps["objective"]
    if not math.isclose(steps.get("stores", step), step):
        raise CaseError(
            f"weights a snapshot by {step:g} in the objective, but by {steps['stores']:g} for stores; "
            "a case has one step for both, so set both to the hours that a snapshot lasts"
        )
    if not 0 < step <= 8784:
        raise CaseError(f"weights its snapshots by {step:g}; that must be hours, above 0 and at most 8,784")
    return step


def moments(labels: list[str]) -> list[datetime]:
    """The labels as times, or none unless all are such."""
    if not all(re.match(r"\d{4}-\d\d-\d\d", label) for label in labels):
        return []
    try:
        times = [datetime.fromisoformat(label) for label in labels]
    except ValueError:
        return []
    return times if len({time.tzinfo is None for time in times}) == 1 else []


def clock(model: Model, step: float) -> dict[str, Any]:
    """The case's `start` and `timezone`, if the snapshots are times that lie one step apart."""
    times = moments(model.snapshots)
    if not times or not 1900 <= times[0].year <= 2200 or len(times) * step > 50 * 8784:
        return {}
    if any(later - earlier != step_length(step) for earlier, later in pairwise(times)):
        return {}
    if times[0].utcoffset() in (None, timedelta()):
        return {"start": times[0].replace(tzinfo=None)}
    return {"start": times[0].replace(tzinfo=None), "timezone": f"UTC{times[0]:%z}"}
