"""The integrated design: one operator clears heat and power together. It is the benchmark."""

import warnings

from agents.markets import integrated_market
from market.clearing import best_response
from market.commitment import commit_jointly
from market.equilibrium.gap import Search
from market.game import compile_game
from market.options import TIME_LIMIT, Commitment, check_options
from market.outcome import Outcome
from market.pricing import with_chosen_prices
from market.settlement import announced, settle
from market.solver import Deadline
from network import Case, MarketWarning
from network.case import INTEGRATED_OPERATOR
from network.entry import SYSTEM


def integrated(case: Case, *, commitment: Commitment = "relaxed", time_limit: float = TIME_LIMIT) -> Outcome:
    """Meet both demands at least total cost. `time_limit` is in seconds, for each MILP."""
    check_options(case, time_limit, commitment=commitment)
    return announced(_clear(case, commitment, time_limit))


def with_forecast(case: Case, commitment: Commitment, time_limit: float, benchmark: Outcome | None = None) -> Case:
    """The case with a price forecast: its own, or else the integrated market's power prices."""
    if case.price_forecast is not None:
        return case
    benchmark = benchmark or _clear(case, commitment, time_limit)
    if not benchmark.certified:
        warnings.warn("the price forecast is from an integrated outcome that is not certified", MarketWarning, 3)
    return case.replace(price_forecast=benchmark.prices.power[SYSTEM])


def _clear(case: Case, commitment: Commitment, time_limit: float) -> Outcome:
    game = compile_game(integrated_market(case))
    market = commit_jointly(game, Deadline(time_limit)) if commitment == "binary" else game
    point = best_response(market, INTEGRATED_OPERATOR, game.origin())
    return settle(game, Search(with_chosen_prices(market, point)), "integrated", commitment, time_limit)
