"""The posted-price design: self-schedulers get the real power price, and a heat price that is posted in advance.

The heat market takes whatever heat they then make, and clears around it.
"""

from agents import Market
from agents.problems import heat_then_power, self_schedulers
from market.designs.design import Design, register
from network import CaseError


def posted_price(market: Market) -> None:
    if not market.self_schedulers:
        raise CaseError("needs a unit that self-schedules; mark one in the case, or name it with --self-schedule")
    self_schedulers(market, heat_price="posted")
    heat_then_power(market)


POSTED_PRICE = register(Design("posted-price", posted_price), label="posted price", place=6)
