"""An agent as a design states it: what it decides, clears and sells, and what it adds of its own."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyomo.core as pyo

from agents.agent_block import AgentBlock
from agents.block import SKIP, Bound, Expression, Rule, UnitBlock, Weights
from agents.model import MarketModel
from agents.terms import (
    ByPeriod,
    by_period,
    check_cost,
    check_figure,
    check_price,
    checked_constraint,
    holds_expressions,
    is_rule,
)
from network import CaseError
from network.entry import CARRIERS, Carrier
from network.errors import suggest
from network.timed import in_periods
from network.units import Fired, Unit

Units = Unit | str | Iterable[Unit | str]
_COMMON = ("power", "heat", "on")
_BURNT = ("fuel", "co2")


@dataclass(frozen=True)
class Sale:
    carrier: Carrier
    price: str | tuple[Expression, ...]
    """A kind of price, or a price for each period."""
    units: tuple[str, ...] | None


@dataclass
class Terms:
    """What an agent's objective is made from, once the whole design is known."""

    block: AgentBlock
    sales: list[Sale] = field(default_factory=list)
    answered_prices: set[int] = field(default_factory=set)
    """The prices in its own rules, by identity."""


class Agent:
    """It minimises its units' costs and what it perceives, less what it sells. All else it takes as given.

    `Market.agent` makes one. Wherever units are asked for, give one or several, or their names.
    """

    def __init__(self, model: MarketModel, terms: Terms) -> None:
        self._model, self._terms, self._block, self._case = model, terms, terms.block, model.case

    @property
    def name(self) -> str:
        return self._block.name

    @property
    def units(self) -> list[Unit]:
        """Those that it decides, in whole or in part."""
        return [unit for unit in self._case.units if unit.name in self._block.units]

    def decides(self, *units: Units) -> None:
        """Give it every variable of these units."""
        with self._stating("decides"):
            for unit in [unit for some in units for unit in self._listed(some)]:
                if earlier := self._model.deciders.get(unit.name):
                    raise CaseError(
                        f"the variables of {unit.entry} would have two owners, since {earlier[0].name} decides them; "
                        "use redecides to take some over"
                    )
                self._block.schedule(unit)
                self._model.deciders[unit.name] = [self._block]

    def redecides(self, units: Units, *variables: str) -> None:
        """Let it decide some variables again, such as "power", with the units' others given.

        The earlier agent's choice of them is then only a plan. A unit that has none of them is passed over.
        """
        with self._stating("redecides"):
            if not variables or not all(isinstance(name, str) for name in variables):
                raise CaseError('needs the names of variables after the units, such as "power"')
            planned = [(unit, self._plan(unit)) for unit in self._listed(units)]
            self._check_variables(variables, [plan for _, plan in planned])
            for unit, plan in planned:
                if anew := tuple(sorted(set(variables) & set(plan.variables))):
                    self._block.schedule(unit, plan, anew)
                    self._model.deciders[unit.name].append(self._block)

    def clears(self, *carriers: Carrier) -> None:
        """Let it run the network of "power" or "heat" and meet demand there. Its multipliers are the real prices."""
        with self._stating("clears"):
            for carrier in carriers or [None]:
                if (known := checked_carrier(carrier)) in self._model.operators:
                    raise CaseError(f"{self._model.operators[known].name} clears the {known} balance already")
                self._model.operators[known] = self._block

    def sells(self, carrier: Carrier, price: str | Bound | Rule = "real", units: Units | None = None) -> None:
        """Value its units' output, and their draw, at the "real", "forecast" or "posted" price, or at one of its own.

        That is a number, a series, or a rule that is linear in the market's prices, and the units are paid it.
        """
        with self._stating("sells"):
            checked_carrier(carrier)
            names = None if units is None else tuple(unit.name for unit in self._own(units))
            if isinstance(price, str):
                self._model.prices_of(carrier, price)
                self._terms.sales.append(Sale(carrier, price, names))
                return
            by_time, known = self._price_levels(price), self._prices()
            for level in by_time:
                self._terms.answered_prices |= check_price(level, known)
            self._terms.sales.append(Sale(carrier, tuple(by_time), names))

    def series(self, variable: str, units: Units | None = None) -> list[Expression]:
        """A variable such as "power", "heat", "on", "fuel" or "co2" in each period, summed over its units so far."""
        with self._stating("series"):
            terms = self._weighted(variable, units)
        levels = [(by, block.variables[name]) for block, weights in terms for name, by in weights.items()]
        return ByPeriod(pyo.quicksum(by[t] * level[t] for by, level in levels) for t in self._case.horizon.steps)

    def limits(self, variable: str, units: Units | None = None) -> tuple[list[float], list[float]]:
        """The least and the most that `series` can be in each period, without the limits that tie periods together."""
        with self._stating("limits"):
            terms, steps = self._weighted(variable, units), self._case.horizon.steps
        ends = [block.extremes(weights) for block, weights in terms]
        least, most = ([float(sum(end[side][t] for end in ends)) for t in steps] for side in (0, 1))
        return least, most

    def variable(self, name: str, lower: Bound, upper: Bound) -> list[Expression]:
        """A variable of its own for each period, between finite bounds: numbers or series."""
        with self._stating(f'variable "{name}"'):
            self._check_name(name)
            least, most = self._numbers(lower, "lower"), self._numbers(upper, "upper")
            if crossed := [t for t in self._case.horizon.steps if least[t] > most[t]]:
                raise CaseError(f"lower is above upper in period {crossed[0] + 1}")
            return ByPeriod(self._block.own.variable(name, least, most).values())

    def constraint(self, name: str, rule: Rule | Expression) -> None:
        """A linear constraint: `rule(t)` for each period in which that is not None, or one for the whole horizon."""
        with self._stating(f'constraint "{name}"'):
            self._check_name(name)
            own, prices = self._own_variables(), self._prices()
            rows = [checked_constraint(row, own, prices) for row in by_period(rule, self._case.horizon.periods)]
            self._block.own.constraint(name, lambda t: rows[t] if t < len(rows) else SKIP)

    def perceives_cost(self, rule: Rule) -> None:
        """Add `rule(t)`, in money per hour, to what it minimises. It stays out of the real cost and the accounts."""
        with self._stating("perceives_cost"):
            costs = self._each_period(rule)
            prices = self._prices()
            for cost in costs:
                self._terms.answered_prices |= check_cost(cost, prices)
            self._block.own.cost_per_hour("perceived", costs.__getitem__)

    def reports(self, name: str, rule: Rule) -> None:
        """Show the linear `rule(t)` in an outcome, as this agent's column of `reported[name]`."""
        with self._stating(f'reports "{name}"'):
            if not isinstance(name, str) or name in self._block.reports:
                raise CaseError("needs a name that this agent does not report yet")
            figures, prices = self._each_period(rule), self._prices()
            for figure in figures:
                check_figure(figure, prices)
            self._block.reports[name] = figures

    def __repr__(self) -> str:
        return f"<Agent {self.name}>"

    @contextmanager
    def _stating(self, what: str) -> Iterator[None]:
        try:
            yield
        except CaseError as error:
            # A fault in a unit's own algebra has its address already.
            raise error if error.entry else error.within(entry=f'agent "{self.name}"', field=what) from error.__cause__

    def _listed(self, units: Units) -> list[Unit]:
        several = [units] if isinstance(units, Unit | str) or not isinstance(units, Iterable) else list(units)
        by_name = {unit.name: unit for unit in self._case.units}
        for unit in several:
            if not isinstance(unit, Unit | str):
                raise CaseError(f"needs units or their names, not a {type(unit).__name__}")
        names = dict.fromkeys(unit if isinstance(unit, str) else unit.name for unit in several)
        return [by_name.get(name) or self._case.unit(name) for name in names]

    def _own(self, units: Units) -> list[Unit]:
        for unit in (listed := self._listed(units)):
            if unit.name not in self._block.units:
                raise CaseError(f"it does not decide {unit.entry}")
        return listed

    def _plan(self, unit: Unit) -> UnitBlock:
        if not (earlier := self._model.deciders.get(unit.name)):
            raise CaseError(f"the other variables of {unit.entry} would have no owner; let an agent decide it first")
        if unit.name in self._block.units:
            raise CaseError(f"it decides {unit.entry} already; name all its variables in one redecides")
        if self._model.agents.index(earlier[-1]) > self._model.agents.index(self._block):
            raise CaseError(f"{earlier[-1].name} decides {unit.entry} first, so make that agent first")
        return earlier[-1].units[unit.name]

    def _weighted(self, name: str, units: Units | None) -> list[tuple[UnitBlock, Weights]]:
        """The units that a series sums, each with the variables that count."""
        listed, spread = self.units if units is None else self._own(units), self._case.horizon.spread
        if name not in _BURNT:
            blocks = [self._block.units[unit.name] for unit in listed]
            self._check_variables([name], blocks)
            return [(block, {name: spread(1)}) for block in blocks if name in block.variables]
        terms: list[tuple[UnitBlock, Weights]] = []
        for unit in listed:
            if isinstance(unit, Fired) and (fuel := self._case.fuel_of(unit)):
                content = spread(fuel.co2 if name == "co2" else 1)
                weights: Weights = {of: [rate * x for x in content] for of, rate in unit.fuel_rates.items()}
                terms.append((self._block.units[unit.name], weights))
        if not self._case.fuels:
            raise CaseError(f'"{name}" needs a case whose units have a [[fuel]]')
        return terms

    @staticmethod
    def _check_variables(names: Sequence[str], blocks: Sequence[UnitBlock]) -> None:
        known = dict.fromkeys([*_COMMON, *(name for block in blocks for name in block.variables)])
        for name in names:
            if blocks and name not in known:
                raise CaseError(f'none of these units has a variable "{name}"; {suggest(str(name), known)}')

    def _check_name(self, name: str) -> None:
        if not isinstance(name, str) or not name.strip():
            raise CaseError("needs a name first")
        if hasattr(self._block.own.pyomo, name):
            raise CaseError("this name is taken; choose another")

    def _price_levels(self, price: Any) -> Sequence[Expression]:
        if is_rule(price):
            return self._each_period(price)
        if holds_expressions(price) and len(price) == self._case.horizon.periods:
            return list(price)
        return self._numbers(price, "price")

    def _numbers(self, values: Any, what: str) -> tuple[float, ...]:
        periods = self._case.horizon.periods
        try:
            values = in_periods(values, self._case.horizon)
        except CaseError as error:
            raise CaseError(f"{what} {error}") from None
        try:
            series = np.asarray(values, dtype=float)
        except (TypeError, ValueError):
            series = np.array(np.nan)
        if series.shape not in ((), (periods,)) or not np.isfinite(series).all():
            raise CaseError(f"{what} must be a finite number, or one for each of the {periods} periods")
        return tuple(np.broadcast_to(series, periods).tolist())

    def _each_period(self, rule: Any) -> list[Expression]:
        if not is_rule(rule):
            raise CaseError("needs a function of the period, such as lambda t: 5 * power[t]")
        return by_period(rule, self._case.horizon.periods)

    def _own_variables(self) -> set[int]:
        blocks = [*self._block.units.values(), self._block.own]
        decided = (block.variables[name] for block in blocks for name in block.variables if block.decides(name))
        return {id(level) for levels in decided for level in levels.values()}

    def _prices(self) -> set[int]:
        stated = (series for by_place in self._model.stated.values() for series in by_place.values())
        return {id(level) for series in (*self._model.prices.values(), *stated) for level in series.values()}


def checked_carrier(carrier: Any) -> Carrier:
    for known in CARRIERS:
        if carrier == known:
            return known
    raise CaseError(f'needs "power" or "heat", not {carrier!r}')
