"""From what a design has stated to each agent's whole problem: balances, reserves, sales and the objective."""

from collections.abc import Iterator, Sequence

from agents.agent import Sale, Terms
from agents.agent_block import AgentBlock
from agents.block import Expression, UnitBlock
from agents.flows.network import VariableFlows
from agents.flows.products import FlowModel
from agents.model import MarketModel, in_canonical_order
from network import CaseError
from network.entry import CARRIERS, Carrier
from network.units import Flexible, Unit


def assemble(model: MarketModel, stated: Sequence[Terms], flows: FlowModel | None) -> None:
    _check_whole(model, stated)
    units = in_canonical_order(model.case.units)
    for agent in model.agents:
        agent.units = {unit.name: agent.units[unit.name] for unit in units if unit.name in agent.units}
    if flows is not None:
        operator = model.operators["heat"]
        operator.networks.update(VariableFlows(model.case, flows, operator.part).networks)
    offers, delivered = list(_reserve_offers(model, units)), model.delivered()
    for terms in stated:
        agent = terms.block
        cost = sum(block.cost for block in (*agent.units.values(), *agent.reserves.values(), agent.own))
        for carrier in _cleared_by(model, agent):
            cost += agent.clear(carrier, [delivered[unit.name] for unit in units])
        agent.minimise(cost + _reserve_trade(model, agent, offers) - _revenue(model, terms, units))


def _cleared_by(model: MarketModel, agent: AgentBlock) -> list[Carrier]:
    return [carrier for carrier in CARRIERS if model.operators[carrier] is agent]


def _reserve_offers(model: MarketModel, units: Sequence[Unit]) -> Iterator[UnitBlock]:
    """A unit's reserve is held by whoever decides its real power."""
    if model.case.reserve_needs is None:
        return
    for unit in units:
        if isinstance(unit, Flexible) and "power" in unit.carriers:
            holder, deciders = model.owner(unit.name, "power"), model.deciders[unit.name]
            yield (held := holder.hold_reserve(unit))
            for later in deciders[deciders.index(holder) + 1 :]:
                later.keep_reserve(unit, held)


def _reserve_trade(model: MarketModel, agent: AgentBlock, offers: Sequence[UnitBlock]) -> Expression:
    """Whoever clears power buys the reserves, and the others sell theirs at the real price."""
    if (needs := model.case.reserve_needs) is None:
        return 0
    if model.operators["power"] is agent:
        return agent.buy_reserves(needs, offers)
    prices = model.reserve_prices.items()
    return -sum(block.revenue(f"reserve_{way}", price) for way, price in prices for block in agent.reserves.values())


def _revenue(model: MarketModel, terms: Terms, units: Sequence[Unit]) -> Expression:
    agent, revenue, sold = terms.block, 0, set()
    for sale in terms.sales:
        for unit in units:
            block = agent.units.get(unit.name)
            chosen = sale.units is None or unit.name in sale.units
            if block is None or not block.decides(sale.carrier) or not chosen:
                continue
            if (sale.carrier, unit.name) in sold:
                raise _fault(
                    agent, f"sells the {sale.carrier} of {unit.entry} twice; give it one price, which may be a rule"
                )
            sold.add((sale.carrier, unit.name))
            price = _price(model, sale, unit)
            revenue += block.revenue(sale.carrier, price)
            if sale.price not in ("real", "forecast") and model.owner(unit.name, sale.carrier) is agent:
                model.posted[sale.carrier, unit.name] = [price[t] for t in model.case.horizon.steps]
    if agent not in model.operators.values():
        model.notes += _unsold(model, agent, sold)
    return revenue


def _price(model: MarketModel, sale: Sale, unit: Unit) -> Expression:
    if isinstance(sale.price, str):
        return model.prices_of(sale.carrier, sale.price)[model.case.place_of(unit, sale.carrier)]
    return sale.price


def _unsold(model: MarketModel, agent: AgentBlock, sold: set[tuple[Carrier, str]]) -> list[str]:
    """A price taker that sells nothing of a carrier has more likely forgotten it than meant it."""
    notes = []
    for carrier in CARRIERS:
        real = [
            name
            for name, block in agent.units.items()
            if block.decides(carrier) and model.owner(name, carrier) is agent
        ]
        if unsold := [name for name in real if (carrier, name) not in sold]:
            notes.append(f"{agent.name} does not sell the {carrier} of {unsold[0]}, so it acts as if that had no price")
    return notes


def _check_whole(model: MarketModel, stated: Sequence[Terms]) -> None:
    """Raise for what no single statement shows to be wrong."""
    if not stated:
        raise CaseError("it has no agents; add them with market.agent(name)")
    if free := [unit.entry for unit in model.case.units if unit.name not in model.deciders]:
        more = f" and {len(free) - 4} more" if len(free) > 4 else ""
        raise CaseError(f"the variables of {', '.join(free[:4])}{more} have no owner; let an agent decide them")
    for carrier in CARRIERS:
        prices = {id(level) for series in model.prices_of(carrier, "real").values() for level in series.values()}
        takers = [terms.block for terms in stated if terms.answered_prices & prices or _sells(terms, carrier, "real")]
        if (operator := model.operators.get(carrier)) is None:
            unset = f", so nobody sets the real {carrier} price that {takers[0].name} answers" if takers else ""
            raise CaseError(f'nobody clears the {carrier} balance{unset}; add clears("{carrier}") to an agent')
        if operator in takers or any(terms.block is operator and _sells(terms, carrier) for terms in stated):
            raise _fault(
                operator, f"clears {carrier} and so sets its price; it cannot also sell {carrier} or answer that price"
            )
    for agent in model.agents:
        if agent.name in model.deciders and agent not in model.deciders[agent.name]:
            raise _fault(agent, "has the name of a unit that it does not decide")


def _sells(terms: Terms, carrier: Carrier, price: str | None = None) -> bool:
    return any(sale.carrier == carrier and price in (None, sale.price) for sale in terms.sales)


def _fault(agent: AgentBlock, cause: str) -> CaseError:
    return CaseError(cause, entry=f'agent "{agent.name}"')
