"""How decisions meet: the market designs, their equilibria, and the certificate."""

import agents  # noqa: F401  First, since it keeps Pyomo from importing more than is needed.

# These names hide the modules `integrated`, `sequential` and `self_scheduling`, which `api` has imported by then.
from market.api import best_responses, cost_range, integrated, self_scheduling, sequential
from market.audit import certify
from market.certificate import Certificate
from market.outcome import Outcome
from market.ranges.extremes import CostRange
from market.replay import simulate_pipes
from market.solver import SolverError
from market.tables import Dispatch, Prices

__all__ = [
    "Certificate",
    "CostRange",
    "Dispatch",
    "Outcome",
    "Prices",
    "SolverError",
    "best_responses",
    "certify",
    "cost_range",
    "integrated",
    "self_scheduling",
    "sequential",
    "simulate_pipes",
]
