"""Binary self-scheduling: the search for the commitment that self-schedulers would least want to change.

With whole commitments there may be no equilibrium at all. So a trial fixes the self-schedulers' commitment, lets the
others commit as they otherwise would, and measures what the self-schedulers could gain at the prices that follow.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import groupby, product
from typing import NamedTuple

import numpy as np

from market.equilibrium.gap import Search, Step, gap, is_closed
from market.equilibrium.iterative import SMALL_GAME
from market.game.certificate import REGRET_TOLERANCE
from market.game.game import Game
from market.programs.activity import step
from market.programs.program import Indices, Vector, joined
from market.programs.solver import Deadline, SolverError
from market.results.opportunity import commitment_regret

_TRIALS, _TRIALS_IF_LARGE = 64, 8


class _Trial(NamedTuple):
    search: Search
    regret: float
    wished: Vector
    """The schedules that the self-schedulers would rather have."""


def with_least_regret(game: Game, rounded: Search, clear: Callable[[Game], Search], deadline: Deadline) -> Search:
    """The best of a fixed number of trials from the `rounded` outcome. None may add shortage or surplus."""
    switches = np.intersect1d(joined(game.agents[name].columns for name in game.price_takers), game.commitment)
    trials = _TRIALS if len(game.variables) <= SMALL_GAME else _TRIALS_IF_LARGE
    best, most_imbalance = _judged(game, rounded), game.imbalance(rounded.point.x) + 1e-6
    tried = {(rounded.point.x[switches].round() + 0.0).tobytes()}
    while best.regret and len(tried) <= trials:
        if deadline.passed:
            note = f"the time limit of {deadline.seconds:g} s ended the search for the least regret"
            return replace(best.search, notes=[*best.search.notes, note])
        now, wished = (x[switches].round() + 0.0 for x in (best.search.point.x, best.wished))
        choices = _every_choice(len(switches)) if 2 ** min(len(switches), 20) <= trials else _moves(now, wished)
        if (on := next((choice for choice in choices if choice.tobytes() not in tried), None)) is None:
            break
        tried.add(on.tobytes())
        with step(f"least regret, trial {len(tried) - 1} of up to {trials}"):
            trial = _tried(game, game.fixing(switches, on), switches, clear)
        if trial is None or game.imbalance(trial.search.point.x) > most_imbalance:
            continue
        if trial.regret < best.regret - REGRET_TOLERANCE * game.money_scale(best.search.point.x):
            best = trial
    return best.search


def _tried(game: Game, fixed: Game, switches: Indices, clear: Callable[[Game], Search]) -> _Trial | None:
    on = fixed.program.lower[switches]
    if (on < game.program.lower[switches]).any() or (on > game.program.upper[switches]).any():
        return None
    try:
        search = clear(fixed)
    except SolverError:
        return None
    closed = is_closed(game, Step("", search.point, gap(game.committed(search.point.x), search.point)))
    return _judged(game, search) if closed else None


def _judged(game: Game, search: Search) -> _Trial:
    gains, wished = commitment_regret(game, search.point)
    return _Trial(search, sum(gains.values()), wished)


def _every_choice(count: int) -> Iterator[Vector]:
    return (np.array(choice) for choice in product((0.0, 1.0), repeat=count))


def _moves(now: Vector, wished: Vector) -> Iterator[Vector]:
    """Towards the wish: all of it, each stretch in which it differs, and then ever shorter ends of those."""
    yield wished
    differing = groupby(range(len(now)), key=lambda at: wished[at] - now[at])
    stretches = [list(places) for change, places in differing if change]
    length = max(map(len, stretches), default=0)
    while length:
        for stretch in stretches:
            for places in (stretch[:length], stretch[-length:]):
                moved = now.copy()
                moved[places] = wished[places]
                yield moved
        length //= 2
