"""The study that buys energy and reserves, and chooses the flows of water."""

from typing import Any

import pandas as pd

from market.game.options import TIME_LIMIT, Commitment, Options
from market.realtime.pipes import UNCONFIRMED
from market.results.tables import period_index
from market.robust.reserve import clear_with_reserves
from network import Case, Chance
from network.pipes import SIDES
from network.uncertainty import Risk
from scenarios.files.cases.case_file import Source
from scenarios.studies.common import load_with_wind_errors, save_and_warn
from scenarios.studies.reserve.result import Reserves
from scenarios.work.provenance import Provenance, digest


def reserve(
    case: Case | Source,
    *,
    risk: Risk | None = None,
    epsilon: float | None = None,
    wind_error: float | None = None,
    fit: Any = None,
    commitment: Commitment = "relaxed",
    time_limit: float = TIME_LIMIT,
) -> Reserves:
    """Buy energy, and reserves that cover wind errors with probability 1 - `epsilon`, with variable flows of water.

    Each period's pipes are in steady state. The options are those of `dispatch`.
    """
    loaded = load_with_wind_errors(case, wind_error, fit, risk=risk, epsilon=epsilon)
    chance = loaded.assumed(Chance)
    found = clear_with_reserves(loaded, Options(commitment=commitment, time_limit=time_limit))
    plan, outcome, periods = found.plan, found.outcome, period_index(loaded)

    def table(quantity: str) -> pd.DataFrame:
        columns = {name: plan.x[at] for name, at in plan.game.networks["heat"].get(quantity, {}).items()}
        return pd.DataFrame(columns, periods) if columns else pd.DataFrame()

    settings = {"risk": chance.risk, "epsilon": chance.epsilon, "commitment": commitment}
    scale = max(1.0, abs(plan.cost))
    result = Reserves(
        case=loaded,
        provenance=Provenance(digest("reserve", loaded, settings)),
        settings=settings,
        certified=outcome.certified and found.confirmed,
        warnings=outcome.warnings if found.confirmed else [*outcome.warnings, UNCONFIRMED],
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
        mass_flows=table("mass_flow"),
        pumps=table("pump"),
        **{f"{side}_temperatures": table(side) for side in SIDES},
        **{f"{side}_pressures": table(f"{side}_pressure") for side in SIDES},
    )
    return save_and_warn(result)
