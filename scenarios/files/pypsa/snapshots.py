"""Snapshots and their weights as a case's periods."""

import math
import re
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from network import CaseError
from network.horizon import step_length
from network.limits import MAX_PERIODS
from scenarios.files.pypsa.attributes import RAMPS
from scenarios.files.pypsa.model import Array, Model, varies
from scenarios.files.pypsa.remarks import Remarks


def make_periods(model: Model, remarks: Remarks) -> float:
    """The length of a period. Changes `model`: with uneven weights, a long snapshot becomes several periods."""
    hours = _hours(model, remarks)
    step = _common_step(hours) if varies(hours) else float(hours[0])
    repeats = np.round(hours / step).astype(int)
    if repeats.sum() > MAX_PERIODS:
        raise CaseError(f"needs {repeats.sum():,} periods of {step:g} h; the limit is {MAX_PERIODS:,}")
    if varies(hours):
        _refuse_what_a_split_changes(model, remarks)
        _split(model, repeats, step)
        remarks.notes.append(
            f"the weights are uneven, so {len(hours):,} snapshots become {repeats.sum():,} periods of {step:g} h"
        )
    return step


def _hours(model: Model, remarks: Remarks) -> Array:
    """How long each snapshot lasts. The weights of generators count only in sums of energy, which a case has not."""
    ones = np.ones(len(model.snapshots))
    objective = model.weights.get("objective", ones)
    hours = model.weights.get("stores", ones) if model.every("stores", "storage_units") else objective
    for weights in (objective, hours):
        if (bad := weights[~((weights > 0) & (weights <= 8784))]).size:
            raise CaseError(f"weights a snapshot by {bad[0]:g}; that must be hours, above 0 and at most 8,784")
    if varies(factors := objective / hours):
        raise CaseError(
            "has snapshot weights for the objective that are no fixed multiple of those for stores, as typical days "
            "have; a case counts each hour once, so import one such day at a time"
        )
    if not math.isclose(factors[0], 1):
        for unit in model.every("generators", "links"):
            if unit.flag("committable") and (unit.number("start_up_cost") or unit.number("shut_down_cost")):
                remarks.refuse(unit, "has costs of starts or stops, which need equal weights for objective and stores")
        remarks.caveats.append(
            f"periods last as long as the weights for stores say; PyPSA counts their cost {factors[0]:.10g} times"
        )
    return hours


def _common_step(hours: Array) -> float:
    seconds = np.round(hours * 3600)
    if not np.allclose(seconds, hours * 3600, rtol=1e-9, atol=0):
        raise CaseError("has uneven snapshot weights that are not whole seconds; all periods of a case have one length")
    return math.gcd(*map(int, seconds)) / 3600


def _refuse_what_a_split_changes(model: Model, remarks: Remarks) -> None:
    """For all else, the mean dispatch over the parts of a snapshot is feasible in it, and costs no more."""
    cause = "cannot go with uneven snapshot weights"
    for unit in model.every("generators", "links"):
        if unit.flag("committable"):
            remarks.refuse(unit, f"commitment {cause}")
        elif not np.isnan([unit.values("ramp_limit_up"), unit.values("ramp_limit_down")]).all():
            remarks.refuse(unit, f"ramp limits {cause}", ignore=RAMPS)
    for store in model.every("stores", "storage_units"):
        if store.values("standing_loss").any():
            remarks.refuse(store, f"standing_loss {cause}", ignore=["standing_loss"])
    for store in model.every("stores"):
        if not store.flag("e_cyclic") and store.number("e_initial") < store.times_capacity("e_min_pu")[0]:
            remarks.refuse(store, f"an e_initial below its least level {cause}")


def _split(model: Model, repeats: NDArray[np.int_], step: float) -> None:
    if times := moments(model.snapshots):
        parts = zip(times, repeats.tolist(), strict=True)
        model.snapshots = [str(time + part * step_length(step)) for time, count in parts for part in range(count)]
    else:
        model.snapshots = np.repeat(model.snapshots, repeats).tolist()
    model.weights = {use: np.repeat(weights / repeats, repeats) for use, weights in model.weights.items()}
    for component in model.every(*model.tables):
        component.periods = len(model.snapshots)
        component.series = {name: np.repeat(values, repeats) for name, values in component.series.items()}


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
