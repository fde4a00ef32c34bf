"""One agent's move, and the tie rule that chooses among its equally good ones."""

from collections.abc import Iterable

import numpy as np

from market.game.game import Game, Point
from market.programs.program import Program, only
from market.programs.solver import solve


def best_response(game: Game, agent: str, point: Point, *, presolve: bool = True) -> Point:
    """`point` after `agent` has solved its own problem. For an operator this clears its market."""
    share, answer = game.agents[agent], solve(game.problem(agent, point), presolve=presolve)
    x, duals = point.x.copy(), point.duals.copy()
    x[share.columns], duals[share.rows] = answer.x, answer.duals
    return Point(x, duals)


def equally_good(game: Game, agents: Iterable[str], point: Point) -> Program:
    """The schedules that `agents` like as well as their optimal ones in `point`, at its multipliers."""
    shares = [game.agents[agent] for agent in agents]
    rows, columns = (np.concatenate(part) for part in zip(*((s.rows, s.columns) for s in shares), strict=True))
    return game.program.face(point.x, only(point.duals, rows), only(game.reduced_costs(point.duals), columns))


def cheapest_tie(game: Game, agent: str, point: Point) -> Point:
    """Of the ties of `agent`, the cheapest for the system."""
    return Point(solve(equally_good(game, [agent], point).with_cost(game.system_cost)).x, point.duals)
