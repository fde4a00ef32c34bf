"""Binary commitment. On and off are settled first, and the game is then cleared as an LP."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from market.game.game import Game, Point
from market.game.options import Options
from market.game.pricing import chosen_prices
from market.game.responses import best_response, equally_good
from market.programs.activity import step
from market.programs.program import Indices, Program, Vector, joined, scatter
from market.programs.solver import Deadline, Infeasible, solve, solve_mixed
from network.errors import SolverError
from network.operators import HEAT_OPERATOR, INTEGRATED_OPERATOR, POWER_OPERATOR

UNFINISHED_TIES = "the time limit ended the search for the heat operator's cheapest tie"
_OFF = 1e-7


class Commitments(NamedTuple):
    """A game with its commitment fixed."""

    game: Game
    notes: list[str]
    bounds: dict[bytes, float]
    """As in `Search`."""


def best_commitment(game: Game, agent: str, point: Point, options: Options) -> tuple[Vector, dict[bytes, float]]:
    """An operator's best schedule in its own columns, and the bound that was proved."""
    problem, switches = game.problem(agent, point), game.switches(agent)
    gap = options.gap_for(len(game.commitment))
    with step(f"commitment by the {agent.replace('_', ' ')}"):
        best = solve_mixed(problem, switches, Deadline(options.time_limit), insist=True, gap=gap)
    # An incumbent keeps its rows only within a tolerance, and others will take it as given.
    with suppress(SolverError):
        return solve(problem.fixing(switches, best.x[switches])).x, {problem.digest(): best.bound}
    return best.x, {problem.digest(): best.bound}


def commit_jointly(game: Game, options: Options) -> Commitments:
    """The commitment of least total cost."""
    x, bounds = best_commitment(game, INTEGRATED_OPERATOR, game.origin(), options)
    return Commitments(game.committed(x), [], bounds)


def heat_ties(game: Game, schedule: Vector) -> Program:
    """The game's program within the schedules that the heat operator likes as well as this one of its own."""
    columns = game.agents[HEAT_OPERATOR].columns
    cost = game.program.cost[columns]
    return game.program.with_rows(
        scatter(len(game.variables), columns, cost)[None, :],
        np.array([-np.inf]),
        np.array([float(cost @ schedule) + 1e-10 * float(np.abs(cost) @ np.abs(schedule)) + 1e-9]),
    )


def commit_after_heat(game: Game, schedule: Vector, deadline: Deadline, gap: float = 0.0) -> Vector:
    """The power market's answer to the heat operator's `schedule`, with that schedule."""
    x = scatter(len(game.variables), game.agents[HEAT_OPERATOR].columns, schedule)
    # The heat operator's own rows are left out: its rounding errors there are not the power market's to mend.
    problem = game.problem(POWER_OPERATOR, Point(x, game.origin().duals))
    with step("commitment by the power operator"):
        best = solve_mixed(problem, game.switches(POWER_OPERATOR), deadline, insist=True, gap=gap)
    x[game.agents[POWER_OPERATOR].columns] = best.x
    return x


def commit_in_turn(game: Game, options: Options) -> Commitments:
    """The heat operator's best commitment, with its ties and the generators settled at least total cost."""
    gap = options.gap_for(len(game.commitment))
    schedule, bounds = best_commitment(game, HEAT_OPERATOR, game.origin(), options)
    if gap:
        return Commitments(_commit_within_gap(game, schedule, options, gap), [], bounds)
    x = commit_after_heat(game, schedule, Deadline(options.time_limit))
    ties, start = heat_ties(game, schedule).with_cost(game.system_cost), (np.arange(len(x)), x)
    with step("the heat operator's cheapest tie"):
        cheapest = solve_mixed(ties, game.commitment, Deadline(options.time_limit), start=start, insist=True)
    return Commitments(game.committed(cheapest.x), [] if cheapest.optimal else [UNFINISHED_TIES], bounds)


def _commit_within_gap(game: Game, schedule: Vector, options: Options, gap: float) -> Game:
    """Within a gap, only those ties count that leave the heat operator's commitment as it is, or change it for free."""
    columns = game.agents[HEAT_OPERATOR].columns
    x, switches = scatter(len(game.variables), columns, schedule), np.intersect1d(columns, game.commitment)
    held = switches[game.program.cost[switches] != 0]

    def cheapest(ties: Program) -> Vector:
        with step("commitment by the power operator"):
            deadline = Deadline(options.time_limit)
            return solve_mixed(ties.with_cost(game.system_cost), game.commitment, deadline, insist=True, gap=gap).x

    free = len(held) < len(switches)
    if free:
        x = cheapest(heat_ties(game, schedule).fixing(held, x[held]))
    fixed = game.fixing(switches, x[switches])
    best = best_response(fixed, HEAT_OPERATOR, game.origin())
    # A schedule that the heat operator will still improve is not the one for which to commit the generators.
    gain = game.program.cost[columns] @ (x - best.x)[columns]
    if not free or gain > 1e-9 * game.money_scale(x):
        x = cheapest(equally_good(fixed, [HEAT_OPERATOR], best))
    return game.committed(x)


def round_up(game: Game, x: Vector, deadline: Deadline, switches: Indices | None = None) -> tuple[Game, list[str]]:
    """The game in which each of the `switches`, by default all, is on if it is partly on in `x`."""
    switches = game.commitment if switches is None else switches
    on = (x[switches] > _OFF).astype(float)
    rounded = game.fixing(switches, on)
    try:
        solve(rounded.program, presolve=False)
    except Infeasible:
        # A CHP can start in part when its ramp is too slow for a whole start, or soon after a partial stop.
        changes = game.program.with_cost(scatter(len(x), switches, 1 - 2 * on))
        nearest = solve_mixed(changes, switches, deadline, insist=True).x
        note = "rounding up breaks a ramp or a minimum time; the nearest feasible commitment is used"
        return game.fixing(switches, nearest[switches]), [note]
    return rounded, []


def heat_side_switches(game: Game) -> Indices:
    """The commitment of the units that have heat, in the case's order, which is the same in every design."""
    columns = joined(game.decides[unit.name] for unit in game.case.units if "heat" in unit.carriers)
    return columns[np.isin(columns, game.commitment)]


def most_on(game: Game, program: Program, x: Vector, options: Options) -> Vector:
    """`x` with the commitment that costs nothing as high as `program` allows, and all else as it is."""
    free = game.commitment[game.program.cost[game.commitment] == 0]
    if not free.size:
        return x
    rows = np.flatnonzero(np.diff(program.matrix[:, free].indptr))
    most = program.admitting(x).part(rows, free, x).with_cost(-np.ones(len(free)))
    raised, switches = x.copy(), np.arange(len(free) if options.binary else 0)
    raised[free] = solve_mixed(most, switches, Deadline(options.time_limit), insist=True).x
    return raised


def staying_on(game: Game, point: Point, options: Options) -> Point:
    """The same outcome with commitment as high as it can be for free.

    Switching off is often a tie within a day, and would cost a start on the next one.
    """
    x, free = point.x, game.commitment[game.program.cost[game.commitment] == 0]
    if not free.size:
        return point
    try:
        at_these_prices = most_on(game, game.program.face(x, point.duals, np.zeros(len(x))), x, options)
        at_any = most_on(game, game.program, x, options)
    except SolverError:
        return point
    # A limit may carry a multiplier only because the prices are not unique.
    if at_any[free].sum() > at_these_prices[free].sum() + _OFF:
        repriced = chosen_prices(game.committed(at_any) if options.binary else game, at_any)
        return repriced or Point(at_these_prices, point.duals)
    return Point(at_these_prices, point.duals)
