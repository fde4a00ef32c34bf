"""The integrated design: one operator clears heat and power together. It is the benchmark."""

from market.clearing import best_response
from market.commitment import commit_jointly
from market.equilibrium.gap import Search
from market.game import Game
from market.options import Options
from market.pricing import with_chosen_prices
from market.solver import Deadline
from network.operators import INTEGRATED_OPERATOR


def clear_jointly(game: Game, options: Options) -> Search:
    if options.binary:
        game = commit_jointly(game, Deadline(options.time_limit))
    return Search(with_chosen_prices(game, best_response(game, INTEGRATED_OPERATOR, game.origin())))
