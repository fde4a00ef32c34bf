"""Each unit's algebra, written once. Every design, the KKT system and the certificate derive from it.

Symbols: p power and q heat in MW, u commitment, v start-up, h the step in hours.
"""

from functools import singledispatch

import pyomo.environ as pyo

from agents.block import SKIP, Expression, UnitBlock
from network.units import CHP, Boiler, Committed, Generator, HeatPump, Unit, Wind


@singledispatch
def algebra(unit: Unit, block: UnitBlock) -> None:
    """Write a unit's variables, constraints and costs on `block`."""
    raise NotImplementedError(f"no algebra is registered for {type(unit).__name__}")


@algebra.register
def chp(unit: CHP, block: UnitBlock) -> None:
    """0 <= q <= heat_max,  p >= min_power_per_heat q,  fuel_min u <= fuel <= fuel_max u."""
    p = block.variable("power", 0, unit.power_range[1])
    q = block.variable("heat", 0, unit.heat_max)
    u = commitment(unit, block, p)

    def fuel(t: int) -> Expression:
        return unit.fuel_per_power * p[t] + unit.fuel_per_heat * q[t]

    block.constraint("back_pressure", lambda t: p[t] >= unit.min_power_per_heat * q[t])
    block.constraint("fuel_min", lambda t: fuel(t) >= unit.fuel_min * u[t] if unit.fuel_min else SKIP)
    block.constraint("fuel_max", lambda t: fuel(t) <= unit.fuel_max * u[t])
    block.production_cost(lambda t: unit.fuel_price * fuel(t))


@algebra.register
def generator(unit: Generator, block: UnitBlock) -> None:
    """power_min u <= p <= power_max u."""
    p = block.variable("power", 0, unit.power_max)
    u = commitment(unit, block, p)
    block.constraint("power_min", lambda t: p[t] >= unit.power_min * u[t] if unit.power_min else SKIP)
    block.constraint("power_max", lambda t: p[t] <= unit.power_max * u[t])
    block.production_cost(lambda t: unit.marginal_cost * p[t])


@algebra.register
def wind(unit: Wind, block: UnitBlock) -> None:
    """0 <= p <= available."""
    block.variable("power", 0, block.horizon.spread(unit.available))


@algebra.register
def heat_pump(unit: HeatPump, block: UnitBlock) -> None:
    """0 <= q <= heat_max,  q = -cop p."""
    p = block.variable("power", -unit.heat_max / unit.cop, 0)
    q = block.variable("heat", 0, unit.heat_max)
    block.constraint("conversion", lambda t: q[t] == -unit.cop * p[t])


@algebra.register
def boiler(unit: Boiler, block: UnitBlock) -> None:
    """0 <= q <= heat_max."""
    q = block.variable("heat", 0, unit.heat_max)
    block.production_cost(lambda t: unit.marginal_cost * q[t])


def commitment(unit: Committed, block: UnitBlock, p: pyo.Var) -> pyo.Var:
    """v[t] >= u[t] - u[t-1],  -ramp h u[t-1] <= p[t] - p[t-1] <= ramp h u[t]. Returns u."""
    # The ramps imply this bound, but through a chain that multiplies rounding errors in every period.
    u = block.variable("on", 0, 0 if unit.stays_off(block.horizon.step_hours) else 1, binary=True)

    def was_on(t: int) -> Expression:
        return u[t - 1] if t else float(unit.starts_on)

    def rise(t: int) -> Expression:
        return p[t] - (p[t - 1] if t else unit.initial_power)

    if unit.startup_cost:
        v = block.variable("start", 0, 1)
        block.constraint("startup", lambda t: v[t] >= u[t] - was_on(t))
        block.costs["startup"] = unit.startup_cost * block.total(lambda t: v[t])
    if unit.ramp is not None:
        reach = unit.ramp * block.horizon.step_hours
        first = 1 if unit.initial_power is None else 0
        block.constraint("ramp_up", lambda t: rise(t) <= reach * u[t] if t >= first else SKIP)
        block.constraint("ramp_down", lambda t: -rise(t) <= reach * was_on(t) if t >= first else SKIP)
    return u
