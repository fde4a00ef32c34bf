"""One unit, or one part of a network, inside one agent's problem."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pyomo.core as pyo

from network.horizon import Horizon
from network.schema import Values

Expression = Any
Rule = Callable[[int], Expression]
Bound = float | Sequence[float]
Weights = Mapping[str, Sequence[float]]
"""By variable, its weight in each period."""
SKIP = pyo.Constraint.Skip


@dataclass
class UnitBlock:
    """A Pyomo block that a unit's algebra is written on.

    Variables called `power` and `heat` feed the balances, in MW, and `on` is reported. With `given`, another
    agent has scheduled the unit already: only the variables in `anew` are decided again, under the same constraints.
    """

    pyomo: pyo.Block
    horizon: Horizon
    given: "UnitBlock | None" = None
    variables: dict[str, pyo.Var] = field(default_factory=dict)
    costs: dict[str, Expression] = field(default_factory=dict)
    anew: tuple[str, ...] = ("power",)

    def variable(
        self, name: str, lower: Bound, upper: Bound, *, binary: bool = False, with_power: bool = False
    ) -> pyo.Var:
        """A variable for each period. Its bounds must be finite: the big-Ms come from them.

        `with_power` marks one that follows the power, so that whoever decides the unit again decides it too.
        """
        if self.given is not None and name not in self.anew and not with_power:
            variable = self.given.variables[name]
        else:
            bounds: Any = (lower, upper)
            if isinstance(lower, Sequence) or isinstance(upper, Sequence):
                lowest, highest = (b if isinstance(b, Sequence) else self.horizon.spread(b) for b in bounds)
                bounds = dict(enumerate(zip(lowest, highest, strict=True)))
            variable = pyo.Var(self.horizon.steps, bounds=bounds, within=pyo.Binary if binary else pyo.Reals)
            self.pyomo.add_component(name, variable)
        self.variables[name] = variable
        return variable

    def decides(self, name: str) -> bool:
        """Whether it has this variable, and does not take it as given."""
        if name not in self.variables:
            return False
        return self.given is None or self.variables[name] is not self.given.variables.get(name)

    def constraint(self, name: str, rule: Rule) -> None:
        """A linear constraint for each period in which `rule` does not return `SKIP`."""
        self.pyomo.add_component(name, pyo.Constraint(self.horizon.steps, rule=lambda _, t: rule(t)))

    def total(self, rule: Rule) -> Expression:
        return pyo.quicksum(rule(t) for t in self.horizon.steps)

    def cost_per_hour(self, part: str, rule: Rule) -> None:
        """Add money per hour to a part of the unit's cost."""
        self.costs[part] = self.costs.get(part, 0) + self.horizon.step_hours * self.total(rule)

    def production_cost(self, per_hour: Rule) -> None:
        self.cost_per_hour("production", per_hour)

    def pay(self, price: Values, amount: Rule, part: str = "production") -> None:
        """Add a cost: a price per MWh, which may be a series, for an amount in MW."""
        if price != 0:
            prices = self.horizon.spread(price)
            self.cost_per_hour(part, lambda t: prices[t] * amount(t))

    @property
    def cost(self) -> Expression:
        return sum(self.costs.values())

    def reach(self, name: str) -> list[float]:
        """The largest size that a variable can have in each period."""
        return [max(-level.lb, level.ub) for level in self.variables[name].values()]

    def extremes(self, weights: Weights) -> tuple[list[float], list[float]]:
        """What a weighted sum of its variables stays between in each period."""
        terms = [(by, self.variables[name]) for name, by in weights.items()]
        ends = [[sorted((by[t] * x[t].lb, by[t] * x[t].ub)) for by, x in terms] for t in self.horizon.steps]
        return [sum(low for low, _ in now) for now in ends], [sum(top for _, top in now) for now in ends]

    def revenue(self, carrier: str, price: Any) -> Expression:
        """What the unit earns for one carrier at a price per MWh for each period."""
        if carrier not in self.variables:
            return 0
        return self.horizon.step_hours * self.total(lambda t: price[t] * self.variables[carrier][t])
