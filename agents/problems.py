"""The participants' problems, after Skalyga, Ziras and Kazempour."""

from collections.abc import Mapping, Sequence

import pyomo.core as pyo

from agents.agent import Agent
from agents.block import UnitBlock
from network.entry import CARRIERS, Carrier
from network.units import Unit


def heat_operator(
    agent: Agent, units: Sequence[Unit], self_scheduled: Sequence[UnitBlock], forecast: Mapping[str, pyo.Var]
) -> None:
    """Meet heat demand at least cost, net of the power sales that it anticipates at the forecast price.

    It decides its units' heat, commitment and anticipated power, and runs the heat network.
    Self-schedulers' heat is given.
    """
    own = [(unit, agent.schedule(unit)) for unit in units if "heat" in unit.carriers]
    imbalance = agent.clear("heat", [*(block for _, block in own), *self_scheduled])
    sales = sum(block.revenue("power", forecast[agent.case.place_of(unit, "power")]) for unit, block in own)
    agent.minimise(sum(block.cost for _, block in own) - sales + imbalance)


def power_operator(
    agent: Agent,
    units: Sequence[Unit],
    self_scheduled: Sequence[UnitBlock],
    heat_market: Agent,
    offered: Sequence[UnitBlock] = (),
) -> None:
    """Meet power demand at least cost.

    It decides the units that have only power, the grid's flows, and the real power of the heat operator's units.
    Those units' heat and commitment are given, as are self-schedulers' power and the reserve that they have
    `offered`.
    """
    own = [agent.schedule(unit, given=heat_market.units.get(unit.name)) for unit in units if "power" in unit.carriers]
    imbalance = agent.clear("power", [*own, *self_scheduled])
    agent.minimise(sum(block.cost for block in own) + imbalance + agent.buy_reserves(units, offered))


def self_scheduler(
    agent: Agent,
    units: Sequence[Unit],
    prices: Mapping[tuple[Carrier, str], pyo.Var],
    reserve_prices: Mapping[str, pyo.Var] | None = None,
) -> list[UnitBlock]:
    """Maximise the profit of a unit and its tanks, taking the real prices at their places as given."""
    own = [agent.schedule(unit) for unit in units]
    revenue = sum(
        block.revenue(carrier, prices[carrier, agent.case.place_of(unit, carrier)])
        for unit, block in zip(units, own, strict=True)
        for carrier in unit.carriers
    )
    held = agent.hold_reserves(units) if reserve_prices else []
    for way, price in (reserve_prices or {}).items():
        revenue += sum(block.revenue(f"reserve_{way}", price) for block in held)
    agent.minimise(sum(block.cost for block in (*own, *held)) - revenue)
    return own


def integrated_operator(agent: Agent, units: Sequence[Unit]) -> None:
    """Meet both demands at least total cost."""
    own = [agent.schedule(unit) for unit in units]
    imbalance = sum(agent.clear(carrier, own) for carrier in CARRIERS)
    agent.minimise(sum(block.cost for block in own) + imbalance + agent.buy_reserves(units))
