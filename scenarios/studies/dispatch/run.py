"""The study that dispatches under wind errors, and replays the policy on unseen days."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from market import Outcome
from market.designs.clearing import Designs
from market.designs.integrated import INTEGRATED
from market.game.options import TIME_LIMIT, Commitment, Options
from market.programs.program import Vector
from market.programs.solver import Infeasible
from market.programs.threads import with_one_blas_thread
from market.realtime.days import Days
from market.robust.design import Hedged, Hedging
from market.robust.policy_tables import factors, implied_reserves, uncertainty_prices
from market.robust.violations import Violations, policy_promises, replay
from network import Case, CaseError, Chance
from network.uncertainty import Policy, Risk
from scenarios.files.cases.case_file import Source
from scenarios.report.promises import broken_promises, promise_table
from scenarios.studies.common import load_with_wind_errors, save_and_warn
from scenarios.studies.dispatch.result import RobustDispatch
from scenarios.studies.unseen import kind_of_errors, unseen_wind
from scenarios.work.provenance import Provenance, digest

CURVE = (0.01, 0.02, 0.05, 0.1, 0.15, 0.25, 0.4)


@with_one_blas_thread
def dispatch(
    case: Case | Source,
    *,
    risk: Risk | None = None,
    epsilon: float | Mapping[str, float] | None = None,
    policy: Policy | None = None,
    memory: int | None = None,
    nonnegative: bool | None = None,
    wind_error: float | None = None,
    fit: Any = None,
    errors: Any = "gaussian",
    days: int | None = None,
    seed: int = 0,
    curve: bool | Sequence[float] = False,
    target: float | None = None,
    commitment: Commitment = "relaxed",
    time_limit: float = TIME_LIMIT,
) -> RobustDispatch:
    """Clear heat and power together, so that each limit holds with probability 1 - `epsilon` under wind errors.

    `risk`, `epsilon`, `policy`, `memory` and `nonnegative` replace the keys of the case's `[chance]`. `epsilon` may
    map families of limits to their own. `wind_error` states the errors as a share of the forecast, or `fit`
    gives past days in MW. The policy is replayed on `days` (5,000) of "gaussian" or "skewed" `errors`, or on a file or
    table of them. `curve` repeats that at other epsilons. With a `target` for the share of days with any violation,
    half of the days choose the cheapest epsilon that meets it, and the other half test that.
    """
    loaded = load_with_wind_errors(
        case, wind_error, fit, risk=risk, epsilon=epsilon, policy=policy, memory=memory, nonnegative=nonnegative
    )
    chance, options = loaded.assumed(Chance), Options(commitment=commitment, time_limit=time_limit)
    settings = {key: getattr(chance, key) for key in ("risk", "policy", "memory", "nonnegative")}
    settings |= {"commitment": commitment, "errors": kind_of_errors(errors), "target": target}
    if chance.risk == "none" and (curve or target is not None):
        raise CaseError('has no meaning with the risk "none"', field="curve" if curve else "target")
    if chance.risk == "none" and loaded.wind_errors is None:
        outcome = Designs(loaded, options).clear(INTEGRATED.name).outcome
        head = _head(loaded, settings | {"days": 0}, Provenance(digest("dispatch", loaded, settings)), outcome)
        figures = {"deterministic_cost": outcome.cost, "epsilon": chance.epsilon, "violations": {}}
        return save_and_warn(RobustDispatch(**head, **figures, days_with_any=None))  # type: ignore[arg-type]

    unseen, hedging = unseen_wind(loaded, errors, days, seed), Hedging(Designs(loaded, options))
    provenance = Provenance(digest("dispatch", loaded, settings, curve, float(unseen.sum()), len(unseen)), int(seed))
    if target is not None:
        choosing, unseen = np.array_split(unseen, 2)
        chance = _cheapest(hedging, target, choosing if len(unseen) else choosing[:0])
    hedged = hedging.clear(chance)
    found = replay(hedged, unseen)
    table = found.by_family
    table.insert(0, "epsilon", [math.nan if chance.risk == "none" else chance.epsilon_of(name) for name in table.index])
    head = _head(loaded, settings | {"days": len(unseen)}, provenance, hedged.cleared.outcome)
    promises = promise_table(policy_promises(hedged, chance, found, Days(unseen), hedged.cleared.outcome.cost))
    head["warnings"] += broken_promises(promises)
    result = RobustDispatch(
        **head,
        deterministic_cost=hedging.nominal.outcome.cost,
        epsilon=chance.epsilon,
        violations={str(family): float(rate) for family, rate in table["rate"].items()},
        days_with_any=found.days_with_any,
        factors=factors(hedged),
        reserves=implied_reserves(hedged, chance),
        uncertainty_prices=uncertainty_prices(hedged),
        replay=table,
        gap=hedged.problem.gap(hedged.solved),
        promises=promises,
        curve=_curve(hedging, CURVE if curve is True else curve or (), unseen),
    )
    return save_and_warn(result)


def _head(case: Case, settings: dict[str, Any], provenance: Provenance, outcome: Outcome) -> dict[str, Any]:
    verdict = {"certified": outcome.certified, "warnings": outcome.warnings, "cost": outcome.cost, "outcome": outcome}
    return {"case": case, "settings": settings, "provenance": provenance, **verdict}


def _tried(hedging: Hedging, epsilon: float, unseen: Vector) -> tuple[Hedged, Violations] | None:
    try:
        hedged = hedging.clear(hedging.chance.replace(epsilon=epsilon), explain=False)
    except Infeasible:
        return None
    return (hedged, replay(hedged, unseen)) if hedged.cleared.outcome.certified else None


def _curve(hedging: Hedging, epsilons: Sequence[float], unseen: Vector) -> pd.DataFrame:
    rows = {}
    for epsilon in sorted(epsilons):
        rows[epsilon] = [math.nan] * 3
        if tried := _tried(hedging, epsilon, unseen):
            hedged, found = tried
            rows[epsilon] = [hedged.cleared.outcome.cost, found.by_family["rate"].max(), found.days_with_any]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["cost", "worst_rate", "days_with_any"])
    return table.rename_axis("epsilon") if rows else pd.DataFrame()


def _cheapest(hedging: Hedging, target: float, days: Vector) -> Chance:
    """Bisection on the logarithm. Cost falls as epsilon grows, and violations tend to rise."""
    if not isinstance(target, int | float) or not 0 < target < 1:
        raise CaseError(f"must be a share of days above 0 and below 1, not {target!r}", field="target")
    if len(days) * target < 1:
        raise CaseError(f"needs at least {math.ceil(2 / target):,} days to choose and test on", field="target")
    low, high, best = 1e-6, 0.5 if hedging.chance.risk == "gaussian" else 0.9, None
    while high / low > 1.03:
        middle = float(f"{math.sqrt(low * high):.3g}")
        tried = _tried(hedging, middle, days)
        if tried and tried[1].days_with_any > target:
            high = middle
        else:
            low, best = middle, middle if tried else best
    if best is None:
        raise Infeasible(f"no epsilon is both feasible and breaks a limit on at most {target:g} of days")
    return hedging.chance.replace(epsilon=best)
