"""The agents of a market design, side by side in one Pyomo model."""

from collections.abc import Iterable

import pyomo.core as pyo

from agents.agent_block import AgentBlock, Writer
from agents.block import Expression, UnitBlock
from network import Case, CaseError
from network.entry import CARRIERS, Carrier
from network.errors import suggest
from network.reserves import DIRECTIONS
from network.units import Unit

PRICE_KINDS = ("real", "forecast", "posted")
POWER_FORECAST, HEAT_FORECAST, POSTED_HEAT_PRICE = "price_forecast", "heat_price_forecast", "posted_heat_price"
_CASE_KEYS = {
    ("power", "forecast"): POWER_FORECAST,
    ("heat", "forecast"): HEAT_FORECAST,
    ("heat", "posted"): POSTED_HEAT_PRICE,
}


class MarketModel:
    """`pyomo.agent[name]` is each agent's problem; `prices` are the variables that price takers see.

    Forecasts and posted prices are variables too, so that one model serves whatever they are.
    """

    def __init__(self, case: Case, write: Writer | None = None) -> None:
        case.check_clearable()
        self.case, self._write = case, write
        self.agents: list[AgentBlock] = []
        self.pyomo = pyo.ConcreteModel()
        self.pyomo.agent = pyo.Block(pyo.Any)
        self.pyomo.price = pyo.Block(pyo.Any)
        places = [(carrier, place) for carrier in CARRIERS for place in case.places(carrier)]
        self.prices = {place: self._series(*place) for place in places}
        ways = () if case.reserve_needs is None else DIRECTIONS
        self.reserve_prices: dict[str, pyo.Var] = {way: self._series("reserve", way) for way in ways}
        self.stated: dict[str, dict[str, pyo.Var]] = {}
        """The prices known in advance that the design uses, by their key in the case and then by place."""
        self.posted: dict[tuple[Carrier, str], list[Expression]] = {}
        """The price that a unit gets for a carrier in place of the real one, which may depend on other prices."""
        self.notes: list[str] = []
        self.deciders: dict[str, list[AgentBlock]] = {}
        """Who decides each unit, in turn."""
        self.operators: dict[Carrier, AgentBlock] = {}
        """Who clears each carrier."""

    def _series(self, *index: str) -> pyo.Var:
        self.pyomo.price[index].level = pyo.Var(self.case.horizon.steps)
        return self.pyomo.price[index].level

    def add_agent(self, name: str) -> AgentBlock:
        self.agents.append(AgentBlock(name, self.pyomo.agent[name], self.case, self._write))
        return self.agents[-1]

    def prices_of(self, carrier: Carrier, kind: str) -> dict[str, pyo.Var]:
        """By place."""
        if kind not in PRICE_KINDS:
            raise CaseError(f'nobody sets a "{kind}" price; {suggest(kind, PRICE_KINDS)}')
        if kind == "real":
            return {place: self.prices[carrier, place] for place in self.case.places(carrier)}
        if (key := _CASE_KEYS.get((carrier, kind))) is None:
            raise CaseError(
                f"nobody sets a {kind} {carrier} price, since no case has one; give a number, a series or a rule"
            )
        if key not in self.stated:
            self.stated[key] = {place: self._series(key, place) for place in self.case.places(carrier)}
        return self.stated[key]

    def delivered(self) -> dict[str, UnitBlock]:
        """Each unit's real schedule, in the case's order: that of the last agent to decide on it."""
        return {unit.name: self.deciders[unit.name][-1].units[unit.name] for unit in self.case.units}

    def owner(self, unit: str, variable: str) -> AgentBlock:
        """The agent whose choice of a unit's variable is the real one."""
        return [agent for agent in self.deciders[unit] if agent.units[unit].decides(variable)][-1]


def in_canonical_order(units: Iterable[Unit]) -> list[Unit]:
    # The solver breaks leftover ties by position. Sorted by their data, units' names and order cannot matter.
    return sorted(units, key=lambda unit: (unit.table, [repr(item) for item in unit if item[0] != "name"]))
