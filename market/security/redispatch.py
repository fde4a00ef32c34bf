"""A second stage kept hot: its cost in each period for any first stage, and Benders' cuts."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from market.programs.program import Matrix, Vector, placed, scatter
from market.programs.solver import Infeasible, Simplex
from market.security.stages import Recourse

BREACH = 1e-6
"""MW by which a band's end may be missed."""
_ROUNDING = 1e-5


@dataclass(frozen=True)
class Tangent:
    """A convex function of the first stage in each period: its `values` at a point, and its `slopes` there."""

    values: Vector
    slopes: Matrix
    y: Vector


class Redispatch:
    def __init__(self, stage: Recourse, penalty: float) -> None:
        """`penalty` is money for each MW of breach, above anything that a breach could save."""
        self.stage, periods = stage, stage.planned.shape[0]
        self._breach = scatter(len(stage.program.cost), stage.breach, np.ones(len(stage.breach)))
        self._costs = {"cost": stage.program.cost + penalty * self._breach, "breach": self._breach}
        self._solvers: dict[str, Simplex] = {}
        self._rows, self._columns = placed(stage.row_period, periods), placed(stage.column_period, periods)

    def cost(self, z: Vector) -> Tangent:
        """What the redispatch adds to the schedule's cost."""
        found = self._solve("cost", z)
        return Tangent(found.values - self.stage.planned @ z, found.slopes - self.stage.planned, found.y)

    def breach(self, z: Vector) -> Tangent:
        """The least by which the bands' ends are missed."""
        return self._solve("breach", z)

    def hold_shedding(self, shared: Vector) -> None:
        """Fix shortage and surplus, for `breach`."""
        self._solver("breach").set_bounds(shared, shared, self.stage.shared)

    def breaches(self, y: Vector) -> bool:
        return bool((self._columns @ (self._breach * y)).max() > BREACH)

    def _solver(self, aim: str) -> Simplex:
        if aim not in self._solvers:
            self._solvers[aim] = Simplex(self.stage.program.with_cost(self._costs[aim]))
        return self._solvers[aim]

    def _solve(self, aim: str, z: Vector) -> Tangent:
        program, given = self.stage.program, self.stage.coupling @ z
        self._solver(aim).set_rows(program.row_lower - given, program.row_upper - given)
        try:
            found = self._solver(aim).solve()
        except Infeasible:
            # The schedule itself is always a redispatch, but the master keeps its rows only within rounding.
            self._solver(aim).set_rows(program.row_lower - given - _ROUNDING, program.row_upper - given + _ROUNDING)
            found = self._solver(aim).solve()
        slopes = -self._rows @ sparse.diags_array(found.duals) @ self.stage.coupling
        return Tangent(self._columns @ (self._costs[aim] * found.x), slopes.tocsr(), found.x)
