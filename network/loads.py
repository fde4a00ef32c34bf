"""Demand, which does not respond to prices."""

from typing import Annotated, ClassVar

from network.entry import Carrier, Located
from network.schema import NonNegativeSeries, about


class Load(Located):
    carrier: ClassVar[Carrier]

    demand: Annotated[NonNegativeSeries, about("Mean demand in each period.", "MW", series=True)]


class PowerLoad(Load):
    """Demand for electricity."""

    table = "power_load"
    carrier = "power"
    carriers = ("power",)


class HeatLoad(Load):
    """Demand for heat."""

    table = "heat_load"
    carrier = "heat"
    carriers = ("heat",)
