"""The units' data. Their algebra is in `agents.units`."""

from network.units.base import Coupling, Flexible, Unit
from network.units.chps import CHP, BackPressureCHP, CornerCHP
from network.units.committed import Committed
from network.units.plants import Boiler, ElectricBoiler, Generator, HeatPump, PowerToHeat, Renewable, Solar, Trade, Wind
from network.units.stores import Battery, Store, Tank

__all__ = [
    "CHP",
    "BackPressureCHP",
    "Battery",
    "Boiler",
    "Committed",
    "CornerCHP",
    "Coupling",
    "ElectricBoiler",
    "Flexible",
    "Generator",
    "HeatPump",
    "PowerToHeat",
    "Renewable",
    "Solar",
    "Store",
    "Tank",
    "Trade",
    "Unit",
    "Wind",
]
