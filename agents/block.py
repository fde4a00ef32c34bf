"""One unit inside one agent's problem."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import pyomo.environ as pyo

from network.horizon import Horizon

Expression = Any
Rule = Callable[[int], Expression]
SKIP = pyo.Constraint.Skip


@dataclass
class UnitBlock:
    """A Pyomo block that a unit's algebra is written on.

    Variables called `power` and `heat` feed the balances, in MW, and `on` is reported. With `given`, another
    agent has scheduled the unit already: only its power is decided anew, under the same constraints.
    """

    pyomo: pyo.Block
    horizon: Horizon
    given: "UnitBlock | None" = None
    variables: dict[str, pyo.Var] = field(default_factory=dict)
    costs: dict[str, Expression] = field(default_factory=dict)

    def variable(self, name: str, lower: float, upper: float | Sequence[float], *, binary: bool = False) -> pyo.Var:
        """A variable for each period. Its bounds must be finite: the big-Ms come from them."""
        if self.given is not None and name != "power":
            variable = self.given.variables[name]
        else:
            bounds = (lambda _, t: (lower, upper[t])) if isinstance(upper, Sequence) else (lower, upper)
            variable = pyo.Var(self.horizon.steps, bounds=bounds, within=pyo.Binary if binary else pyo.Reals)
            self.pyomo.add_component(name, variable)
        self.variables[name] = variable
        return variable

    def constraint(self, name: str, rule: Rule) -> None:
        """A linear constraint for each period in which `rule` does not return `SKIP`."""
        self.pyomo.add_component(name, pyo.Constraint(self.horizon.steps, rule=lambda _, t: rule(t)))

    def total(self, rule: Rule) -> Expression:
        return pyo.quicksum(rule(t) for t in self.horizon.steps)

    def production_cost(self, per_hour: Rule) -> None:
        self.costs["production"] = self.horizon.step_hours * self.total(per_hour)

    @property
    def cost(self) -> Expression:
        return sum(self.costs.values())

    def revenue(self, carrier: str, price: Any) -> Expression:
        """What the unit earns for one carrier at a price per MWh for each period."""
        if carrier not in self.variables:
            return 0
        return self.horizon.step_hours * self.total(lambda t: price[t] * self.variables[carrier][t])
