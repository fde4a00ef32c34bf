"""What a comparison adds for uncertainty: reserves of equal reliability, and the tanks' promise."""

import pandas as pd

from market import Outcome
from market.realtime.balancing import market_orders
from market.realtime.days import uncertain_loads, unseen_days
from market.realtime.promises import tank_promises
from network import Case, CaseError, ReserveRequirement
from scenarios.report.promises import promise_table


def with_sized_reserves(case: Case) -> Case:
    if case.wind_errors is None:
        raise CaseError("needs wind errors to size them by; add some with --wind-error", field="reserves")
    return case.assuming(ReserveRequirement, cover_wind_errors=True)


def demand_promises(outcome: Outcome, case: Case) -> pd.DataFrame:
    """How often the tanks of a schedule fail to cover uncertain heat demand. It is empty if there is none."""
    if not (uncertain_loads(case) and outcome.certified):
        return pd.DataFrame()
    return promise_table(tank_promises(market_orders(outcome, case), unseen_days(case)))
