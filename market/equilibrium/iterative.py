"""The default method: exchange, pivoting where that stalls, and then the way down to a cheap equilibrium."""

from market.equilibrium.exchange import Exchange
from market.equilibrium.gap import Search, Step, gap, is_closed
from market.equilibrium.pivoting import pivot
from market.equilibrium.rounds import exchange_from, rounds_before_pivoting
from market.equilibrium.walk import CHEAPEST, Walk
from market.game.game import Game, Point
from market.game.pricing import with_chosen_prices
from market.programs import activity
from market.programs.solver import Deadline
from network.errors import SolverError

_PIVOTING_ATTEMPTS = 4
_CHEAPER_ROUNDS = 50
SMALL_GAME = 3_000


def iterate(game: Game, deadline: Deadline) -> Search:
    exchange = Exchange(game)
    steps = exchange_from(exchange, exchange.first_schedule(), deadline, rounds_before_pivoting(game))
    notes = []
    for seed in range(_PIVOTING_ATTEMPTS):
        if is_closed(game, steps[-1]):
            break
        if deadline.passed:
            notes = [f"the time limit of {deadline.seconds:g} s ended the search"]
            break
        try:
            with activity.step("pivoting"):
                steps.append(exchange.respond(pivot(game, deadline, seed), "pivoting"))
        except SolverError as error:
            notes = [str(error)]
    if not is_closed(game, steps[-1]):
        return Search(min(steps, key=lambda step: step.gap).point, steps, notes)
    point, cheaper = descend(exchange, steps[-1].point)
    if len(steps) > 2 and len(game.variables) <= SMALL_GAME:
        # Where exchange is slow, equilibria are many. In a small game it costs little to look for a cheaper one.
        walk = Walk(game, CHEAPEST, deadline)
        if walk.improves(lower := walk.climb(point), point):
            lower = with_chosen_prices(game, lower)
            point, further = descend(exchange, lower)
            cheaper += [Step("cheapest tie", lower, gap(game, lower)), *further]
    return Search(point, steps + cheaper)


def descend(exchange: Exchange, point: Point) -> tuple[Point, list[Step]]:
    """From an equilibrium, take the cheapest one at its prices, price that anew, and repeat while cost falls."""
    game, steps = exchange.game, []
    for turn in range(_CHEAPER_ROUNDS):
        x = exchange.cheapest(point.duals)
        saves = game.total_cost(point.x) - game.total_cost(x) > 1e-9 * game.money_scale(x)
        # After the first turn, the point has its chosen prices already.
        if turn and not saves:
            break
        cheapest = with_chosen_prices(game, Point(x, point.duals))
        step = Step("cheapest tie", cheapest, gap(game, cheapest))
        if not is_closed(game, step):
            break
        point = cheapest
        if saves:
            steps.append(step)
    return point, steps
