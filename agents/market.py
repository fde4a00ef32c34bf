"""What a design is written on: a case, and the agents that the design adds to it."""

from collections.abc import Callable, Collection

from agents.agent import Agent, Terms, checked_carrier
from agents.agent_block import Writer
from agents.assembly import assemble
from agents.block import Expression
from agents.flows.products import FlowModel
from agents.model import MarketModel, in_canonical_order
from agents.terms import ByPeriod, refusing_values
from network import Case, CaseError
from network.entry import Carrier
from network.errors import suggest
from network.units import Unit


class Market:
    """A design is a function that gets one of these, and adds its agents."""

    def __init__(self, model: MarketModel, self_schedulers: Collection[str], terms: list[Terms]) -> None:
        self._model, self._self_schedulers, self._terms = model, self_schedulers, terms
        self._units = in_canonical_order(model.case.units)

    @property
    def case(self) -> Case:
        """The case to clear. In a roll it is one day, with any look-ahead."""
        return self._model.case

    @property
    def self_schedulers(self) -> dict[str, list[Unit]]:
        """The units that are chosen to schedule themselves and are still undecided, each with its tanks."""
        free = self.undecided()
        chosen = [unit.name for unit in free if unit.name in self._self_schedulers]
        names = {unit.name for unit in free}
        return {name: [unit for unit in self.case.holdings(name) if unit.name in names] for name in chosen}

    def undecided(self, carrier: Carrier | None = None) -> list[Unit]:
        """The units that no agent decides yet: all, or those that make or draw "power" or "heat"."""
        free = [unit for unit in self._units if unit.name not in self._model.deciders]
        return free if carrier is None else [unit for unit in free if checked_carrier(carrier) in unit.carriers]

    def agent(self, name: str) -> Agent:
        """Add an agent. Results know it by this name."""
        if not isinstance(name, str) or not name.strip():
            raise CaseError(f"an agent's name must be text, not {name!r}")
        if any(agent.name == name for agent in self._model.agents):
            raise CaseError(f'two agents are called "{name}"')
        self._terms.append(Terms(self._model.add_agent(name)))
        return Agent(self._model, self._terms[-1])

    def price(self, carrier: Carrier, place: Unit | str | None = None, kind: str = "real") -> list[Expression]:
        """The "real", "forecast" or "posted" price in each period at a unit or a place, for use in an agent's rules."""
        by_place = self._model.prices_of(checked_carrier(carrier), kind)
        if place is None and len(by_place) > 1:
            raise CaseError(f"the case has {len(by_place)} {carrier} prices; name a unit or a place")
        if place is None:
            return ByPeriod(next(iter(by_place.values())).values())
        if isinstance(place, str) and place in by_place:
            return ByPeriod(by_place[place].values())
        units = {unit.name: unit for unit in self._units}
        if (name := place.name if isinstance(place, Unit) else str(place)) not in units:
            raise CaseError(f'nobody sets a {carrier} price at "{name}"; {suggest(name, [*by_place, *units])}')
        return ByPeriod(by_place[self.case.place_of(units[name], carrier)].values())


Rules = Callable[[Market], object]
"""A design's agents, as the function that adds them."""


def model_of(
    rules: Rules,
    case: Case,
    self_schedulers: Collection[str] = (),
    flows: FlowModel | None = None,
    *,
    write: Writer | None = None,
) -> MarketModel:
    """Every agent's whole problem. With `flows`, whoever clears heat chooses the flows of water too."""
    model, terms = MarketModel(case, write), list[Terms]()
    with refusing_values():
        rules(Market(model, self_schedulers, terms))
    assemble(model, terms, flows)
    return model
