"""The integrated design: one operator clears heat and power together. It is the benchmark."""

from agents.markets import one_operator
from market.designs.design import Design, register
from market.equilibrium.gap import Search
from market.game.commitment import Commitments, commit_jointly
from market.game.game import Game
from market.game.options import Options
from market.game.pricing import with_chosen_prices
from market.game.responses import best_response
from network.operators import INTEGRATED_OPERATOR


def clear_jointly(game: Game, options: Options) -> Search:
    game, notes, bounds = commit_jointly(game, options) if options.binary else Commitments(game, [], {})
    point = best_response(game, INTEGRATED_OPERATOR, game.origin(), presolve=False)
    return Search(with_chosen_prices(game, point), notes=notes, bounds=bounds)


INTEGRATED = register(Design("integrated", "integrated", one_operator, clear_jointly, place=1, uses_forecast=False))
BENCHMARK = INTEGRATED.name
"""The design that none is cheaper than."""
