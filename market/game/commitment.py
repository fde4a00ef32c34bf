"""Binary commitment. On and off are settled first, and the game is then cleared as an LP."""

import numpy as np

from market.game.game import Game, Point
from market.game.options import Options
from market.programs.program import Program, Vector, scatter
from market.programs.solver import Deadline, Infeasible, solve, solve_mixed
from network.errors import SolverError
from network.operators import HEAT_OPERATOR

UNFINISHED_TIES = "the time limit ended the search for the heat operator's cheapest tie"
_OFF = 1e-7


def commit_jointly(game: Game, deadline: Deadline) -> Game:
    """The commitment of least total cost."""
    return game.committed(solve_mixed(game.program, game.commitment, deadline, insist=True).x)


def heat_ties(game: Game, deadline: Deadline) -> tuple[Program, Vector]:
    """The game's program within the heat operator's best schedules, and one of them in its own columns."""
    problem = game.problem(HEAT_OPERATOR, game.origin())
    best = solve_mixed(problem, game.switches(HEAT_OPERATOR), deadline, insist=True)
    objective = float(problem.cost @ best.x)
    as_good = game.program.with_rows(
        scatter(len(game.variables), game.agents[HEAT_OPERATOR].columns, problem.cost)[None, :],
        np.array([-np.inf]),
        np.array([objective + 1e-10 * float(np.abs(problem.cost) @ np.abs(best.x)) + 1e-9]),
    )
    return as_good, best.x


def commit_after_heat(game: Game, schedule: Vector, deadline: Deadline) -> Vector:
    """The power market's answer to the heat operator's `schedule`, with that schedule."""
    given = game.program.fixing(game.agents[HEAT_OPERATOR].columns, schedule).with_cost(game.system_cost)
    return solve_mixed(given, game.commitment, deadline, insist=True).x


def commit_in_turn(game: Game, time_limit: float) -> tuple[Game, list[str]]:
    """The heat operator's best commitment, with its ties and the generators settled at least total cost."""
    ties, schedule = heat_ties(game, Deadline(time_limit))
    x = commit_after_heat(game, schedule, Deadline(time_limit))
    start = np.arange(len(x)), x
    cheapest = solve_mixed(
        ties.with_cost(game.system_cost), game.commitment, Deadline(time_limit), start=start, insist=True
    )
    notes = [] if cheapest.optimal else [UNFINISHED_TIES]
    return game.committed(cheapest.x), notes


def round_up(game: Game, x: Vector, deadline: Deadline) -> tuple[Game, list[str]]:
    """Every unit that is partly on in `x` is on."""
    on = (x[game.commitment] > _OFF).astype(float)
    rounded = game.committed(scatter(len(x), game.commitment, on))
    try:
        solve(rounded.program)
    except Infeasible:
        # A CHP can start in part when its ramp is too slow for a whole start, or soon after a partial stop.
        changes = game.program.with_cost(scatter(len(x), game.commitment, 1 - 2 * on))
        nearest = solve_mixed(changes, game.commitment, deadline, insist=True).x
        return game.committed(nearest), [
            "rounding up breaks a ramp or a minimum time; the nearest feasible commitment is used"
        ]
    return rounded, []


def staying_on(game: Game, point: Point, options: Options) -> Point:
    """The same outcome with commitment as high as it can be for free.

    Switching off is often a tie within a day, and would cost a start on the next one.
    """
    x, free = point.x, game.commitment[game.program.cost[game.commitment] == 0]
    held = np.setdiff1d(np.arange(len(x)), free)
    same = game.program.face(x, point.duals, np.zeros(len(x))).admitting(x).fixing(held, x[held])
    most = same.with_cost(scatter(len(x), free, -np.ones(len(free))))
    try:
        best = solve_mixed(most, free if options.binary else free[:0], Deadline(options.time_limit), insist=True)
    except SolverError:
        return point
    return Point(best.x, point.duals)
