"""Each unit's algebra, written once. Every design, the KKT system and the certificate derive from it.

Symbols: p power and q heat in MW, u commitment, h the step in hours.
"""

from collections.abc import Iterable, Sequence
from functools import singledispatch
from typing import Any

import pyomo.core as pyo

from agents.block import SKIP, Expression, Rule, UnitBlock
from agents.commitment import commitment, heat_commitment
from network.units import (
    CHP,
    BackPressureCHP,
    Boiler,
    CornerCHP,
    FlexibleLoad,
    Generator,
    PowerToHeat,
    Renewable,
    Store,
    Trade,
    Unit,
)
from network.units.base import Fired
from network.units.chps import Cogenerator
from network.units.heat_plants import HeatSource


@singledispatch
def algebra(unit: Unit, block: UnitBlock) -> None:
    """Write a unit's variables, constraints and costs on `block`. Add a kind of unit with `algebra.register`."""
    raise NotImplementedError(f"no algebra is registered for {type(unit).__name__}")


@algebra.register
def chp(unit: CHP, block: UnitBlock) -> None:
    """0 <= q <= heat_max,  p >= min_power_per_heat q + power_min u,  fuel_min u <= fuel <= fuel_max u."""
    most = unit.power_range[1]
    p = block.variable("power", 0, most)
    q = block.variable("heat", 0, unit.heat_max)

    def fuel(t: int) -> Expression:
        return _fuel(unit, block, t)

    u = commitment(unit, block, p, lambda t: (1 / unit.fuel_per_power) * fuel(t))
    least = (lambda t: unit.power_min * u[t]) if unit.power_min else (lambda t: 0)
    block.constraint("back_pressure", lambda t: p[t] >= unit.min_power_per_heat * q[t] + least(t))
    if unit.fuel_min:
        block.constraint("fuel_min", lambda t: fuel(t) >= unit.fuel_min * u[t])
    block.constraint("fuel_max", lambda t: fuel(t) <= unit.fuel_max * u[t])
    if unit.power_max is not None:
        block.constraint("power_max", lambda t: p[t] <= most * u[t])
    block.pay(unit.fuel_price or 0.0, fuel)
    _output_costs(unit, block, p, q)


@algebra.register
def back_pressure_chp(unit: BackPressureCHP, block: UnitBlock) -> None:
    """heat_min u <= q <= heat_max u,  p = power_per_heat q,  fuel = (p + q) / efficiency."""
    p = block.variable("power", 0, unit.power_range[1])
    q = block.variable("heat", 0, unit.most_heat)
    if unit.bypass_max:
        _with_bypass(unit, block, p, q)
    else:
        _while_on(block, "heat", commitment(unit, block, p), unit.heat_min, unit.heat_max)
        block.constraint("back_pressure", lambda t: p[t] == unit.power_per_heat * q[t])
    block.pay(unit.fuel_price or 0.0, lambda t: _fuel(unit, block, t))
    _output_costs(unit, block, p, q)


def _with_bypass(unit: BackPressureCHP, block: UnitBlock, p: pyo.Var, q: pyo.Var) -> None:
    """r (q - bypass_max u) <= p <= r q. The limits hold for the steam p + q, as the power that it could make."""
    ratio, (least, most) = unit.power_per_heat, unit.output_range
    share = block.horizon.spread(unit.availability)

    def steam(t: int) -> Expression:
        return ratio / (1 + ratio) * (p[t] + q[t])

    scaled, u = commitment(unit, block, p, steam), block.variables["on"]
    block.constraint("steam_min", lambda t: steam(t) >= least * scaled[t] if least else SKIP)
    block.constraint("steam_max", lambda t: steam(t) <= share[t] * most * u[t])
    block.constraint("back_pressure", lambda t: p[t] <= ratio * q[t])
    block.constraint("bypass_max", lambda t: p[t] >= ratio * (q[t] - unit.bypass_max * u[t]))


@algebra.register
def corner_chp(unit: CornerCHP, block: UnitBlock) -> None:
    """(q, p) lies in u times the polygon of the corners."""
    p = block.variable("power", 0, unit.power_range[1])
    q = block.variable("heat", 0, unit.heat_range[1])
    u = commitment(unit, block, p)
    _while_on(block, "power", u, *unit.power_range)
    _while_on(block, "heat", u, *unit.heat_range)

    def inside(a: float, b: float, c: float) -> Rule:
        return lambda t: a * q[t] + b * p[t] <= c * u[t]

    for number, (a, b, c) in enumerate(unit.edges(), 1):
        if a and b:
            block.constraint(f"region_{number}", inside(a, b, c))
    _output_costs(unit, block, p, q)


@algebra.register
def generator(unit: Generator, block: UnitBlock) -> None:
    """power_min u <= p <= power_max u."""
    p = block.variable("power", 0, unit.power_max)
    _while_on(block, "power", commitment(unit, block, p), unit.power_min, unit.power_max)
    block.pay(unit.marginal_cost, p.__getitem__)


