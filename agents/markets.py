"""The agents of a market design, side by side in one Pyomo model."""

from collections.abc import Collection, Sequence

import pyomo.core as pyo

from agents.agent import Agent, Writer
from agents.block import UnitBlock
from agents.flows.network import VariableFlows
from agents.flows.products import FlowModel
from agents.problems import heat_operator, integrated_operator, power_operator, self_scheduler
from network import Case
from network.entry import CARRIERS
from network.operators import HEAT_OPERATOR, INTEGRATED_OPERATOR, POWER_OPERATOR
from network.reserves import DIRECTIONS
from network.units import Unit


class MarketModel:
    """`pyomo.agent[name]` is each agent's problem; `prices` are the variables that price takers see.

    The heat operator's `forecast` is a variable too, so that one model serves every forecast.
    """

    def __init__(self, case: Case, write: Writer | None = None) -> None:
        case.check_clearable()
        self.case, self._write = case, write
        self.agents: list[Agent] = []
        self.pyomo = pyo.ConcreteModel()
        self.pyomo.agent = pyo.Block(pyo.Any)
        self.pyomo.price = pyo.Block(pyo.Any)
        self.pyomo.forecast = pyo.Block(pyo.Any)
        places = [(carrier, place) for carrier in CARRIERS for place in case.places(carrier)]
        self.prices = {place: self._series(self.pyomo.price[place]) for place in places}
        self.forecast = {bus: self._series(self.pyomo.forecast[bus]) for bus in case.places("power")}
        ways = () if case.reserve_needs is None else DIRECTIONS
        self.reserve_prices: dict[str, pyo.Var] = {way: self._series(self.pyomo.price["reserve", way]) for way in ways}

    def _series(self, block: pyo.Block) -> pyo.Var:
        block.level = pyo.Var(self.case.horizon.steps)
        return block.level

    def add_agent(self, name: str) -> Agent:
        self.agents.append(Agent(name, self.pyomo.agent[name], self.case, self._write))
        return self.agents[-1]

    def delivered(self) -> dict[str, UnitBlock]:
        """Each unit's real schedule, in the case's order: that of the last agent to decide on it."""
        last = {name: block for agent in self.agents for name, block in agent.units.items()}
        return {unit.name: last[unit.name] for unit in self.case.units}


def integrated_market(case: Case, flows: FlowModel | None = None, *, write: Writer | None = None) -> MarketModel:
    """One operator for both carriers. With `flows`, it chooses the flows of water too."""
    model = MarketModel(case, write)
    operator = model.add_agent(INTEGRATED_OPERATOR)
    if flows is not None:
        operator.networks.update(VariableFlows(case, flows, operator.part).networks)
    integrated_operator(operator, _in_canonical_order(case.units))
    return model


def separate_markets(case: Case, self_scheduling: Collection[str] = (), *, write: Writer | None = None) -> MarketModel:
    """A heat operator, a power operator, and any self-schedulers."""
    model = MarketModel(case, write)
    units = _in_canonical_order(case.units)
    self_scheduled, taken = [], set()
    for name in (unit.name for unit in units if unit.name in self_scheduling):
        holdings = _in_canonical_order(case.holdings(name))
        self_scheduled += self_scheduler(model.add_agent(name), holdings, model.prices, model.reserve_prices)
        taken |= {unit.name for unit in holdings}
    dispatched = [unit for unit in units if unit.name not in taken]
    heat_market = model.add_agent(HEAT_OPERATOR)
    heat_operator(heat_market, dispatched, self_scheduled, model.forecast)
    offered = [block for agent in model.agents for block in agent.reserves.values()]
    power_operator(model.add_agent(POWER_OPERATOR), dispatched, self_scheduled, heat_market, offered)
    return model


def _in_canonical_order(units: Sequence[Unit]) -> list[Unit]:
    # The solver breaks leftover ties by position. Sorted by their data, units' names and order cannot matter.
    return sorted(units, key=lambda unit: (unit.table, [repr(item) for item in unit if item[0] != "name"]))


def one_operator(case: Case, self_schedulers: Sequence[str], *, write: Writer | None = None) -> MarketModel:
    """`integrated_market`, with the arguments that every design's agents take."""
    return integrated_market(case, write=write)
