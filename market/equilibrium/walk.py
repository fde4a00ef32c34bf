"""A search that goes from equilibrium to equilibrium, towards dearer or cheaper ones.

Throughout, `sign` times total cost is minimised: -1 seeks the dearest.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

import numpy as np

from market.equilibrium.exchange import Exchange
from market.equilibrium.gap import is_closed, is_equilibrium
from market.equilibrium.rounds import exchange_from
from market.game.game import Game, Point
from market.game.inequalities import Inequalities
from market.game.responses import equally_good
from market.programs.program import Vector, scatter
from market.programs.solver import Deadline, solve
from network.errors import SolverError

CHEAPEST, DEAREST = 1.0, -1.0
_CLIMBS = 200
_IDLE_CLIMBS = 2
_IDLE_JUMPS = 40
_JUMP_ROUNDS = 20


class Walk:
    def __init__(self, game: Game, sign: float, deadline: Deadline) -> None:
        self.game, self.sign, self.deadline = game, sign, deadline
        self.random = np.random.default_rng(0)

    @cached_property
    def _system(self) -> Inequalities:
        return Inequalities.of(self.game)

    @cached_property
    def _exchange(self) -> Exchange:
        return Exchange(self.game)

    def improves(self, point: Point, on: Point) -> bool:
        game = self.game
        return self.sign * (game.total_cost(on.x) - game.total_cost(point.x)) > 1e-8 * game.money_scale(on.x)

    def records(self, start: Point) -> Iterator[Point]:
        """Ever better equilibria, until many jumps in a row fail or time runs out."""
        best, current, idle = start, start, 0
        for direction in self.directions():
            found = self.jump(current, direction) if direction is not None else start
            idle += 1
            if found is not None:
                found = self.climb(found)
                if self.improves(found, best):
                    best, idle = found, 0
                    yield best
                # Every few jumps leave from wherever the last one landed, to get off a lone hill.
                current = found if idle % 4 else best
            if idle == _IDLE_JUMPS or self.deadline.passed:
                return

    def directions(self) -> Iterator[Vector | None]:
        """What jumps minimise: no jump, the least and the most commitment, and then seeded random mixes."""
        yield None
        yield self.least_commitment
        yield -self.least_commitment
        while True:
            bias = self.random.choice([-1.0, 0.0, 1.0, 2.0]) * self.least_commitment
            yield bias + self.random.normal(size=len(bias)) / self._system.reach

    @property
    def least_commitment(self) -> Vector:
        return scatter(len(self.game.variables), self.game.commitment, np.ones(len(self.game.commitment)))

    def jump(self, point: Point, direction: Vector) -> Point | None:
        """Let all but the last operator break their ties along `direction`, and find the equilibrium that follows."""
        game, wanted = self.game, direction.copy()
        earlier = list(game.agents)
        if not game.has_one_agent:
            final = (game.turns or [agent for agent in game.agents if agent in game.operators.values()])[-1]
            earlier.remove(final)
            wanted[game.agents[final].columns] = 0
        with suppress(SolverError):
            schedule = solve(equally_good(game, earlier, point).with_cost(wanted), presolve=False).x
            if is_closed(game, last := exchange_from(self._exchange, schedule, self.deadline, _JUMP_ROUNDS)[-1]):
                return last.point
        return None

    def climb(self, point: Point, steps: int = _CLIMBS) -> Point:
        """Take the best schedule at these multipliers, then multipliers that release what held it back, and so on."""
        game, best, idle = self.game, point, 0
        with suppress(SolverError):
            for step in range(steps, 0, -1):
                face = game.program.face(point.x, point.duals, game.reduced_costs(point.duals))
                answer = solve(face.with_cost(self.sign * game.system_cost), presolve=False)
                point, idle = Point(answer.x, point.duals), idle + 1
                if not is_equilibrium(game, point):
                    break
                if self.improves(point, best):
                    best, idle = point, 0
                if step == 1 or idle > _IDLE_CLIMBS or self.deadline.passed:
                    break
                point = Point(point.x, self._releasing(point.x, answer.duals, answer.reduced_costs, idle))
        return best

    def _releasing(self, x: Vector, duals: Vector, reduced_costs: Vector, idle: int) -> Vector:
        """Multipliers for `x` that are small where the climb's own duals want to leave a limit."""
        system = self._system
        pull = system.multipliers(-duals, -reduced_costs) * system.span * ~system.two_sided
        weight = (pull > 0) * (self.random.exponential(size=len(pull)) ** 3 if idle else 1.0) + 1e-6
        supporting = system.supporting(x, self.game.program.cost)
        return system.row_duals(solve(supporting.with_cost(weight * system.span)).x)
