"""The participants' problems, after Skalyga, Ziras and Kazempour."""

from agents.market import Market
from network.operators import HEAT_OPERATOR, INTEGRATED_OPERATOR, POWER_OPERATOR


def self_schedulers(market: Market, heat_price: str = "real") -> None:
    """Each maximises the profit of a unit and its tanks, taking the prices at their places as given."""
    for name, units in market.self_schedulers.items():
        plant = market.agent(name)
        plant.decides(units)
        plant.sells("power")
        plant.sells("heat", price=heat_price)


def heat_then_power(market: Market) -> None:
    """Each operator meets its demand at least cost, with the units that nobody else decides.

    The heat operator commits its units, and nets the power sales that it anticipates at the forecast price.
    The power operator takes their heat and commitment as given, and decides their real power.
    """
    heat = market.agent(HEAT_OPERATOR)
    heat.decides(market.undecided("heat"))
    heat.clears("heat")
    heat.sells("power", price="forecast")

    power = market.agent(POWER_OPERATOR)
    power.decides(market.undecided())
    power.redecides(heat.units, "power")
    power.clears("power")


def one_operator(market: Market) -> None:
    """It meets both demands at least total cost."""
    operator = market.agent(INTEGRATED_OPERATOR)
    operator.decides(market.undecided())
    operator.clears("power", "heat")
