"""An agent's problem: a Pyomo block with one objective, the units that it schedules and the balances that it clears."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import pyomo.core as pyo

from agents.block import Expression, UnitBlock
from agents.charges import write_unit
from agents.networks import Connections, connect
from agents.reserves import clear_reserves, keep_reserves, offer_reserves
from network import Case
from network.entry import Carrier
from network.fuels import Charge
from network.horizon import Horizon
from network.reserves import DIRECTIONS, ReserveNeeds
from network.units import Flexible, Unit

Writer = Callable[[Unit, tuple[Charge, ...], Horizon, UnitBlock | None, tuple[str, ...]], UnitBlock]
"""Gives the block with a unit's algebra, which it may have kept from another model."""


@dataclass(eq=False)
class AgentBlock:
    """It decides the variables declared on its block, and takes any others in its problem as given."""

    name: str
    pyomo: pyo.Block
    case: Case
    write: Writer | None = None
    units: dict[str, UnitBlock] = field(default_factory=dict)
    balances: dict[tuple[Carrier, str], pyo.Block] = field(default_factory=dict)
    networks: dict[Carrier, Connections] = field(default_factory=dict)
    reserves: dict[str, UnitBlock] = field(default_factory=dict)
    reserve_markets: dict[str, pyo.Block] = field(default_factory=dict)
    own: UnitBlock = field(init=False)
    """What the design adds to this agent: variables, constraints and perceived costs."""
    reports: dict[str, list[Expression]] = field(default_factory=dict)

    def schedule(self, unit: Unit, given: UnitBlock | None = None, anew: tuple[str, ...] = ()) -> None:
        """Put a unit's algebra into this agent's problem. Of one that is `given`, it decides only `anew`."""
        case = self.case
        if self.write is None:
            block = UnitBlock(self.pyomo.unit[unit.name], case.horizon, given, anew=anew)
            write_unit(case.operated(unit), case.charges(unit), block)
        else:
            block = self.write(case.operated(unit), case.charges(unit), case.horizon, given, anew)
        self.units[unit.name] = block

    def hold_reserve(self, unit: Flexible) -> UnitBlock:
        self.reserves[unit.name] = UnitBlock(self.pyomo.reserve[unit.name], self.case.horizon)
        offer_reserves(unit, self.units[unit.name], self.reserves[unit.name])
        return self.reserves[unit.name]

    def keep_reserve(self, unit: Flexible, held: UnitBlock) -> None:
        keep_reserves(unit, self.units[unit.name], held, UnitBlock(self.pyomo.reserve[unit.name], self.case.horizon))

    def buy_reserves(self, needs: ReserveNeeds, offers: Sequence[UnitBlock]) -> Expression:
        """Meet the requirement from the `offers`. Returns the cost of shortage and surplus."""
        for way in DIRECTIONS:
            self.reserve_markets[way] = self.pyomo.market["reserve", way]
            clear_reserves(self.reserve_markets[way], way, needs, offers, self.case.step_hours)
        return sum(market.cost for market in self.reserve_markets.values())

    def part(self, name: str) -> UnitBlock:
        """A block for one part of a network."""
        return UnitBlock(self.pyomo.part[name], self.case.horizon)

    def clear(self, carrier: Carrier, suppliers: Iterable[UnitBlock]) -> Expression:
        """Run a carrier's network and balance each of its places. Returns the cost of shortage and surplus."""
        case, units = self.case, {unit.name: unit for unit in self.case.units}
        supply: dict[str, list[UnitBlock]] = {place: [] for place in case.places(carrier)}
        for block in suppliers:
            if carrier in block.variables:
                supply[case.place_of(units[block.pyomo.index()], carrier)].append(block)
        sizes = {place: self._turnover(carrier, place, outputs) for place, outputs in supply.items()}
        turnover = sum(map(max, sizes.values()))
        self.networks[carrier] = connect(case, carrier, self.part, turnover, self.networks.get(carrier))
        outputs = {place: [block.variables[carrier] for block in blocks] for place, blocks in supply.items()}
        return sum(self._balance(carrier, place, outputs[place], sizes[place]) for place in supply)

    def _turnover(self, carrier: Carrier, place: str, supply: Sequence[UnitBlock]) -> list[float]:
        sizes = [block.reach(carrier) for block in supply]
        return [load + sum(most) for load, *most in zip(self.case.demand(carrier, place), *sizes, strict=True)]

    def _balance(
        self, carrier: Carrier, place: str, supply: Sequence[pyo.Var], turnover: Sequence[float]
    ) -> Expression:
        """The balance is in MWh with supply on the left, so that its dual is the price per MWh."""
        steps, hours = self.case.horizon.steps, self.case.step_hours
        demand, network = self.case.demand(carrier, place), self.networks[carrier]

        def out_of_reach(_: pyo.Block, t: int) -> tuple[float, float]:
            # Finite for the big-Ms, but never binding, so `shortage_price` bounds the price.
            return 0, 1 + turnover[t] + network.reach[place]

        def balance(b: pyo.Block, t: int) -> Expression:
            feeding = [*(output[t] for output in supply), *(inflow(t) for inflow in network.inflows[place])]
            return hours * (pyo.quicksum(feeding) + b.shortage[t] - b.surplus[t]) == hours * demand[t]

        market = self.balances[carrier, place] = self.pyomo.market[carrier, place]
        market.shortage = pyo.Var(steps, bounds=out_of_reach)
        market.surplus = pyo.Var(steps, bounds=out_of_reach)
        market.balance = pyo.Constraint(steps, rule=balance)
        imbalance = pyo.quicksum(market.shortage[t] + market.surplus[t] for t in steps)
        market.cost = pyo.Expression(expr=self.case.shortage_price * hours * imbalance)
        return market.cost

    def minimise(self, objective: Expression) -> None:
        self.pyomo.objective = pyo.Objective(expr=objective)

    def __post_init__(self) -> None:
        self.pyomo.unit = pyo.Block(pyo.Any)
        self.pyomo.part = pyo.Block(pyo.Any)
        self.pyomo.market = pyo.Block(pyo.Any)
        self.pyomo.reserve = pyo.Block(pyo.Any)
        self.pyomo.own = pyo.Block(pyo.Any)
        self.own = UnitBlock(self.pyomo.own[self.name], self.case.horizon)
