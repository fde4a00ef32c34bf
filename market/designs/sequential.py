"""The sequential design: heat clears first, on a forecast of the power price, and power clears after it."""

from agents.markets import separate_markets
from market.designs.design import Design, register
from market.equilibrium.gap import Search
from market.game.commitment import Commitments, commit_in_turn
from market.game.game import Game
from market.game.options import Options
from market.game.pricing import chosen_prices, with_chosen_prices
from market.game.responses import best_response, cheapest_tie
from network.operators import HEAT_OPERATOR, POWER_OPERATOR


def clear_in_turn(game: Game, options: Options) -> Search:
    game, notes, bounds = commit_in_turn(game, options) if options.binary else Commitments(game, [], {})

    point = best_response(game, HEAT_OPERATOR, game.origin())
    point = cheapest_tie(game, HEAT_OPERATOR, point)
    # The system's cheapest tie holds the power market's answer to it, so only the prices are missing.
    priced = chosen_prices(game, point.x) or with_chosen_prices(game, best_response(game, POWER_OPERATOR, point))
    return Search(priced, notes=notes, bounds=bounds)


SEQUENTIAL = register(Design("sequential", "sequential", separate_markets, clear_in_turn, place=0))
BASELINE = SEQUENTIAL.name
"""The design that savings are measured against."""
