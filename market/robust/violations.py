"""A policy replayed on unseen days: which limits break, how often and how far."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from market.programs.program import Vector
from market.realtime.pipes import simulated
from market.robust.design import Hedged
from network.uncertainty import FAMILIES

TOLERANCE = 1e-3
"""MW or K that a limit may be passed by without counting."""
_CELLS = 4_000_000


@dataclass(frozen=True, eq=False)
class Violations:
    by_family: pd.DataFrame
    """`rate` of its most often broken limit, which `limit` names; `days` with any; `mean_size` and `largest`."""
    days_with_any: float


def replay(hedged: Hedged, errors: Vector) -> Violations:
    """`errors` has a row for each day. Units follow their policy, and the simulator gives the temperatures."""
    limits = hedged.problem.limits
    sign = np.repeat([1, -1], len(limits.lower))
    bounds = np.concatenate([limits.upper, -limits.lower])
    sides = np.flatnonzero(np.isfinite(bounds))
    which = sides % len(limits.lower)
    matrix, families = limits.matrix[which] * sign[sides, None], limits.families[which]
    present = [family for family in FAMILIES if family in families]
    counts, sums, largest = np.zeros((3, len(sides)))
    hit = []
    for days in np.array_split(errors, -(-len(errors) * matrix.shape[0] // _CELLS) or 1):
        excess = matrix @ _schedules(hedged, days) - bounds[sides, None]
        broken = excess > TOLERANCE
        counts, sums = counts + broken.sum(axis=1), sums + excess.sum(axis=1, where=broken)
        largest = np.maximum(largest, excess.max(axis=1, where=broken, initial=0))
        hit.append(np.reshape([broken[families == family].any(axis=0) for family in present], (-1, len(days))))
    days_hit, rows = np.hstack(hit), {}
    for family, days in zip(present, days_hit, strict=True):
        own = np.flatnonzero(families == family)
        worst = own[counts[own].argmax()]
        label = limits.labels[which[worst]]
        rows[family] = {
            "rate": counts[worst] / len(errors),
            "days": days.mean(),
            "mean_size": sums[own].sum() / max(1, counts[own].sum()),
            "largest": largest[own].max(),
            "limit": f"{label.name} of {label.owner} in period {label.period + 1}" if counts[worst] else "",
        }
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["rate", "days", "mean_size", "largest", "limit"])
    return Violations(table.rename_axis("family"), float(days_hit.any(axis=0).mean()))


def _schedules(hedged: Hedged, errors: Vector) -> Vector:
    """Every variable, with a column for each day."""
    x: Vector = hedged.solved.x[:, None] + hedged.movement @ (errors - hedged.problem.errors.mean).T
    return simulated(hedged.problem.game, x, hedged.solved.x) if hedged.problem.policy.response.temperatures.size else x
