"""A policy replayed on unseen days: which limits break, how often and how far."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse

from market.programs.program import Vector, placed
from market.realtime.days import Days
from market.realtime.orders import Bounds, Orders
from market.realtime.pipes import simulated
from market.realtime.promises import Promise, cost_promise, mean_cost, observations, rate_promise, tank_promises
from market.realtime.simulator import TOLERANCE, Operation, simulate
from market.robust.chance import ChanceProgram
from market.robust.design import Hedged
from market.robust.limits import Limits
from network import Balancing, Chance
from network.uncertainty import FAMILIES

_CELLS = 4_000_000


@dataclass(frozen=True, eq=False)
class Violations:
    by_family: pd.DataFrame
    """`rate` of its most often broken limit, which `limit` names; `days` with any; `mean_size` and `largest`."""
    days_with_any: float


def replay(hedged: Hedged, wind: Vector, reserves: Bounds | None = None) -> Violations:
    """`wind` is the real one, with a row for each day. Units follow their policy whatever their limits."""
    errors = wind - hedged.problem.game.program.upper[hedged.problem.policy.response.wind]
    limits = hedged.problem.limits if reserves is None else with_reserves(hedged.problem, *reserves)
    sign = np.repeat([1, -1], len(limits.lower))
    bounds = np.concatenate([limits.upper, -limits.lower])
    sides = np.flatnonzero(np.isfinite(bounds))
    which = sides % len(limits.lower)
    matrix, families = limits.matrix[which] * sign[sides, None], limits.families[which]
    shift = limits.shift[which] * sign[sides, None]
    present = [family for family in ("reserve", *FAMILIES) if family in families]
    counts, sums, largest = np.zeros((3, len(sides)))
    hit = []
    for days in np.array_split(errors, -(-len(errors) * matrix.shape[0] // _CELLS) or 1):
        excess = matrix @ _schedules(hedged, days) - shift @ days.T - bounds[sides, None]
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


def with_reserves(problem: ChanceProgram, lower: Vector, upper: Vector) -> Limits:
    """The problem's limits, and as the family "reserve" those of the variables that stay within `lower` and `upper`."""
    own, at = problem.limits, np.flatnonzero(lower < upper)
    at = at[np.isfinite(lower[at])]
    return replace(
        own,
        matrix=sparse.vstack([own.matrix, placed(at, len(lower)).T], format="csr"),
        lower=np.append(own.lower, lower[at]),
        upper=np.append(own.upper, upper[at]),
        labels=[*own.labels, *(problem.game.variables[column]._replace(name="reserve") for column in at)],
        families=np.append(own.families, np.full(len(at), "reserve")),
        shift=sparse.vstack([own.shift, sparse.csr_array((len(at), own.shift.shape[1]))], format="csr"),
    )


def policy_promises(
    hedged: Hedged, chance: Chance, found: Violations, days: Days, cost: float, allowed: Bounds | None = None
) -> list[Promise]:
    """The limits' promise on all `days`. On the first of them, an operator then keeps the limits that would break.

    `allowed` is how far it may move the units, if reserves limit that.
    """
    case, table = hedged.problem.game.case, found.by_family
    promises = []
    if chance.risk != "none":
        by_family = [
            rate_promise(f"{row['limit'] or 'Any one limit'} is broken", "days", epsilon, row["rate"], len(days))
            for family, row in table.sort_values("rate", ascending=False).iterrows()
            for epsilon in [chance.epsilon_of(str(family))]
        ]
        promises = [promise for promise in by_family if not promise.kept] or by_family[:1]
    orders, some = (
        replace(hedged.orders(), allowed=allowed),
        days.taking(np.arange(min(len(days), case.assumed(Balancing).days))),
    )
    operation = simulate(orders, some)
    mean, margin = mean_cost(operation.cost)
    # Whatever the cost holds beyond the schedule, such as reserves, is paid on every day.
    mean += cost - orders.game.total_cost(hedged.solved.x)
    promises.append(cost_promise(math.nan if chance.risk == "none" else cost, mean, margin, case.currency))
    return [*promises, *_left_out(orders, operation), *observations(orders, operation), *tank_promises(orders, some)]


def _left_out(orders: Orders, operation: Operation) -> list[Promise]:
    """What a policy's model knows nothing of, and its promise of cost therefore leaves out."""
    case, on = orders.game.case, orders.schedule.x[orders.game.commitment]
    rules, spill = case.assumed(Balancing), case.step_hours * operation.spill.sum(axis=1)
    fees = float(np.mean(rules.redispatch_price * operation.moved + rules.spill_price * spill))
    found = [Promise("Fees for redispatch and spill, besides", case.currency, math.nan, fees)] if fees else []
    if partly := np.count_nonzero(np.abs(on - on.round()) > TOLERANCE):
        found.append(Promise("Partly on, with only that share of its room", "unit-periods", math.nan, int(partly)))
    return found


def _schedules(hedged: Hedged, errors: Vector) -> Vector:
    """Every variable, with a column for each day. The pipe simulator gives the temperatures."""
    x: Vector = hedged.solved.x[:, None] + hedged.movement @ errors.T
    return simulated(hedged.problem.game, x, hedged.solved.x) if hedged.problem.policy.response.temperatures.size else x
