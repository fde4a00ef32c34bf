"""Binary commitment. On and off are settled first, and the game is then cleared as an LP."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy import sparse

from market.game.game import Game, Point
from market.game.options import Options
from market.game.pricing import chosen_prices
from market.game.responses import best_response, equally_good
from market.programs.activity import step
from market.programs.program import Indices, Program, Vector, joined, placed, scatter
from market.programs.solver import Deadline, Infeasible, solve, solve_mixed
from network.errors import SolverError

_OFF = 1e-7


class Commitments(NamedTuple):
    """A game with its commitment fixed."""

    game: Game
    notes: list[str]
    bounds: dict[bytes, float]
    """As in `Search`."""


def unfinished_ties(game: Game) -> str:
    return f"the time limit ended the search for {_spoken(game.turns[0])}'s cheapest tie"


def _spoken(agent: str) -> str:
    return f"the {agent.replace('_', ' ')}"


def best_commitment(game: Game, agent: str, point: Point, options: Options) -> tuple[Vector, dict[bytes, float]]:
    """An operator's best schedule in its own columns, and the bound that was proved."""
    problem, switches = game.problem(agent, point), game.switches(agent)
    gap = options.gap_for(len(game.commitment))
    with step(f"commitment by {_spoken(agent)}"):
        best = solve_mixed(problem, switches, Deadline(options.time_limit), insist=True, gap=gap)
    # An incumbent keeps its rows only within a tolerance, and others will take it as given.
    with suppress(SolverError):
        return solve(problem.fixing(switches, best.x[switches])).x, {problem.digest(): best.bound}
    return best.x, {problem.digest(): best.bound}


def commit_jointly(game: Game, options: Options) -> Commitments:
    """The best commitment of a game's only agent."""
    x, bounds = best_commitment(game, game.turns[0], game.origin(), options)
    return Commitments(game.committed(x), [], bounds)


def leader_ties(game: Game, schedule: Vector) -> Program:
    """The game's program within the schedules that the leader likes as well as this one of its own."""
    columns = game.agents[game.turns[0]].columns
    cost = game.program.cost[columns]
    return game.program.with_rows(
        scatter(len(game.variables), columns, cost)[None, :],
        np.array([-np.inf]),
        np.array([float(cost @ schedule) + 1e-10 * float(np.abs(cost) @ np.abs(schedule)) + 1e-9]),
    )


def commit_after_leader(game: Game, schedule: Vector, deadline: Deadline, gap: float = 0.0) -> Vector:
    """The follower's answer to the leader's `schedule`, with that schedule."""
    leader, follower = game.turns
    x = scatter(len(game.variables), game.agents[leader].columns, schedule)
    # The leader's own rows are left out: its rounding errors there are not the follower's to mend.
    problem = game.problem(follower, Point(x, game.origin().duals))
    with step(f"commitment by {_spoken(follower)}"):
        best = solve_mixed(problem, game.switches(follower), deadline, insist=True, gap=gap)
    x[game.agents[follower].columns] = best.x
    return x


def commit_in_turn(game: Game, options: Options) -> Commitments:
    """The leader's best commitment, with its ties and the follower's units settled at least total cost."""
    gap = options.gap_for(len(game.commitment))
    schedule, bounds = best_commitment(game, game.turns[0], game.origin(), options)
    if gap:
        return Commitments(_commit_within_gap(game, schedule, options, gap), [], bounds)
    x = commit_after_leader(game, schedule, Deadline(options.time_limit))
    ties, start = leader_ties(game, schedule).with_cost(game.system_cost), (np.arange(len(x)), x)
    with step(f"{_spoken(game.turns[0])}'s cheapest tie"):
        cheapest = solve_mixed(ties, game.commitment, Deadline(options.time_limit), start=start, insist=True)
    return Commitments(game.committed(cheapest.x), [] if cheapest.optimal else [unfinished_ties(game)], bounds)


def _commit_within_gap(game: Game, schedule: Vector, options: Options, gap: float) -> Game:
    """Within a gap, only those ties count that leave the leader's commitment as it is, or change it for free."""
    columns = game.agents[game.turns[0]].columns
    x, switches = scatter(len(game.variables), columns, schedule), np.intersect1d(columns, game.commitment)
    held = switches[game.program.cost[switches] != 0]

    def cheapest(ties: Program) -> Vector:
        with step(f"commitment by {_spoken(game.turns[1])}"):
            deadline = Deadline(options.time_limit)
            return solve_mixed(ties.with_cost(game.system_cost), game.commitment, deadline, insist=True, gap=gap).x

    free = len(held) < len(switches)
    if free:
        x = cheapest(leader_ties(game, schedule).fixing(held, x[held]))
    fixed = game.fixing(switches, x[switches])
    best = best_response(fixed, game.turns[0], game.origin())
    # A schedule that the leader will still improve is not the one for which to commit the follower's units.
    gain = game.program.cost[columns] @ (x - best.x)[columns]
    if not free or gain > 1e-9 * game.money_scale(x):
        x = cheapest(equally_good(fixed, [game.turns[0]], best))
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
        limits = (
            "a ramp, a minimum time or an agent's own constraint" if game.constrained else "a ramp or a minimum time"
        )
        note = f"rounding up breaks {limits}; the nearest feasible commitment is used"
        return game.fixing(switches, nearest[switches]), [note]
    return rounded, []


def nearest_balanced(game: Game, x: Vector, switches: Indices, slack: Indices, options: Options) -> Game:
    """The game with the whole `switches` that add the least to the shortage and surplus which `x` has in `slack`.

    Of those it takes the fewest changes from rounding up, and then the cheapest.
    """
    size, count, gap = len(x), len(slack), options.gap_for(len(switches))
    picked = sparse.hstack([placed(slack, size).T, -sparse.eye_array(count)])
    least = game.program.with_cost(np.zeros(size)).with_columns(np.ones(count))
    least = least.with_rows(picked, np.full(count, -np.inf), x[slack])
    first = solve_mixed(least, switches, Deadline(options.time_limit), insist=True, gap=gap).x
    added = float(least.cost @ first)
    within = least.with_rows(least.cost[None, :], np.array([-np.inf]), np.array([added * (1 + 1e-6) + _OFF]))
    changes = scatter(size, switches, np.where(x[switches] > _OFF, -1.0, 1.0))
    # Scaled so that cost only settles ties.
    money = game.system_cost / (2 * max(game.money_scale(x), game.money_scale(first[:size])))
    within, start = within.with_cost(np.append(changes + money, np.zeros(count))), (switches, first[switches])
    nearest = solve_mixed(within, switches, Deadline(options.time_limit), start=start, insist=True, gap=gap).x
    return game.fixing(switches, nearest[switches])


def heat_side_switches(game: Game) -> Indices:
    """The commitment of the units that have heat."""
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
