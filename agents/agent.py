"""An agent: a Pyomo block with one objective, the units that it schedules and the balances that it clears."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import pyomo.environ as pyo

from agents.block import Expression, UnitBlock
from agents.units import algebra
from network import Case
from network.entry import SYSTEM, Carrier
from network.units import Unit


@dataclass
class Agent:
    """It decides the variables declared on its block, and takes any others in its problem as given."""

    name: str
    pyomo: pyo.Block
    case: Case
    units: dict[str, UnitBlock] = field(default_factory=dict)
    balances: dict[tuple[Carrier, str], pyo.Block] = field(default_factory=dict)

    def schedule(self, unit: Unit, given: UnitBlock | None = None) -> UnitBlock:
        """Put a unit's algebra into this agent's problem."""
        block = UnitBlock(self.pyomo.unit[unit.name], self.case.horizon, given)
        algebra(unit, block)
        self.units[unit.name] = block
        return block

    def clear(self, carrier: Carrier, suppliers: Iterable[UnitBlock]) -> Expression:
        """Balance a carrier in every period, and return the cost of shortage and surplus.

        The balance is in MWh with supply on the left, so that its dual is the price per MWh.
        """
        steps, hours = self.case.horizon.steps, self.case.step_hours
        demand = self.case.demand(carrier)
        supply = [block.variables[carrier] for block in suppliers if carrier in block.variables]

        def out_of_reach(_: pyo.Block, t: int) -> tuple[float, float]:
            # Finite for the big-Ms, but never binding, so `shortage_price` bounds the price.
            return 0, 1 + demand[t] + sum(max(-output[t].lb, output[t].ub) for output in supply)

        def balance(b: pyo.Block, t: int) -> Expression:
            served = pyo.quicksum(output[t] for output in supply) + b.shortage[t] - b.surplus[t]
            return hours * served == hours * demand[t]

        market = self.balances[carrier, SYSTEM] = self.pyomo.market[carrier, SYSTEM]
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
        self.pyomo.market = pyo.Block(pyo.Any)
