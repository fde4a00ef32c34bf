"""The integrated design: one operator clears heat and power together. It is the benchmark."""

from collections.abc import Sequence

from agents.markets import MarketModel, integrated_market
from market.designs.design import Design, register
from market.equilibrium.gap import Search
from market.game.commitment import commit_jointly
from market.game.game import Game
from market.game.options import Options
from market.game.pricing import with_chosen_prices
from market.game.responses import best_response
from market.programs.solver import Deadline
from network import Case
from network.operators import INTEGRATED_OPERATOR


def clear_jointly(game: Game, options: Options) -> Search:
    if options.binary:
        game = commit_jointly(game, Deadline(options.time_limit))
    return Search(with_chosen_prices(game, best_response(game, INTEGRATED_OPERATOR, game.origin())))


def one_operator(case: Case, self_schedulers: Sequence[str]) -> MarketModel:
    return integrated_market(case)


INTEGRATED = register(Design("integrated", "integrated", one_operator, clear_jointly, place=1, uses_forecast=False))
BENCHMARK = INTEGRATED.name
"""The design that none is cheaper than."""
