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
_WARM_NODES = 1
_WIDENING = 10.0
_ATTEMPTS = 8


def solve_kkt(game: Game, deadline: Deadline, start: Start, money_bound: float | None = None) -> Search:
    """`money_bound` limits each multiplier times the span of its inequality; by default it comes from the data."""
    system = Inequalities.of(game)
    cold = start == "cold" or (start == "auto" and len(system.limit) <= COLD_UP_TO)
    first = None if cold else iterate(game, deadline)
    steps = [] if first is None else list(first.steps)
    known = first.point if first is not None and is_closed(game, steps[-1]) else None
    bound = money_bound or _first_bound(game, system, known)

    failure = f"the KKT MILP needs larger big-Ms than {_ATTEMPTS} widenings gave"
    for _ in range(_ATTEMPTS):
        dual_bounds = bound / system.span
        try:
            point = BigM(game, system, dual_bounds).cheapest(
                deadline, known, None if known is None else _WARM_NODES
            )
        except Infeasible:
            bound *= _WIDENING
            continue
        except SolverError as error:
            failure = f"the KKT MILP gave no equilibrium in {deadline.seconds:g} s: {error}"
            break
        if not deadline.passed and _bound_binds(game, system, point.x, dual_bounds):
            bound *= _WIDENING
            continue
        point = with_chosen_prices(game, point)
        return Search(point, [*steps, Step("kkt-milp", point, gap(game, point))])
    if first is not None:
        return replace(first, notes=[*first.notes, f"{failure}; this is the iterative method's point"])
    optimum = solve(game.program)
    return Search(Point(optimum.x, optimum.duals), notes=[failure])


def _first_bound(game: Game, system: Inequalities, known: Point | None) -> float:
    money = np.abs(game.program.cost) * system.reach
    if known is None:
        return 2 * float(money.max())
    multipliers = system.multipliers(known.duals, game.reduced_costs(known.duals))
    return 2 * float(max(money.max(), (multipliers * system.span).max()))


def _bound_binds(game: Game, system: Inequalities, x: Vector, dual_bounds: Vector) -> bool:
    """Whether `x` needs a multiplier at its bound. One that sits there only by degeneracy does not count."""
    supporting = system.supporting(x, game.program.cost)
    try:
        solve(replace(supporting, upper=np.minimum(supporting.upper, 0.99 * dual_bounds)))
    except Infeasible:
        return True
    return False
