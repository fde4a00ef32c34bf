"""One agent's move, and the tie rule that chooses among its equally good ones."""

from market.game import Game, Point
from market.program import only
from market.solver import solve


def best_response(game: Game, agent: str, point: Point) -> Point:
    """`point` after `agent` has solved its own problem. For an operator this clears its market."""
    share, answer = game.agents[agent], solve(game.problem(agent, point))
    x, duals = point.x.copy(), point.duals.copy()
    x[share.columns], duals[share.rows] = answer.x, answer.duals
    return Point(x, duals)


def cheapest_tie(game: Game, agent: str, point: Point) -> Point:
    """Of the schedules that `agent` likes as well as its optimal one in `point`, the cheapest for the system."""
    share = game.agents[agent]
    duals = only(point.duals, share.rows)
    ties = game.program.face(point.x, duals, only(game.reduced_costs(duals), share.columns))
    return Point(solve(ties.with_cost(game.system_cost)).x, point.duals)
