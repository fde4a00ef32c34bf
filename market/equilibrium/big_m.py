"""A game's KKT conditions as a `pyomo.mpec` model, and the MILP that big-Ms make of it.

Nothing here knows a unit or an agent: the conditions follow from the compiled models alone.
"""

import numpy as np
import pyomo.environ as pyo
from pyomo.mpec import Complementarity, complements

from market.game.game import Game, Point
from market.game.inequalities import Inequalities
from market.programs.compiler import Columns, constraints_of
from market.programs.program import Matrix, Vector, scatter
from market.programs.solver import Deadline, Incumbent, solve, solve_mixed


def kkt_conditions(game: Game, system: Inequalities, dual_bounds: Vector) -> pyo.ConcreteModel:
    """Primal feasibility, stationarity and complementarity. Every variable is bounded, for the big-Ms."""
    program = game.program
    columns, rows = range(len(program.cost)), range(len(system.limit))
    # The most slack that each inequality can have within the variables' own bounds.
    most_slack = system.primal.maximum(0) @ program.upper + system.primal.minimum(0) @ program.lower - system.limit
    most_slack = np.where(system.two_sided, 0.0, np.maximum(most_slack, 0.0))
    by_column = system.dual.T.tocsr()

    model = pyo.ConcreteModel()
    model.x = pyo.Var(columns, bounds=lambda _, j: (program.lower[j], program.upper[j]))
    model.slack = pyo.Var(rows, bounds=lambda _, i: (0, most_slack[i]))
    model.multiplier = pyo.Var(rows, bounds=lambda _, i: (0, dual_bounds[i]))
    model.feasibility = pyo.Constraint(
        rows, rule=lambda m, i: _dot(system.primal, i, m.x) - m.slack[i] == system.limit[i]
    )
    model.stationarity = pyo.Constraint(columns, rule=lambda m, j: _dot(by_column, j, m.multiplier) == program.cost[j])
    model.complementarity = Complementarity(
        np.flatnonzero(most_slack * dual_bounds).tolist(),
        rule=lambda m, i: complements(m.multiplier[i] >= 0, m.slack[i] >= 0),
    )
    return model


class BigM:
    """The MILP whose feasible points are the equilibria with multipliers within `dual_bounds`."""

    def __init__(self, game: Game, system: Inequalities, dual_bounds: Vector) -> None:
        self.system = system
        model = kkt_conditions(game, system, dual_bounds)
        pyo.TransformationFactory("mpec.simple_disjunction").apply_to(model)
        pyo.TransformationFactory("gdp.bigm").apply_to(model)
        self.pairs = np.array(list(model.complementarity), dtype=np.intp)
        pairs = list(model.complementarity.values())
        binding = [pair.expr1.binary_indicator_var for pair in pairs]
        idle = [pair.expr2.binary_indicator_var for pair in pairs]
        columns = Columns([*model.x.values(), *model.slack.values(), *model.multiplier.values(), *binding, *idle])
        self.x, self.multipliers = columns.of(model.x.values()), columns.of(model.multiplier.values())
        self.binaries = columns.of([*binding, *idle])
        self.program = columns.program(constraints_of(model), scatter(len(columns), self.x, game.system_cost))

    def solve(self, deadline: Deadline, start: Vector | None, sign: float) -> tuple[Point, Incumbent]:
        """The equilibrium that minimises `sign` times total cost, and how far the search got.

        Of the schedule `start`, HiGHS gets only the pattern of binding limits.
        """
        pattern = None
        if start is not None:
            binding = self.system.tight(start)[self.pairs]
            pattern = self.binaries, np.concatenate([binding, ~binding]).astype(float)
        found = solve_mixed(self.program.with_cost(sign * self.program.cost), self.binaries, deadline, start=pattern)
        # A binary within its tolerance lets a big-M leak. With the binaries fixed, nothing does.
        fixed = self.program.fixing(self.binaries, found.x[self.binaries])
        exact = solve(fixed.with_cost((sign or 1) * self.program.cost)).x
        return Point(exact[self.x], self.system.row_duals(exact[self.multipliers])), found


def _dot(matrix: Matrix, row: int, variables: pyo.Var) -> object:
    span = slice(matrix.indptr[row], matrix.indptr[row + 1])
    terms = zip(matrix.data[span].tolist(), matrix.indices[span].tolist(), strict=True)
    return pyo.quicksum(coefficient * variables[column] for coefficient, column in terms)
