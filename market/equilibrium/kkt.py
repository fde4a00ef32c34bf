"""The method "kkt-milp": solve the KKT conditions as one MILP, and widen its big-Ms until none is in the way."""

from dataclasses import replace

import numpy as np

from market.equilibrium.big_m import BigM
from market.equilibrium.gap import Search, Step, gap, is_closed
from market.equilibrium.iterative import iterate
from market.game import Game, Point
from market.inequalities import Inequalities
from market.options import Start
from market.pricing import with_chosen_prices
from market.program import Vector
from market.solver import Deadline, Infeasible, SolverError, solve

COLD_UP_TO = 200
"""The most inequalities of a game that "auto" solves cold."""
_WIDENING = 10.0
_ATTEMPTS = 8


def solve_kkt(game: Game, deadline: Deadline, start: Start, money_bound: float | None = None) -> Search:
    """`money_bound` limits each multiplier times the span of its inequality; by default it comes from the data."""
    system = Inequalities.of(game)
    if start == "cold" or (start == "auto" and len(system.limit) <= COLD_UP_TO):
        # If the MILP finds nothing, the best point in hand ignores who answers to whom.
        optimum = solve(game.program)
        first, known = Search(Point(optimum.x, optimum.duals)), None
    else:
        first = iterate(game, deadline)
        known = first.point if is_closed(game, first.steps[-1]) else None
    try:
        point, finished = _widening(game, system, deadline, known, money_bound or _first_bound(game, system, known))
    except SolverError as error:
        origin = "the iterative method's point" if first.steps else "the point that it started from"
        return replace(first, notes=[*first.notes, f"the KKT MILP gave no equilibrium ({error}); this is {origin}"])
    point = with_chosen_prices(game, point)
    notes = [] if finished else [f"the time limit of {deadline.seconds:g} s ended the search for a cheaper equilibrium"]
    return Search(point, [*first.steps, Step("kkt-milp", point, gap(game, point))], notes)


def _widening(
    game: Game, system: Inequalities, deadline: Deadline, known: Point | None, bound: float
) -> tuple[Point, bool]:
    for attempt in range(_ATTEMPTS):
        dual_bounds = bound * _WIDENING**attempt / system.span
        try:
            point, finished = BigM(game, system, dual_bounds).solve(deadline, None if known is None else known.x)
        except Infeasible:
            continue
        if not finished or not _bound_binds(game, system, point.x, dual_bounds):
            return point, finished
    raise SolverError(f"its big-Ms were too small after {_ATTEMPTS} attempts")


def _first_bound(game: Game, system: Inequalities, known: Point | None) -> float:
    money = np.abs(game.program.cost) * system.reach
    if known is not None:
        money = np.append(money, system.multipliers(known.duals, game.reduced_costs(known.duals)) * system.span)
    return 2 * float(money.max())


def _bound_binds(game: Game, system: Inequalities, x: Vector, dual_bounds: Vector) -> bool:
    """Whether `x` needs a multiplier at its bound. One that sits there only by degeneracy does not count."""
    supporting = system.supporting(x, game.program.cost)
    try:
        solve(replace(supporting, upper=np.minimum(supporting.upper, 0.99 * dual_bounds)))
    except Infeasible:
        return True
    return False
