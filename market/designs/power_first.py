"""The power-first design: power clears first, on a forecast of the heat price, and heat follows."""

from agents import Market
from market.designs.design import Design, register
from network.operators import HEAT_OPERATOR, POWER_OPERATOR


def power_first(market: Market) -> None:
    power = market.agent(POWER_OPERATOR)
    power.decides(market.undecided("power"))
    power.clears("power")
    power.sells("heat", price="forecast")

    heat = market.agent(HEAT_OPERATOR)
    heat.decides(market.undecided())
    heat.redecides(power.units, "heat")
    heat.clears("heat")


POWER_FIRST = register(
    Design("power-first", power_first), label="power-first", place=7, uses_forecast=False, self_scheduled=False
)
