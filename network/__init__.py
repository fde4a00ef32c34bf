"""What exists: units, loads, networks and the case that holds them, frozen and validated."""

from network.case import Case
from network.errors import CaseError, MarketWarning
from network.firms import Firm
from network.fuels import Fuel
from network.grid import Bus, HeatLink, Line, PowerLink
from network.loads import HeatLoad, PowerLoad
from network.pipes import HeatNetwork, Node, Pipe
from network.reserves import ReserveRequirement
from network.schema import Series, about
from network.uncertainty import Balancing, Chance, Security, WindError
from network.units import (
    CHP,
    BackPressureCHP,
    Battery,
    Boiler,
    CornerCHP,
    Coupling,
    ElectricBoiler,
    FlexibleLoad,
    Generator,
    HeatPump,
    Solar,
    SolarHeat,
    Tank,
    Trade,
    Unit,
    WasteHeat,
    Wind,
)

__all__ = [
    "CHP",
    "BackPressureCHP",
    "Balancing",
    "Battery",
    "Boiler",
    "Bus",
    "Case",
    "CaseError",
    "Chance",
    "CornerCHP",
    "Coupling",
    "ElectricBoiler",
    "Firm",
    "FlexibleLoad",
    "Fuel",
    "Generator",
    "HeatLink",
    "HeatLoad",
    "HeatNetwork",
    "HeatPump",
    "Line",
    "MarketWarning",
    "Node",
    "Pipe",
    "PowerLink",
    "PowerLoad",
    "ReserveRequirement",
    "Security",
    "Series",
    "Solar",
    "SolarHeat",
    "Tank",
    "Trade",
    "Unit",
    "WasteHeat",
    "Wind",
    "WindError",
    "about",
]
