"""What exists: units, loads and the case that holds them, frozen and validated."""

from network.case import Case
from network.errors import CaseError, MarketWarning
from network.loads import HeatLoad, PowerLoad
from network.units import CHP, Boiler, Generator, HeatPump, Wind

__all__ = [
    "CHP",
    "Boiler",
    "Case",
    "CaseError",
    "Generator",
    "HeatLoad",
    "HeatPump",
    "MarketWarning",
    "PowerLoad",
    "Wind",
]
