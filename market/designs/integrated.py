"""The integrated design: one operator clears heat and power together. It is the benchmark."""

from market.equilibrium.gap import Search
from market.game.commitment import commit_jointly
from market.game.game import Game
from market.game.options import Options
from market.game.pricing import with_chosen_prices
from market.game.responses import best_response
from market.programs.solver import Deadline
from network.operators import INTEGRATED_OPERATOR


def clear_jointly(game: Game, options: Options) -> Search:
    if options.binary:
        game = commit_jointly(game, Deadline(options.time_limit))
    return Search(with_chosen_prices(game, best_response(game, INTEGRATED_OPERATOR, game.origin())))
