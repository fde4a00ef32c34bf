"""Compiled games, of which the last few are kept: a notebook or a sweep clears one case again and again."""

from collections.abc import Collection
from functools import lru_cache

from pyomo.common.gc_manager import PauseGC

from agents.flows.products import FlowModel
from agents.market import Rules, model_of
from market.game.fingerprint import is_heatwatts
from market.game.game import Game
from market.game.library import LIBRARY, fingerprints
from market.game.stacking import compile_game
from network import Case

_KEPT_GAMES = 4


def game_of(rules: Rules, case: Case, self_schedulers: tuple[str, ...]) -> Game:
    # A user's design may read values that are in no key.
    if not is_heatwatts(rules):
        return compiled(rules, case, self_schedulers)
    return kept_games(rules, case, self_schedulers, fingerprints(case))


@lru_cache(maxsize=_KEPT_GAMES)
def kept_games(rules: Rules, case: Case, self_schedulers: tuple[str, ...], algebras: tuple[str, ...]) -> Game:
    """Users' own units are in the key as `algebras`, since a notebook may change them."""
    return compiled(rules, case, self_schedulers)


def compiled(rules: Rules, case: Case, self_schedulers: Collection[str] = (), flows: FlowModel | None = None) -> Game:
    # A model that dies before the collector has seen it never sets off a full collection, which takes 0.2 s.
    with PauseGC():
        return compile_game(model_of(rules, case, self_schedulers, flows, write=LIBRARY.block))
