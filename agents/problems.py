"""The participants' problems, after Skalyga, Ziras and Kazempour."""

from collections.abc import Mapping, Sequence

import pyomo.environ as pyo

from agents.agent import Agent
from agents.block import UnitBlock
from network.entry import CARRIERS, Carrier
from network.units import Unit


def heat_operator(agent: Agent, units: Sequence[Unit], self_scheduled: Sequence[UnitBlock], forecast: pyo.Var) -> None:
    """Meet heat demand at least cost, net of the power sales that it anticipates at the forecast price.

    It decides its units' heat, commitment and anticipated power. Self-schedulers' heat is given.
    """
    own = [agent.schedule(unit) for unit in units if "heat" in unit.carriers]
    imbalance = agent.clear("heat", [*own, *self_scheduled])
    agent.minimise(sum(block.cost - block.revenue("power", forecast) for block in own) + imbalance)


def power_operator(
    agent: Agent, units: Sequence[Unit], self_scheduled: Sequence[UnitBlock], heat_market: Agent
) -> None:
    """Meet power demand at least cost.

    It decides generators, wind and the real power of the heat operator's units. Those units' heat and
    commitment are given, as is self-schedulers' power.
    """
    own = [agent.schedule(unit, given=heat_market.units.get(unit.name)) for unit in units if "power" in unit.carriers]
    imbalance = agent.clear("power", [*own, *self_scheduled])
    agent.minimise(sum(block.cost for block in own) + imbalance)


def self_scheduler(agent: Agent, unit: Unit, prices: Mapping[Carrier, pyo.Var]) -> UnitBlock:
    """Maximise one unit's profit, taking both markets' real prices as given."""
    block = agent.schedule(unit)
    agent.minimise(block.cost - sum(block.revenue(carrier, prices[carrier]) for carrier in CARRIERS))
    return block


def integrated_operator(agent: Agent, units: Sequence[Unit]) -> None:
    """Meet both demands at least total cost."""
    own = [agent.schedule(unit) for unit in units]
    imbalance = sum(agent.clear(carrier, own) for carrier in CARRIERS)
    agent.minimise(sum(block.cost for block in own) + imbalance)
