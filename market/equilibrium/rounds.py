"""Rounds of exchange, and the ways to go on when they stall."""

import math
from contextlib import suppress

import numpy as np

from market.equilibrium.exchange import Exchange
from market.equilibrium.gap import Step, is_closed
from market.game.game import Game
from market.programs import activity
from market.programs.program import Vector
from market.programs.solver import Deadline, Infeasible
from network.errors import SolverError

_MOST_ROUNDS = 150


_ROUNDS_WITHOUT_MEMORY = 12


_AVERAGING_MOVES = 4
_DRIFT_MOVES = 40
_LINKS_PER_ROUND = 8
"""Pivoting takes about as long for so many linking rows as a round of exchange does."""


def rounds_before_pivoting(game: Game) -> int:
    """As many as pivoting would cost, so that neither method takes much more than twice the better one's time."""
    return min(max(len(game.linking_rows) // _LINKS_PER_ROUND, _ROUNDS_WITHOUT_MEMORY), _MOST_ROUNDS)


def exchange_from(exchange: Exchange, schedule: Vector, deadline: Deadline, rounds: int) -> list[Step]:
    steps: list[Step] = []
    kind, last_gap, stalls = "exchange", math.inf, 0
    average: _Average | None = None
    stalled_at = math.inf
    for turn in range(1, rounds + 1):
        try:
            wishes = exchange.clear(schedule)
        except Infeasible:
            if not steps:
                raise
            # A design's own constraints may leave no answer to a mix of schedules. A round's own always has one.
            wishes = exchange.clear(schedule := steps[-1].point.x)
        steps.append(step := exchange.respond(wishes.duals, kind))
        activity.report_gap(step.gap / exchange.game.money_scale(step.point.x))
        if is_closed(exchange.game, step) or deadline.passed:
            break
        if step.gap < 0.9 * last_gap:
            schedule, kind, last_gap = step.point.x, "exchange", step.gap
        elif turn <= _ROUNDS_WITHOUT_MEMORY:
            # Stalled: go part of the way to what the heat operator wants, and start again from there.
            stalls += 1
            schedule = schedule + (wishes.x - schedule) / (stalls + 1)
            kind, last_gap = "damped exchange", math.inf
        elif average and math.isclose(step.gap, stalled_at, rel_tol=1e-6):
            with suppress(Infeasible):
                schedule = _follow_drift(exchange, schedule)
            kind, last_gap, average = "drift", math.inf, None
        else:
            stalled_at = step.gap
            average = average or _Average(exchange, schedule)
            schedule, kind, last_gap = average.moved(), "averaged exchange", math.inf
    return steps


class _Average:
    """A running average of cleared schedules. It outlasts stalls, so that the search does not fall back."""

    def __init__(self, exchange: Exchange, schedule: Vector) -> None:
        self._exchange, self._schedule, self._moves = exchange, schedule, 0

    def moved(self) -> Vector:
        for _ in range(_AVERAGING_MOVES):
            try:
                wishes = self._exchange.clear(self._schedule).x
            except Infeasible:
                break
            self._schedule = self._schedule + (wishes - self._schedule) / (2 + self._moves**0.7)
            self._moves += 1
        return self._schedule


def _follow_drift(exchange: Exchange, schedule: Vector) -> Vector:
    """Where the prices change, if each clearing moves the schedule a little further the same way.

    The step doubles while the direction holds, so that a slow drift takes few clearings.
    """
    links, rows = exchange.game.links, exchange.game.linking_rows
    first = wishes = exchange.clear(schedule)
    length, before = 1.0, np.zeros(links.shape[0])
    for _ in range(_DRIFT_MOVES):
        direction = links @ (wishes.x - schedule)
        same_way = direction @ before > 0.999 * np.linalg.norm(direction) * np.linalg.norm(before)
        length, before = 2 * length if same_way else 1.0, direction
        ahead = schedule + length * (wishes.x - schedule)
        try:
            cleared = exchange.clear(ahead)
        except SolverError:
            # It went past what the heat side can do.
            ahead, length = wishes.x, 0.5
            cleared = exchange.clear(ahead)
        schedule, wishes = ahead, cleared
        if not np.allclose(wishes.duals[rows], first.duals[rows]):
            break
    return wishes.x
