"""The self-scheduling design: some units answer the real prices, and both markets clear around them."""

from agents import Market
from agents.problems import heat_then_power, self_schedulers
from market.designs.design import Design, register


def self_scheduling(market: Market) -> None:
    self_schedulers(market)
    heat_then_power(market)


SELF_SCHEDULING = register(Design("self-scheduling", self_scheduling), label="self-scheduling", place=2, standard=True)
