"""The sequential design: heat clears first, on a forecast of the power price, and power clears after it."""

from agents.markets import separate_markets
from market.clearing import best_response, cheapest_tie
from market.commitment import commit_in_turn
from market.equilibrium.gap import Search
from market.game import Game, compile_game
from market.integrated import with_forecast
from market.options import TIME_LIMIT, Commitment, check_options
from market.outcome import Outcome
from market.pricing import with_chosen_prices
from market.settlement import announced, settle
from network import Case
from network.case import HEAT_OPERATOR, POWER_OPERATOR


def sequential(case: Case, *, commitment: Commitment = "relaxed", time_limit: float = TIME_LIMIT) -> Outcome:
    """Clear heat, then power. Of the heat operator's equally good schedules, the system's cheapest is taken.

    `time_limit` is in seconds, for each MILP.
    """
    check_options(case, time_limit, commitment=commitment)
    game = compile_game(separate_markets(with_forecast(case, commitment, time_limit)))
    return announced(settle(game, clear_in_turn(game, commitment, time_limit), "sequential", commitment, time_limit))


def clear_in_turn(game: Game, commitment: Commitment, time_limit: float) -> Search:
    notes: list[str] = []
    if commitment == "binary":
        game, notes = commit_in_turn(game, time_limit)
    point = best_response(game, HEAT_OPERATOR, game.origin())
    point = cheapest_tie(game, HEAT_OPERATOR, point)
    point = best_response(game, POWER_OPERATOR, point)
    return Search(with_chosen_prices(game, point), notes=notes)
