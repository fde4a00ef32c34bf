"""The result of a dispatch under wind errors."""

from dataclasses import dataclass

import pandas as pd

from market import Outcome
from market.robust.design import DRCC
from scenarios.report.table_result import TableResult, by_period, keyed, outcome_of
from scenarios.report.views import ReserveView, reserve_view


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RobustDispatch(TableResult):
    """A day-ahead schedule with a policy for wind errors, and how its limits hold on unseen days."""

    cost: float
    """Expected cost in money, at the nominal schedule."""
    deterministic_cost: float
    epsilon: float
    """The one that was used, which a `target` chooses."""
    outcome: Outcome = outcome_of(DRCC.name)
    """The nominal schedule and the energy prices."""
    violations: dict[str, float]
    """For each family, the share of unseen days on which its most often broken limit is broken."""
    days_with_any: float | None
    """The share of unseen days on which any limit is broken."""
    factors: pd.DataFrame = keyed("unit", "quantity", "period", "area", "error_period")
    """MW more output for each MW of shortfall."""
    reserves: pd.DataFrame = by_period()
    """MW each way that the policy implies: K standard deviations of each unit's power."""
    uncertainty_prices: pd.DataFrame = by_period()
    """Money for one more MW of standard deviation in a period's total error, by area."""
    replay: pd.DataFrame = keyed("family")
    """`epsilon`, `rate`, the share of `days` with any violation, and their `mean_size` and `largest`, in MW or K."""
    curve: pd.DataFrame = keyed("epsilon")
    """`cost`, `worst_rate` and `days_with_any` at other epsilons; NaN where there is no schedule."""
    gap: float = 0.0
    """With binary commitment, the share of `cost` that another commitment may save."""
    promises: pd.DataFrame = keyed("promise")
    """What was `promised` and what `happened` in real time, their `unit`, and whether the promise is `kept`."""


@reserve_view.register
def _reserves(result: RobustDispatch) -> ReserveView:
    return ReserveView(result.reserves, result.reserves, "reserves that the policy implies")
