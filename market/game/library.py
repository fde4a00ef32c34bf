"""Units' algebra, compiled once. Another design, day or sample takes each unit that has not changed from here."""

import gc
import hashlib
import threading
from collections import OrderedDict
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.core as pyo

from agents.block import Expression, UnitBlock, Weights
from agents.charges import write_unit
from market.game.fingerprint import code_fingerprints, is_built_in
from market.programs.compiler import (
    Columns,
    Unsupported,
    check_parts,
    constraints_of,
    labels,
    telling_rows,
    variables_of,
)
from market.programs.program import Indices
from market.programs.solver import Infeasible, solve
from network import Case, CaseError
from network.fuels import Charge
from network.horizon import Horizon
from network.units import Unit

_KEPT_VARIABLES = 120_000
"""Enough for the days of a large roll beside the pieces of its lower bound."""


class CompiledUnit(UnitBlock):
    """A unit's block whose constraints and costs have become arrays. Its variables remain, for the agents to use.

    Its columns are its `own` variables, and then those of the block that it is `given`.
    """

    given: "CompiledUnit | None"

    def __init__(
        self,
        unit: Unit,
        charges: tuple[Charge, ...],
        horizon: Horizon,
        given: "CompiledUnit | None" = None,
        anew: tuple[str, ...] = (),
    ) -> None:
        self._model = pyo.ConcreteModel()
        self._model.unit = pyo.Block(pyo.Any)
        super().__init__(self._model.unit[unit.name], horizon, given, anew=anew)
        write_unit(unit, charges, self)
        try:
            self._compile(unit)
        except Unsupported as error:
            raise CaseError(str(error), entry=unit.entry) from None
        self.redecided: dict[tuple[str, ...], CompiledUnit] = {}
        """The blocks in which a later agent decides some of its variables anew."""
        self.cost_symbol = pyo.Var()
        self.cost_symbol.construct()

    @property
    def cost(self) -> Expression:
        return self.cost_symbol

    def reach(self, name: str) -> list[float]:
        at = self.columns_of[name]
        return list(np.maximum(-self.program.lower[at], self.program.upper[at]).tolist())

    def extremes(self, weights: Weights) -> tuple[list[float], list[float]]:
        """Without the rows that span periods, one LP finds the end of every period's range."""
        program = self.program
        period = np.array([label.period for label in labels(self.seen, self.horizon.periods, "unit")])
        reached = np.split(period[program.matrix.indices], program.matrix.indptr[1:-1])
        rows = np.flatnonzero([len(set(periods)) == 1 for periods in reached])
        apart, cost = program.part(rows, np.arange(len(period)), program.cost), np.zeros(len(period))
        for name, by in weights.items():
            cost[self.columns_of[name]] = by
        try:
            low, top = (solve(replace(apart, cost=sign * cost)).x for sign in (1, -1))
        except Infeasible:
            # The clearing then names the limits that conflict.
            return super().extremes(weights)
        return np.bincount(period, cost * low).tolist(), np.bincount(period, cost * top).tolist()

    def digest(self) -> str:
        """Equal only for blocks with the same rows, bounds and costs."""
        figures = (self.part_matrix.toarray(), self.part_constants, self.binaries)
        return hashlib.sha256(b"".join([self.program.digest(), *(array.tobytes() for array in figures)])).hexdigest()

    def _compile(self, unit: Unit) -> None:
        if not is_built_in(unit):
            check_parts(self.pyomo)
        self.own: list[Any] = variables_of(self.pyomo)
        self.seen: list[Any] = [*self.own, *(self.given.seen if self.given else ())]
        columns = Columns(self.seen)
        constraints = constraints_of(self.pyomo)
        self.program = program = columns.program(constraints, np.zeros(len(columns)))
        if self.given is None:
            kept = telling_rows(program.matrix, program.row_lower, program.row_upper)
        else:
            # A row with none of its own variables only repeats one that another agent has settled.
            kept = np.flatnonzero(np.diff(program.matrix[:, : len(self.own)].indptr))
        if len(kept) < len(constraints):
            self.program = program.part(kept, np.arange(len(columns)), program.cost)
            constraints = [constraints[row] for row in kept]
        periods = self.horizon.periods
        self.row_labels = labels(constraints, periods, unit.name)
        self.column_labels = labels(self.own, periods, unit.name)
        self.binaries: Indices = np.flatnonzero([variable.is_binary() for variable in self.own])
        self.columns_of = {name: columns.of(variable.values()) for name, variable in self.variables.items()}
        self.parts = list(self.costs)
        self.part_matrix, self.part_constants = columns.linear(list(self.costs.values()))
        self.costs.clear()
        for component in list(self.pyomo.component_objects(pyo.Constraint, descend_into=False)):
            self.pyomo.del_component(component)


def fingerprints(case: Case) -> tuple[str, ...]:
    """Of the user's own units: their code, and what it compiles to, since code may take its figures from anywhere."""
    return (*code_fingerprints(case.units), *compiled_digests(case))


def compiled_digests(case: Case) -> tuple[str, ...]:
    found = []
    for unit in case.units:
        if not is_built_in(unit):
            # An algebra that fails here fails its clearing too, which reports it.
            with suppress(Exception):
                found.append(CompiledUnit(unit, (), case.horizon).digest())
    return tuple(found)


@dataclass(frozen=True)
class _WatchedHorizon(Horizon):
    """Notes whether the algebra asks what time it is. If not, its block serves on any day."""

    asked: bool = False

    def __getattribute__(self, name: str) -> Any:
        if name in ("start", "timezone"):
            object.__setattr__(self, "asked", True)
        return object.__getattribute__(self, name)


class Library:
    """A block depends only on its key, so what is kept here cannot change a result."""

    def __init__(self) -> None:
        self._kept: OrderedDict[tuple[Unit, tuple[Charge, ...], Horizon], CompiledUnit] = OrderedDict()
        self._variables = self._dropped = 0
        self._lock = threading.Lock()

    def block(
        self, unit: Unit, charges: tuple[Charge, ...], horizon: Horizon, given: UnitBlock | None, anew: tuple[str, ...]
    ) -> CompiledUnit:
        if isinstance(given, CompiledUnit):
            if anew not in given.redecided:
                given.redecided[anew] = CompiledUnit(unit, charges, horizon, given, anew)
            return given.redecided[anew]
        # A user's algebra may read values that are in no key.
        if not is_built_in(unit):
            return CompiledUnit(unit, charges, horizon)
        undated = replace(horizon, start=None, timezone="UTC")
        with self._lock:
            for key in ((unit, charges, undated), (unit, charges, horizon)):
                if (kept := self._kept.get(key)) is not None:
                    self._kept.move_to_end(key)
                    return kept
            watched = _WatchedHorizon(**vars(horizon))
            block = CompiledUnit(unit, charges, watched)
            self._keep((unit, charges, horizon if watched.asked else undated), block)
            return block

    def clear(self) -> None:
        with self._lock:
            self._kept.clear()
            self._variables = 0

    def _keep(self, key: tuple[Unit, tuple[Charge, ...], Horizon], block: CompiledUnit) -> None:
        self._kept[key] = block
        self._variables += len(block.own)
        while self._variables > _KEPT_VARIABLES:
            dropped = len(self._kept.popitem(last=False)[1].own)
            self._variables -= dropped
            self._dropped += dropped
        if self._dropped > _KEPT_VARIABLES // 2:
            # Old Pyomo blocks are cycles, which the collector by itself may not look at for hours.
            gc.collect()
            self._dropped = 0


LIBRARY = Library()
