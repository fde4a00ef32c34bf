"""How decisions meet: the market designs, their equilibria, and the certificate."""

from importlib import import_module

import agents  # noqa: F401  First, since it keeps Pyomo from importing more than is needed.
from market.api import best_responses, clear, cost_range, integrated, self_scheduling, sequential
from market.audit import certify
from market.designs.design import Design
from market.game.certificate import Certificate
from market.ranges.extremes import CostRange
from market.realtime.pipes import simulate_pipes
from market.results.outcome import Outcome
from market.results.tables import Dispatch, Prices
from network.errors import SolverError

# These designs stand with the models that they need.
for _design in ("robust.design", "offering.design", "offering.curves"):
    import_module(f"market.{_design}")

__all__ = [
    "Certificate",
    "CostRange",
    "Design",
    "Dispatch",
    "Outcome",
    "Prices",
    "SolverError",
    "best_responses",
    "certify",
    "clear",
    "cost_range",
    "integrated",
    "self_scheduling",
    "sequential",
    "simulate_pipes",
]
