"""A unit's operating region, traced from its algebra."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
import pyomo.core as pyo

from agents.block import UnitBlock
from agents.units import algebra
from market.programs.compiler import Columns, constraints_of, variables_of
from market.programs.program import Indices, Program, Vector, scatter
from market.programs.solver import Simplex, solve
from network import Case, CaseError
from network.horizon import Horizon
from network.units import Unit

_AXES = ("heat", "power")
_TOLERANCE = 1e-7


def operating_region(case: Case, name: str) -> pd.DataFrame:
    """The corners, anticlockwise, of the `heat` and `power` in MW that a unit can make while fully on.

    Limits that link periods, such as ramps, are left out. Where the region changes with the period, this is the convex
    hull of them all. A line has two corners, and a unit that can never be on has none.
    """
    unit = case.unit(name)
    if not set(_AXES) <= set(unit.carriers):
        raise CaseError(f"{unit.entry} has no operating region: it does not have both power and heat")
    program, outputs = _switched_on(*_separate_periods(unit, case.horizon))
    simplex = Simplex(program)

    def furthest(direction: Vector) -> Vector:
        # The periods are independent, so one LP finds the furthest point of each.
        simplex.set_cost(scatter(len(program.cost), outputs.ravel(), np.tile(-direction, len(outputs))))
        points = simplex.solve().x[outputs]
        return np.array(points[np.argmax(points @ direction)])

    return pd.DataFrame(_corners(furthest) if len(outputs) else [], columns=list(_AXES), dtype=float) + 0.0


def _separate_periods(unit: Unit, horizon: Horizon) -> tuple[Program, Indices, Indices]:
    """The limits that hold within single periods, each period's columns of heat and power, and those of `on`."""
    # One more period in front takes the limits that the initial state sets, and is then left out.
    longer = {field: (values[0], *values) for field, values in unit.series() if isinstance(values, tuple)}
    block = UnitBlock(pyo.ConcreteModel(), horizon.part(-1, horizon.periods + 1))
    algebra(unit.replace(**longer), block)
    columns = Columns(variables_of(block.pyomo))
    whole = columns.program(constraints_of(block.pyomo), np.zeros(len(columns)))

    def of(name: str) -> Indices:
        return columns.of(block.variables[name][t + 1] for t in horizon.steps if name in block.variables)

    period, on = np.array([variable.index() for variable in columns.variables]), of("on")
    is_on = scatter(len(columns), on, np.ones(len(on))) > 0
    terms = np.split(whole.matrix.indices, whole.matrix.indptr[1:-1])
    kept = [row for row, at in enumerate(terms) if not is_on[at].all() and 0 < period[at].min() == period[at].max()]
    program = whole.part(np.array(kept, dtype=np.intp), np.arange(len(columns)), np.zeros(len(columns)))
    # The initial state may also pin the commitment through its bounds.
    free = replace(program, lower=np.where(is_on, 0.0, program.lower), upper=np.where(is_on, 1.0, program.upper))
    return free, np.column_stack([of(name) for name in _AXES]), on


def _switched_on(program: Program, outputs: Indices, on: Indices) -> tuple[Program, Indices]:
    """The unit held on, and its outputs, in the periods in which it can be."""
    if not on.size:
        return program, outputs
    able = solve(program.with_cost(scatter(len(program.cost), on, -np.ones(len(on))))).x[on] > 1 - _TOLERANCE
    return program.fixing(on[able], np.ones(able.sum())), outputs[able]


def _corners(furthest: Callable[[Vector], Vector]) -> list[Vector]:
    """The polygon whose furthest point in any direction is known: push each side outwards until none gives."""
    extremes = np.array([furthest(np.array(way)) for way in ((-1.0, 0.0), (1.0, 0.0), (0.0, -1.0), (0.0, 1.0))])
    slack = _TOLERANCE * max(1.0, float(np.abs(extremes).max()))
    first, last = max(extremes[:2], extremes[2:], key=lambda pair: float(np.linalg.norm(pair[1] - pair[0])))
    if np.linalg.norm(last - first) <= slack:
        return [first]

    def outwards(start: Vector, end: Vector) -> Vector:
        across, up = (end - start) / np.linalg.norm(end - start)
        return np.array([up, -across])

    def side(start: Vector, end: Vector) -> list[Vector]:
        point = furthest(normal := outwards(start, end))
        return [*side(start, point), *side(point, end)] if (point - start) @ normal > slack else [start]

    ring = [*side(first, last), *side(last, first)]
    if len(ring) == 2:
        return ring
    # An LP with further variables may end in the middle of a side.
    triples = zip([ring[-1], *ring[:-1]], ring, [*ring[1:], ring[0]], strict=True)
    return [point for before, point, after in triples if (point - before) @ outwards(before, after) > slack]