@algebra.register
def renewable(unit: Renewable, block: UnitBlock) -> None:
    """0 <= p <= available."""
    block.pay(unit.marginal_cost, block.variable("power", 0, unit.available).__getitem__)


@algebra.register
def heat_source(unit: HeatSource, block: UnitBlock) -> None:
    """0 <= q <= available, or q = available if it must run."""
    q = block.variable("heat", unit.available if unit.must_run else 0, unit.available)
    block.pay(unit.marginal_cost, q.__getitem__)


@algebra.register
def flexible_load(unit: FlexibleLoad, block: UnitBlock) -> None:
    """output = unserved - demand, and what is unserved costs its value."""
    demand = block.horizon.spread(unit.demand)
    output = block.variable(unit.carrier, [-most for most in demand], 0)
    unserved = block.variable("unserved", 0, demand, with_power=unit.carrier == "power")
    block.constraint("served", lambda t: output[t] == unserved[t] - demand[t])
    block.pay(unit.value, unserved.__getitem__, "forgone_value")


@algebra.register
def power_to_heat(unit: PowerToHeat, block: UnitBlock) -> None:
    """heat_min <= q <= heat_max,  q = -cop p."""
    (least, most), cop = unit.heat_limits(block.horizon), block.horizon.spread(unit.heat_per_power)
    p = block.variable("power", [-unit.heat_max / ratio for ratio in cop], 0)
    q = block.variable("heat", least, most)
    if unit.committable:
        heat_commitment(unit, block, q)
    block.constraint("conversion", lambda t: q[t] == -cop[t] * p[t])
    block.pay(unit.heat_cost, q.__getitem__)


@algebra.register
def boiler(unit: Boiler, block: UnitBlock) -> None:
    """heat_min <= q <= heat_max."""
    q = block.variable("heat", *unit.heat_limits(block.horizon))
    if unit.committable:
        heat_commitment(unit, block, q)
    block.pay(unit.marginal_cost, q.__getitem__)


@algebra.register
def trade(unit: Trade, block: UnitBlock) -> None:
    """-export_max <= p <= import_max. Exports earn the price, less any spread."""
    horizon = block.horizon
    p = block.variable("power", [-limit for limit in horizon.spread(unit.export_max)], unit.import_max)
    block.pay(unit.prices(horizon), p.__getitem__, "trade")
    if unit.export_price is not None:
        sold = block.variable("export", 0, unit.export_max)
        block.constraint("exported", lambda t: sold[t] >= -p[t])
        spread = zip(unit.prices(horizon), horizon.spread(unit.export_price), strict=True)
        block.pay(tuple(paid - earned for paid, earned in spread), sold.__getitem__, "trade")


@algebra.register
def store(unit: Store, block: UnitBlock) -> None:
    """level[t] = kept level[t-1] + h (charge_efficiency charge - discharge / discharge_efficiency)."""
    hours = block.horizon.step_hours
    output = block.variable(unit.carriers[0], *unit.output_limits(block.horizon))
    level = block.variable("level", *unit.level_limits(block.horizon))
    lossless = unit.charge_efficiency == unit.discharge_efficiency == 1 and unit.marginal_cost == 0
    if not lossless:
        charge, discharge = (
            block.variable("charge", 0, unit.charge_max),
            block.variable("discharge", 0, unit.most_output),
        )
        block.constraint("output", lambda t: output[t] == discharge[t] - charge[t])
        block.pay(unit.marginal_cost, discharge.__getitem__)
    first = level[block.horizon.periods - 1] if unit.cyclic else unit.first_level

    def filling(t: int) -> Expression:
        gain = -output[t] if lossless else unit.charge_efficiency * charge[t] - discharge[t] / unit.discharge_efficiency
        return level[t] == unit.kept(hours) * (level[t - 1] if t else first) + hours * gain

    block.constraint("filling", filling)


def _fuel(unit: Fired, block: UnitBlock, t: int) -> Expression:
    return sum(rate * block.variables[carrier][t] for carrier, rate in unit.fuel_rates.items())


def _while_on(block: UnitBlock, name: str, u: Sequence[Expression], least: float, most: float) -> None:
    output = block.variables[name]
    block.constraint(f"{name}_min", lambda t: output[t] >= least * u[t] if least else SKIP)
    block.constraint(f"{name}_max", lambda t: output[t] <= most * u[t])


def _output_costs(unit: Cogenerator, block: UnitBlock, p: pyo.Var, q: pyo.Var) -> None:
    block.pay(unit.power_cost, p.__getitem__)
    block.pay(unit.heat_cost, q.__getitem__)


def algebras(units: Iterable[Unit]) -> dict[type, Any]:
    """The algebra that is registered now for each of these kinds of unit."""
    return {type(unit): algebra.dispatch(type(unit)) for unit in units}
