"""How decisions meet: the market designs, their equilibria, and the certificate."""

from market.audit import certify
from market.certificate import Certificate
from market.integrated import integrated
from market.outcome import Outcome
from market.self_scheduling import best_responses, self_scheduling
from market.sequential import sequential
from market.solver import SolverError
from market.tables import Dispatch, Prices

__all__ = [
    "Certificate",
    "Dispatch",
    "Outcome",
    "Prices",
    "SolverError",
    "best_responses",
    "certify",
    "integrated",
    "self_scheduling",
    "sequential",
]
