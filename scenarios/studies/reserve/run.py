"""The study that buys energy and reserves, and chooses the flows of water."""

from typing import Any

import pandas as pd

from market.game.options import TIME_LIMIT, Commitment, Options
from market.programs.threads import with_one_blas_thread
from market.realtime.days import Days
from market.realtime.pipes import UNCONFIRMED
from market.realtime.promises import Promise
from market.results.tables import period_index
from market.robust.reserve import Reserved, clear_with_reserves
from market.robust.violations import policy_promises, replay
from network import Case, Chance
from network.pipes import SIDES
from network.uncertainty import Risk
from scenarios.files.cases.case_file import Source
from scenarios.report.promises import broken_promises, promise_table
from scenarios.studies.common import load_with_wind_errors, save_and_warn
from scenarios.studies.reserve.result import Reserves
from scenarios.studies.unseen import kind_of_errors, unseen_wind
from scenarios.work.provenance import Provenance, digest


@with_one_blas_thread
def reserve(
    case: Case | Source,
    *,
    risk: Risk | None = None,
    epsilon: float | None = None,
    wind_error: float | None = None,
    fit: Any = None,
    errors: Any = "gaussian",
    days: int | None = None,
    seed: int = 0,
    commitment: Commitment = "relaxed",
    time_limit: float = TIME_LIMIT,
) -> Reserves:
    """Buy energy, and reserves that cover wind errors with probability 1 - `epsilon`, with variable flows of water.

    Where flows are chosen, each period's pipes are in steady state. The options are those of `dispatch`.
    """
    loaded = load_with_wind_errors(case, wind_error, fit, risk=risk, epsilon=epsilon)
    chance = loaded.assumed(Chance)
    unseen = unseen_wind(loaded, errors, days, seed)
    found = clear_with_reserves(loaded, Options(commitment=commitment, time_limit=time_limit))
    plan, outcome, periods = found.plan, found.outcome, period_index(loaded)

    def table(quantity: str) -> pd.DataFrame:
        columns = {name: plan.x[at] for name, at in plan.game.networks["heat"].get(quantity, {}).items()}
        return pd.DataFrame(columns, periods) if columns else pd.DataFrame()

    settings: dict[str, Any] = {"risk": chance.risk, "epsilon": chance.epsilon, "commitment": commitment}
    settings |= {"steady": found.steady, "errors": kind_of_errors(errors), "days": len(unseen)}
    violations, breaches = replay(found.hedged, unseen, found.allowed()), found.breaches()
    violations.by_family.insert(0, "epsilon", [chance.epsilon_of(name) for name in violations.by_family.index])
    promised = policy_promises(found.hedged, chance, violations, Days(unseen), plan.cost, found.allowed())
    promises = promise_table([*promised, *_pipe_promises(found, breaches)])
    warnings = outcome.warnings if found.confirmed else [*outcome.warnings, UNCONFIRMED]
    scale = max(1.0, abs(plan.cost))
    result = Reserves(
        case=loaded,
        provenance=Provenance(digest("reserve", loaded, settings, float(unseen.sum())), int(seed)),
        settings=settings,
        certified=outcome.certified and found.confirmed,
        warnings=warnings + broken_promises(promises),
        cost=plan.cost,
        reserve_cost=plan.cost - outcome.cost,
        relaxed_cost=found.relaxed_cost,
        recovered_cost=found.recovered_cost,
        bound=found.bound,
        gap=(plan.cost - found.bound) / scale,
        relaxed_gap=(plan.cost - found.relaxed_cost) / scale,
        power=outcome.dispatch.power.rename_axis(columns=None),
        heat=outcome.dispatch.heat.rename_axis(columns=None),
        reserves=pd.DataFrame(found.reserves, periods),
        mass_flows=pd.DataFrame(plan.flows, periods) if loaded.pipework else pd.DataFrame(),
        replay=violations.by_family,
        breaches=breaches,
        promises=promises,
        pumps=table("pump"),
        **{f"{side}_temperatures": table(side) for side in SIDES},
        **{f"{side}_pressures": table(f"{side}_pressure") for side in SIDES},
    )
    return save_and_warn(result)


def _pipe_promises(found: Reserved, breaches: pd.DataFrame) -> list[Promise]:
    if found.outcome.case.pipework is None or found.outcome.case.horizon.periods == 1:
        return []
    largest = float((breaches["temperature"] - breaches["limit"]).abs().max()) if len(breaches) else 0.0
    return [
        Promise("The time outside temperature limits in the real pipes", "node-periods", 0, len(breaches)),
        Promise("The largest breach of a temperature limit", "K", 0, largest),
    ]
