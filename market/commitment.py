"""Binary commitment. Each function returns the game with on and off fixed, which is then cleared as an LP."""

import numpy as np

from market.game import Game
from market.program import Vector, scatter
from market.solver import Deadline, Infeasible, solve, solve_mixed
from network.case import HEAT_OPERATOR

_OFF = 1e-7


def commit_jointly(game: Game, deadline: Deadline) -> Game:
    """The commitment of least total cost."""
    return game.committed(solve_mixed(game.program, game.commitment, deadline, insist=True).x)


def commit_in_turn(game: Game, time_limit: float) -> tuple[Game, list[str]]:
    """The heat operator's best commitment, with its ties and the generators settled at least total cost."""
    columns = game.agents[HEAT_OPERATOR].columns
    problem = game.problem(HEAT_OPERATOR, game.origin())
    best = solve_mixed(problem, game.switches(HEAT_OPERATOR), Deadline(time_limit), insist=True)
    objective = float(problem.cost @ best.x)
    as_good = game.program.with_rows(
        scatter(len(game.variables), columns, problem.cost)[None, :],
        np.array([-np.inf]),
        np.array([objective + 1e-10 * float(np.abs(problem.cost) @ np.abs(best.x)) + 1e-9]),
    ).with_cost(game.system_cost)
    # The power market's answer to the heat operator's own schedule is the start for the search over ties.
    given = game.program.fixing(columns, best.x).with_cost(game.system_cost)
    start = solve_mixed(given, game.commitment, Deadline(time_limit), insist=True)
    cheapest = solve_mixed(
        as_good, game.commitment, Deadline(time_limit), start=(np.arange(len(start.x)), start.x), insist=True
    )
    notes = [] if cheapest.optimal else ["the time limit ended the search for the heat operator's cheapest tie"]
    return game.committed(cheapest.x), notes


def round_up(game: Game, x: Vector, deadline: Deadline) -> tuple[Game, list[str]]:
    """Every unit that is partly on in `x` is on."""
    on = (x[game.commitment] > _OFF).astype(float)
    rounded = game.committed(scatter(len(x), game.commitment, on))
    try:
        solve(rounded.program)
    except Infeasible:
        # A CHP can start in part when its ramp is too slow for a whole start.
        changes = game.program.with_cost(scatter(len(x), game.commitment, 1 - 2 * on))
        nearest = solve_mixed(changes, game.commitment, deadline, insist=True).x
        return game.committed(nearest), ["rounding up breaks a ramp limit; the nearest feasible commitment is used"]
    return rounded, []
