"""Results in sentences and formatted tables, shared by the terminal and the report."""

from typing import Any

from scenarios.studies.comparison import Comparison
from scenarios.studies.dispatch import RobustDispatch
from scenarios.studies.offer import Offer
from scenarios.studies.reserve import Reserves
from scenarios.studies.roll_result import Roll
from scenarios.studies.secure import SecureDispatch
from scenarios.studies.sweep_result import Sweep
from scenarios.wording.comparison import describe_comparison
from scenarios.wording.offer import describe_offer
from scenarios.wording.phrases import Description
from scenarios.wording.robust import describe_dispatch, describe_reserves
from scenarios.wording.roll import describe_roll
from scenarios.wording.security import describe_secure
from scenarios.wording.sweep import describe_sweep

_DESCRIBERS: dict[type, Any] = {
    Comparison: describe_comparison,
    Sweep: describe_sweep,
    Roll: describe_roll,
    RobustDispatch: describe_dispatch,
    Reserves: describe_reserves,
    Offer: describe_offer,
    SecureDispatch: describe_secure,
}


def describe(result: object) -> Description:
    description: Description = _DESCRIBERS[type(result)](result)
    return description
