"""Compiled games, of which the last few are kept: a notebook or a sweep clears one case again and again."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from pyomo.common.gc_manager import PauseGC

from agents.markets import MarketModel
from agents.units import algebras
from market.game.game import Game
from market.game.stacking import compile_game
from network import Case

_KEPT_GAMES = 4

Builder = Callable[[Case, Sequence[str]], MarketModel]


def game_of(build: Builder, case: Case, self_schedulers: tuple[str, ...]) -> Game:
    return kept_games(build, case, self_schedulers, tuple(algebras(case.units).values()))


@lru_cache(maxsize=_KEPT_GAMES)
def kept_games(build: Builder, case: Case, self_schedulers: tuple[str, ...], rules: tuple[Any, ...]) -> Game:
    """The units' algebra is in the key, since a notebook may register it anew."""
    return compiled(build, case, self_schedulers)


def compiled(build: Callable[..., MarketModel], *arguments: Any) -> Game:
    # A model that dies before the collector has seen it never sets off a full collection, which takes 0.2 s.
    with PauseGC():
        return compile_game(build(*arguments))
