"""The units' data. Their algebra is in `agents.units`."""

from network.units.base import Coupling, Fired, Flexible, Unit
from network.units.chps import CHP, BackPressureCHP, CornerCHP
from network.units.committed import Committed
from network.units.flexible_loads import FlexibleLoad
from network.units.heat_plants import Boiler, ElectricBoiler, HeatPump, HeatSource, PowerToHeat, SolarHeat, WasteHeat
from network.units.plants import Generator, Renewable, Solar, Trade, Wind
from network.units.stores import Battery, Store, Tank
from network.units.switched import Switched

__all__ = [
    "CHP",
    "BackPressureCHP",
    "Battery",
    "Boiler",
    "Committed",
    "CornerCHP",
    "Coupling",
    "ElectricBoiler",
    "Fired",
    "Flexible",
    "FlexibleLoad",
    "Generator",
    "HeatPump",
    "HeatSource",
    "PowerToHeat",
    "Renewable",
    "Solar",
    "SolarHeat",
    "Store",
    "Switched",
    "Tank",
    "Trade",
    "Unit",
    "WasteHeat",
    "Wind",
]
