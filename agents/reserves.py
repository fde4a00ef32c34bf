"""Reserves as products. What a unit can hold is read off its own algebra, with its heat and commitment as they are.

Symbols: p power in MW, h the step in hours.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import pyomo.core as pyo
from pyomo.core.expr import identify_variables
from pyomo.repn import generate_standard_repn

from agents.block import SKIP, Bound, Expression, UnitBlock
from agents.units import algebra
from network.reserves import DIRECTIONS, Direction, ReserveNeeds
from network.units import Battery, Flexible


def offer_reserves(unit: Flexible, scheduled: UnitBlock, block: UnitBlock) -> None:
    """Write `reserve_up` and `reserve_down` on `block`: how far the power of `scheduled` can move in each period."""
    p, steps = scheduled.variables["power"], block.horizon.steps
    limits = [] if isinstance(unit, Battery) else list(_limits(unit, scheduled))
    # An equation ties the power to something that stays, such as heat.
    tied = {t for limit in limits if limit.equation for t in limit.weights}
    up, down = (
        block.variable(f"reserve_{way}", 0, [0.0 if t in tied else min(most, p[t].ub - p[t].lb) for t in steps])
        for way, most in zip(DIRECTIONS, unit.reserve_limits, strict=True)
    )
    block.pay(unit.reserve_cost, lambda t: up[t] + down[t], "reserve")
    block.constraint("headroom", lambda t: SKIP if t in tied else p[t] + up[t] <= p[t].ub)
    block.constraint("footroom", lambda t: SKIP if t in tied else p[t] - down[t] >= p[t].lb)
    if isinstance(unit, Battery):
        _within_energy(unit, scheduled.variables["level"], block)

    _within_limits(limits, tied, up, down, block)


def keep_reserves(unit: Flexible, scheduled: UnitBlock, held: UnitBlock, block: UnitBlock) -> None:
    """Whoever decides a unit again must leave room for the reserve that it has `held` since."""
    limits = [] if isinstance(unit, Battery) else list(_limits(unit, scheduled))
    tied = {t for limit in limits if limit.equation for t in limit.weights}
    own = {
        id(level)
        for name, levels in scheduled.variables.items()
        if scheduled.decides(name)
        for level in levels.values()
    }
    movable = [limit for limit in limits if own & set(map(id, identify_variables(limit.excess)))]
    _within_limits(movable, tied, held.variables["reserve_up"], held.variables["reserve_down"], block)


def _within_limits(limits: "Sequence[_Limit]", tied: set[int], up: pyo.Var, down: pyo.Var, block: UnitBlock) -> None:
    # A ramp has two periods in it. It must allow a call in either, and so the way there and the way back.
    rows: dict[str, dict[int, Expression]] = {}
    for limit in limits:
        for t, weight in limit.weights.items():
            if t not in tied:
                called = weight * up[t] if weight > 0 else -weight * down[t]
                name = f"{limit.name}_with_reserve" + ("" if t == limit.period else f"_{abs(limit.period - t)}_before")
                rows.setdefault(name, {})[limit.period] = limit.excess + called <= 0
    for name, by_period in rows.items():
        block.constraint(name, lambda t, by_period=by_period: by_period.get(t, SKIP))  # type: ignore[misc]


def clear_reserves(
    market: pyo.Block, way: Direction, needs: ReserveNeeds, offers: Sequence[UnitBlock], hours: float
) -> None:
    """Balance one direction, in MWh so that its dual is the price. A shortage or surplus has its price."""
    needed, held = needs[way], [block.variables[f"reserve_{way}"] for block in offers]
    steps = range(len(needed))

    def out_of_reach(_: pyo.Block, t: int) -> tuple[float, float]:
        return 0, 1 + needed[t] + sum(reserve[t].ub for reserve in held)

    def balance(b: pyo.Block, t: int) -> Expression:
        return (
            hours * (pyo.quicksum(reserve[t] for reserve in held) + b.shortage[t] - b.surplus[t]) == hours * needed[t]
        )

    market.shortage, market.surplus = pyo.Var(steps, bounds=out_of_reach), pyo.Var(steps, bounds=out_of_reach)
    market.balance = pyo.Constraint(steps, rule=balance)
    imbalance = pyo.quicksum(market.shortage[t] + market.surplus[t] for t in steps)
    market.cost = pyo.Expression(expr=needs.shortage_price * hours * imbalance)


def _within_energy(battery: Battery, level: pyo.Var, block: UnitBlock) -> None:
    """called[t] >= kept called[t-1] + h reserve[t] / discharge_efficiency, and the level leaves room for it."""
    hours = block.horizon.step_hours
    least, most = battery.without_target().level_limits(block.horizon)

    def called(way: Direction) -> pyo.Var:
        energy, reserve = block.variable(f"called_{way}", 0, battery.capacity), block.variables[f"reserve_{way}"]

        def adds_up(t: int) -> Expression:
            before = battery.kept(hours) * energy[t - 1] if t else 0
            return energy[t] >= before + hours / battery.discharge_efficiency * reserve[t]

        block.constraint(f"calls_{way}", adds_up)
        return energy

    drawn, added = called("up"), called("down")
    block.constraint("energy_for_reserve", lambda t: level[t] - drawn[t] >= least[t])
    block.constraint("room_for_reserve", lambda t: level[t] + added[t] <= most[t])


@dataclass(frozen=True)
class _Limit:
    """`excess` <= 0, in which the power of some periods has these `weights`."""

    name: str
    period: int
    excess: Expression
    weights: dict[int, float]
    equation: bool


@dataclass
class _Reading(UnitBlock):
    """Takes a unit's algebra down once more, on the variables that it has already."""

    followers: set[int] = field(default_factory=set)
    """Variables that follow the power, such as a cost curve's. Their rows limit nothing."""

    def variable(
        self, name: str, lower: Bound, upper: Bound, *, binary: bool = False, with_power: bool = False
    ) -> pyo.Var:
        assert self.given is not None
        variable = self.variables[name] = self.given.variables[name]
        if with_power or name == "export":
            self.followers |= set(map(id, variable.values()))
        return variable


def _limits(unit: Flexible, scheduled: UnitBlock) -> Iterator[_Limit]:
    reading = _Reading(pyo.ConcreteModel(), scheduled.horizon, scheduled)
    algebra(unit, reading)
    period_of = {id(power): t for t, power in scheduled.variables["power"].items()}
    for row in reading.pyomo.component_data_objects(pyo.Constraint, active=True):
        lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
        terms: Any = generate_standard_repn(body, quadratic=False)
        weights = dict(zip(map(id, terms.linear_vars), terms.linear_coefs, strict=True))
        on_power = {period_of[key]: weight for key, weight in weights.items() if key in period_of and weight}
        if not on_power or reading.followers & set(weights):
            continue
        name, period = row.parent_component().local_name, row.index() if row.index() in period_of.values() else 0
        for sign, bound, side in ((1, upper, ""), (-1, lower, "_below" if upper is not None else "")):
            if bound is not None and math.isfinite(bound):
                signed = {t: sign * weight for t, weight in on_power.items()}
                yield _Limit(name + side, period, sign * (body - bound), signed, lower == upper)
