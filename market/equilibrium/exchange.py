"""The exchange of prices and schedules: two LPs that take turns, each kept hot."""

from dataclasses import replace

import numpy as np

from market.equilibrium.gap import Step, gap
from market.game.game import Game, Point
from market.programs.program import Vector
from market.programs.solver import Simplex, Solution


class Exchange:
    """Each of the two moves minimises the gap with the other's result held fixed, so the gap never rises."""

    def __init__(self, game: Game) -> None:
        self.game = game
        self._clearing = Simplex(replace(game.program, matrix=game.dual_matrix), presolve=False)
        self._scheduling = Simplex(game.program, presolve=False)
        self._links_by_column = game.links.T.tocsr()

    def first_schedule(self) -> Vector:
        """The optimum if every agent answered to every row."""
        schedule = self._schedule(np.zeros(len(self.game.constraints))).x
        self._clearing.start_from(self._scheduling)
        return schedule

    def clear(self, schedule: Vector) -> Point:
        """Prices, and everybody's wishes, while the power market works within the heat side's `schedule`."""
        program, rows = self.game.program, self.game.linking_rows
        given = (self.game.links @ schedule)[rows]
        self._clearing.set_rows(program.row_lower[rows] - given, program.row_upper[rows] - given, rows)
        cleared = self._clearing.solve()
        return Point(cleared.x, cleared.duals)

    def respond(self, duals: Vector, kind: str) -> Step:
        """The feasible schedule that is closest to an equilibrium at these multipliers."""
        point = Point(self._schedule(duals).x, duals)
        return Step(kind, point, gap(self.game, point))

    def cheapest(self, duals: Vector) -> Vector:
        """Among the schedules that respond equally well to these multipliers, the system's cheapest."""
        best = self._schedule(duals)
        program = self.game.program
        self._scheduling.set_limits(program.face(best.x, best.duals, best.reduced_costs))
        self._scheduling.set_cost(self.game.system_cost)
        try:
            return self._scheduling.solve().x
        finally:
            self._scheduling.set_limits(program)

    def _schedule(self, duals: Vector) -> Solution:
        self._scheduling.set_cost(self.game.program.cost + self._links_by_column @ duals)
        return self._scheduling.solve()
