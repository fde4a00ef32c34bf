"""The method "kkt-milp": solve the KKT conditions as one MILP, and widen its big-Ms until none is in the way."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from market.equilibrium.big_m import BigM
from market.equilibrium.gap import Search, Step, gap, is_closed
from market.equilibrium.iterative import iterate
from market.game.game import Game, Point
from market.game.inequalities import Inequalities
from market.game.options import Start
from market.game.pricing import with_chosen_prices
from market.programs.program import Vector
from market.programs.solver import Deadline, Infeasible, solve
from network.errors import SolverError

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
        point, finished = _widening(
            game, system, deadline, known, money_bound or first_bound(game, system, [known] if known else [])
        )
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
        # Cold, it seeks the cheapest. From a known equilibrium, the proof that none is cheaper is out of reach.
        start, sign = (None, 1) if known is None else (known.x, 0)
        try:
            point, found = BigM(game, system, dual_bounds).solve(deadline, start, sign)
        except Infeasible:
            continue
        if not found.optimal or not bound_binds(game, system, point.x, dual_bounds):
            return point, found.optimal
    raise SolverError(f"its big-Ms were too small after {_ATTEMPTS} attempts")


def first_bound(game: Game, system: Inequalities, known: Iterable[Point]) -> float:
    """Twice the most money that a variable, or a multiplier of a known equilibrium, involves."""
    money = np.abs(game.program.cost) * system.reach
    for point in known:
        money = np.append(money, system.multipliers(point.duals, game.reduced_costs(point.duals)) * system.span)
    return 2 * float(money.max())


def bound_binds(game: Game, system: Inequalities, x: Vector, dual_bounds: Vector) -> bool:
    """Whether `x` needs a multiplier at its bound. One that sits there only by degeneracy does not count."""
    supporting = system.supporting(x, game.program.cost)
    try:
        solve(replace(supporting, upper=np.minimum(supporting.upper, 0.99 * dual_bounds)))
    except Infeasible:
        return True
    return False
