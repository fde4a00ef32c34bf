"""Products of a flow and a temperature or pressure, made linear."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pyomo.core as pyo

from agents.block import Rule, UnitBlock

Box = tuple[Sequence[float], Sequence[float]]
"""The least and the most in each period."""


@dataclass(frozen=True)
class FlowModel:
    """Which linear model stands for the pipes. It is exact wherever a flow's range is one value."""

    ranges: Mapping[str, Box]
    """kg/s by pipe."""
    steady: bool
    """Whether water passes without delay. Only then are pressures and pumps modelled."""
    tight: bool = False
    """Whether to add what the envelopes forget: that energy is conserved. This also makes the bound rigorous."""
    around: Mapping[tuple[str, str], Sequence[float]] | None = None
    """Variables' values by owner and name. With them, products are their tangents there and not their envelopes."""


@dataclass(frozen=True)
class Factor:
    at: Rule
    lower: Sequence[float]
    upper: Sequence[float]


def factor(model: FlowModel, block: UnitBlock, name: str, lower: Sequence[float], upper: Sequence[float]) -> Factor:
    variable = block.variable(name, list(lower), list(upper))
    if model.around is not None:
        for t, value in enumerate(model.around[block.pyomo.index(), name]):
            variable[t].set_value(value, skip_validation=True)
    return Factor(variable.__getitem__, lower, upper)


def product(model: FlowModel, block: UnitBlock, name: str, x: Factor, y: Factor) -> Rule:
    """x y: exact if x is fixed, else its tangent plane, or else a variable within McCormick's four planes."""
    if list(x.lower) == list(x.upper):
        return lambda t: x.lower[t] * y.at(t)

    def plane(t: int, x0: float, y0: float) -> pyo.Expression:
        return x0 * y.at(t) + y0 * x.at(t) - x0 * y0

    if model.around is not None:
        return lambda t: plane(t, pyo.value(x.at(t)), pyo.value(y.at(t)))
    corners = [[a[t] * b[t] for a in (x.lower, x.upper) for b in (y.lower, y.upper)] for t in block.horizon.steps]
    z = block.variable(name, list(map(min, corners)), list(map(max, corners)))
    block.constraint(f"{name}_1", lambda t: z[t] >= plane(t, x.lower[t], y.lower[t]))
    block.constraint(f"{name}_2", lambda t: z[t] >= plane(t, x.upper[t], y.upper[t]))
    block.constraint(f"{name}_3", lambda t: z[t] <= plane(t, x.lower[t], y.upper[t]))
    block.constraint(f"{name}_4", lambda t: z[t] <= plane(t, x.upper[t], y.lower[t]))
    return lambda t: z[t]
