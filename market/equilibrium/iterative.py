"""The default method: exchange, pivoting where that stalls, and then the way down to a cheap equilibrium."""

import math

from market.equilibrium.exchange import Exchange
from market.equilibrium.gap import Search, Step, gap, is_closed
from market.equilibrium.pivoting import pivot
from market.game.game import Game, Point
from market.game.pricing import with_chosen_prices
from market.programs.program import Vector
from market.programs.solver import Deadline
from network.errors import SolverError

_EXCHANGE_ROUNDS = 8
_PIVOTING_ATTEMPTS = 4
_CHEAPER_ROUNDS = 50


def iterate(game: Game, deadline: Deadline) -> Search:
    exchange = Exchange(game)
    steps = exchange_from(exchange, exchange.first_schedule(), deadline)
    notes = []
    for seed in range(_PIVOTING_ATTEMPTS):
        if is_closed(game, steps[-1]):
            break
        if deadline.passed:
            notes = [f"the time limit of {deadline.seconds:g} s ended the search"]
            break
        try:
            steps.append(exchange.respond(pivot(game, deadline, seed), "pivoting"))
        except SolverError as error:
            notes = [str(error)]
    if not is_closed(game, steps[-1]):
        return Search(min(steps, key=lambda step: step.gap).point, steps, notes)
    point, cheaper = descend(exchange, steps[-1].point)
    return Search(point, steps + cheaper)


def exchange_from(exchange: Exchange, schedule: Vector, deadline: Deadline) -> list[Step]:
    steps: list[Step] = []
    kind, last_gap, stalls = "exchange", math.inf, 0
    for _ in range(_EXCHANGE_ROUNDS):
        wishes = exchange.clear(schedule)
        steps.append(step := exchange.respond(wishes.duals, kind))
        if is_closed(exchange.game, step) or deadline.passed:
            break
        if step.gap < 0.9 * last_gap:
            schedule, kind, last_gap = step.point.x, "exchange", step.gap
        else:
            # Stalled: go part of the way to what the heat operator wants, and start again from there.
            stalls += 1
            schedule = schedule + (wishes.x - schedule) / (stalls + 1)
            kind, last_gap = "damped exchange", math.inf
    return steps


def descend(exchange: Exchange, point: Point) -> tuple[Point, list[Step]]:
    """From an equilibrium, take the cheapest one at its prices, price that anew, and repeat while cost falls."""
    game, steps = exchange.game, []
    for turn in range(_CHEAPER_ROUNDS):
        cheapest = with_chosen_prices(game, Point(exchange.cheapest(point.duals), point.duals))
        step = Step("cheapest tie", cheapest, gap(game, cheapest))
        if not is_closed(game, step):
            break
        saving = game.total_cost(point.x) - game.total_cost(cheapest.x)
        point = cheapest
        if saving > 1e-9 * game.money_scale(point.x):
            steps.append(step)
        elif turn:
            break
    return point, steps
