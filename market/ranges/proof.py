"""The KKT MILP with total cost as its objective: the one way to prove an end of a range."""

from collections.abc import Sequence
from dataclasses import replace

from market.equilibrium.big_m import BigM
from market.equilibrium.kkt import bound_binds, first_bound
from market.game.game import Game, Point
from market.game.inequalities import Inequalities
from market.game.responses import equally_good
from market.programs.solver import Deadline

_MARGIN = 10.0
_PAIRS_A_SECOND = 400
"""Roughly what Pyomo linearises. A MILP that would use up its time on that is not built."""


class Proof:
    """The conditions of a game, with big-Ms well above those that the `known` equilibria need."""

    def __init__(self, game: Game, known: Sequence[Point]) -> None:
        whole = Inequalities.of(game)
        self.money_bound = _MARGIN * first_bound(game, whole, known)
        if game.turns:
            # The leader then answers to nobody, and its optimal face stands in for its conditions.
            game = replace(game, program=equally_good(game, game.turns[:1], known[0]))
        self.game, self.system = game, Inequalities.of(game)
        self.dual_bounds = self.money_bound / self.system.span
        if game.turns:
            self.dual_bounds[self.system.owned_by(game.agents[game.turns[0]]) & ~self.system.two_sided] = 0
        self._milp: BigM | None = None

    def fits(self, deadline: Deadline) -> bool:
        pairs = int((self.dual_bounds * ~self.system.two_sided > 0).sum())
        return (0 if self._milp else pairs / _PAIRS_A_SECOND) < deadline.left

    def extreme(self, sign: float, start: Point, deadline: Deadline) -> tuple[Point, bool]:
        """The equilibrium that minimises `sign` times cost, and whether that is proven."""
        game = self.game
        self._milp = self._milp or BigM(game, self.system, self.dual_bounds)
        point, found = self._milp.solve(deadline, start.x, sign)
        tolerance = 1e-7 * game.money_scale(point.x)
        # The bound must be met by the exact point, and must not cut off the equilibrium that is known.
        meets = abs(sign * game.system_cost @ point.x - found.bound) <= tolerance
        holds = sign * game.system_cost @ start.x >= found.bound - tolerance
        closed = found.optimal and bool(meets and holds)
        return point, closed and not bound_binds(game, self.system, point.x, self.dual_bounds)
