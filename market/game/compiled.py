"""Compiled games, of which the last few are kept: a notebook or a sweep clears one case again and again."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, Protocol

from pyomo.common.gc_manager import PauseGC

from agents.agent import Writer
from agents.markets import MarketModel
from market.game.game import Game
from market.game.library import LIBRARY, fingerprints
from market.game.stacking import compile_game
from network import Case

_KEPT_GAMES = 4


class Builder(Protocol):
    def __hash__(self) -> int: ...

    def __call__(self, case: Case, self_schedulers: Sequence[str], /, *, write: Writer | None) -> MarketModel: ...


def game_of(build: Builder, case: Case, self_schedulers: tuple[str, ...]) -> Game:
    return kept_games(build, case, self_schedulers, fingerprints(case))


@lru_cache(maxsize=_KEPT_GAMES)
def kept_games(build: Builder, case: Case, self_schedulers: tuple[str, ...], rules: tuple[str, ...]) -> Game:
    """Users' own units are in the key as `rules`, since a notebook may change them."""
    return compiled(build, case, self_schedulers)


def compiled(build: Callable[..., MarketModel], *arguments: Any) -> Game:
    # A model that dies before the collector has seen it never sets off a full collection, which takes 0.2 s.
    with PauseGC():
        return compile_game(build(*arguments, write=LIBRARY.block))
