"""After rounding, the operators choose again which of their boilers and heat pumps to run.

These are often partly on because demand is below their least output. Rounding up then forces surplus, or the wrong one.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from market.equilibrium.gap import Search, is_equilibrium
from market.game.certificate import REGRET_TOLERANCE
from market.game.game import Game, Point
from market.game.options import Options
from market.programs.program import Indices, joined
from market.programs.solver import Deadline, SolverError, solve_mixed
from network.units.heat_plants import HeatPlant

_MOST_ROUNDS = 3


def with_heat_plants_chosen(
    relaxed: Game, rounded: Game, search: Search, clear: Callable[[Game], Search], options: Options
) -> tuple[Game, Search]:
    """`search` is the equilibrium of `rounded`, and `clear` finds that of another commitment."""
    plants = joined(relaxed.decides[unit.name] for unit in relaxed.case.units if isinstance(unit, HeatPlant))
    switches, deadline = np.intersect1d(plants, relaxed.commitment), Deadline(options.time_limit)
    operators = [name for name in relaxed.agents if name in relaxed.operators.values()]
    for _ in range(_MOST_ROUNDS):
        before = rounded
        for operator in operators:
            own = np.intersect1d(switches, relaxed.agents[operator].columns)
            if not own.size or deadline.passed:
                continue
            with suppress(SolverError):
                if chosen := _best_answer(relaxed, rounded, operator, own, search.point, deadline, options):
                    again = clear(chosen)
                    if _stands(chosen, again.point, search.point):
                        rounded, search = chosen, again
        if rounded is before:
            break
    return rounded, search


def _best_answer(
    relaxed: Game, rounded: Game, operator: str, switches: Indices, point: Point, deadline: Deadline, options: Options
) -> Game | None:
    """The game with the operator's best whole `switches`, unless it gains nothing by them."""
    lower, upper = rounded.program.lower.copy(), rounded.program.upper.copy()
    lower[switches], upper[switches] = relaxed.program.lower[switches], relaxed.program.upper[switches]
    freed = replace(rounded, program=replace(rounded.program, lower=lower, upper=upper))
    columns = freed.agents[operator].columns
    problem, at = freed.problem(operator, point), np.flatnonzero(np.isin(columns, switches))
    start = at, point.x[columns[at]].round()
    best = solve_mixed(problem, at, deadline, start=start, gap=options.gap_for(len(relaxed.commitment))).x
    if problem.cost @ (point.x[columns] - best) <= REGRET_TOLERANCE * rounded.money_scale(point.x):
        return None
    return rounded.fixing(columns[at], best[at].round())


def _stands(game: Game, point: Point, earlier: Point) -> bool:
    """One who moves first may well cause an imbalance for the next. Among equals, it shows that the others gave way."""
    if not is_equilibrium(game, point):
        return False
    return bool(game.turns) or game.imbalance(point.x) <= game.imbalance(earlier.x) + 1e-6
