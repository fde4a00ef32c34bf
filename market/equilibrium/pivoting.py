"""Lemke's complementary pivoting, which brings in the linking rows one period at a time.

Without the linking rows the game is one LP. From its solution, the rows of each period in turn are loosened by
theta and then tightened until theta is 0, while primal and dual pivots alternate to keep x and the multipliers
complementary. Theta may rise for a while, even back into an earlier period. The path cannot end elsewhere than
at an equilibrium: x is bounded, the start is unique, and the anticipated power always leaves the power operator
strictly feasible, which bounds the multipliers.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from market.equilibrium.factors import Factors
from market.game.game import Game
from market.game.inequalities import Inequalities
from market.programs.program import Indices, Matrix, Vector, scatter, typical
from market.programs.solver import Deadline, Simplex
from network.errors import SolverError

_PERTURBATION = 1e-8
_LINK_MARGIN = 30
_SMALLEST_PIVOT = 1e-9


def pivot(game: Game, deadline: Deadline, seed: int = 0) -> Vector:
    """The duals of an equilibrium. Raises `SolverError` if time or precision runs out."""
    path = _Path(game, np.random.default_rng(seed))
    for _ in range(1000 + 50 * len(game.variables)):
        if path.finished:
            return path.duals()
        if deadline.passed:
            raise SolverError("the time limit ended the pivoting")
        path.advance()
    raise SolverError("the pivoting went round in a loop")


class _Path:
    """The state along the path, in variables and rows scaled to about 1.

    `basis` holds the n inequalities that carry multipliers. `active` holds the n + 1 that pin (x, theta): the
    basis, and the one being released. Two further inequalities keep theta between 0 and `loose`.
    """

    def __init__(self, game: Game, random: np.random.Generator) -> None:
        program = game.program
        self.system = system = Inequalities.of(game)
        size, self.weight = system.reach, 1 / system.span
        self.primal = (system.primal * size * self.weight[:, None]).tocsr()
        self.dual = (system.dual * size * self.weight[:, None]).tocsr()
        self.true_cost = program.cost * size
        self.floor, self.ceiling = len(system.limit), len(system.limit) + 1

        linking = game.linking_rows
        periods = np.array([game.constraints[row].period for row in linking], dtype=np.intp)
        stage_of_source = np.full(system.rows + len(size), -1)
        stage_of_source[linking] = np.unique(periods, return_inverse=True)[1]
        self.stage_of = stage_of_source[system.source]
        self.stage, self.stages = 0, self.stage_of.max() + 1
        self.basis = _start_basis(game, system, linking)

        # Perturbing only what the start leaves slack keeps that start exact and makes every later vertex
        # simple. Linking rows get more room than their twins in the heat operator's problem.
        room = _PERTURBATION * random.uniform(1, 2, len(system.limit))
        room[self.basis] = 0
        self.limit = system.limit * self.weight - np.where(self.stage_of >= 0, _LINK_MARGIN, 1) * room
        nudge = _PERTURBATION * typical(self.true_cost) * random.uniform(1, 2, len(size))
        self.cost = self.true_cost + self.dual[self.basis].T @ nudge
        self.loose = 1 + float((abs(self.primal).sum(axis=1) + np.abs(self.limit))[self.stage_of >= 0].max(initial=0))
        self._factorise_dual()
        self._enter_stage(0, self.ceiling)

    @property
    def finished(self) -> bool:
        return bool(self.stage == self.stages)

    def duals(self) -> Vector:
        """The last basis's multipliers on the unperturbed costs."""
        multipliers = np.maximum(0.0, Factors(self.dual[self.basis].T).solve(self.true_cost))
        return self.system.row_duals(scatter(len(self.weight), self.basis, multipliers) * self.weight)

    def advance(self) -> None:
        blocking = self._move_schedule()
        if blocking == self.floor:
            self._enter_stage(self.stage + 1, self.ceiling)
        elif blocking == self.ceiling:
            self._enter_stage(self.stage - 1, self.floor)
        else:
            self.released = self._move_multipliers(blocking)

    def _enter_stage(self, stage: int, end: int) -> None:
        if stage < 0:
            raise SolverError("the pivoting returned to its start")
        self.stage = stage
        if self.finished:
            return
        theta = sparse.csr_array((self.stage_of == stage)[:, None].astype(float))
        self.rows = sparse.block_array([[self.primal, theta], [None, np.array([[1.0], [-1.0]])]], format="csr")
        self.right = np.concatenate([self.limit - self.loose * (self.stage_of > stage), [0, -self.loose]])
        self.active, self.released = np.append(self.basis, end), end
        self._factorise_primal()

    def _move_schedule(self) -> int:
        """Leave the released inequality along an edge, and return the one that blocks the way."""
        releasing = self.active == self.released
        direction = self.primal_factors.solve(releasing.astype(float))
        rate = self.rows @ direction
        rate[self.active] = releasing
        blocking, length = _ratio_test(self.slack, -rate)
        self.slack += length * rate
        self.active[releasing] = blocking
        change = _dense_row(self.rows, blocking) - _dense_row(self.rows, self.released)
        self.primal_factors.update(direction / rate[blocking], change)
        if self.primal_factors.worn:
            self._factorise_primal()
        return blocking

    def _move_multipliers(self, entering: int) -> int:
        """Raise the multiplier of `entering`, and return the inequality whose multiplier falls to 0."""
        fall = self.dual_factors.solve(_dense_row(self.dual, entering))
        place, length = _ratio_test(self.multipliers, fall)
        self.multipliers -= length * fall
        self.multipliers[place] = length
        leaving, self.basis[place] = int(self.basis[place]), entering
        unit = np.zeros(len(fall))
        unit[place] = 1
        self.dual_factors.update((fall - unit) / fall[place], unit)
        if self.dual_factors.worn:
            self._factorise_dual()
        return leaving

    def _factorise_primal(self) -> None:
        self.primal_factors = Factors(self.rows[self.active])
        self.slack = self.rows @ self.primal_factors.solve(self.right[self.active]) - self.right

    def _factorise_dual(self) -> None:
        self.dual_factors = Factors(self.dual[self.basis].T)
        self.multipliers = self.dual_factors.solve(self.cost)


def _start_basis(game: Game, system: Inequalities, linking: Indices) -> Indices:
    """The inequalities that pin the solution of the LP without linking rows."""
    lower, upper = game.program.row_lower.copy(), game.program.row_upper.copy()
    lower[linking], upper[linking] = -np.inf, np.inf
    simplex = Simplex(replace(game.program, row_lower=lower, row_upper=upper))
    start = simplex.solve()
    pinned = np.concatenate(simplex.nonbasic())[system.source]
    slack = system.primal @ start.x - system.limit
    # Of a pinned row's two sides take the tight one; of an equality's, the one with the multiplier.
    merit = np.where(system.two_sided, -system.multipliers(start.duals, start.reduced_costs), slack)
    candidates = np.flatnonzero(pinned)[np.argsort(merit[pinned], kind="stable")]
    return candidates[np.unique(system.source[candidates], return_index=True)[1]]


def _ratio_test(room: Vector, fall: Vector) -> tuple[int, float]:
    """Which entry of room - length * fall reaches 0 first, and at what length."""
    falling = np.flatnonzero(fall > _SMALLEST_PIVOT * np.abs(fall).max())
    if not falling.size:
        raise SolverError("the pivoting ended on a ray")
    lengths = np.maximum(room[falling], 0) / fall[falling]
    first = lengths.argmin()
    return int(falling[first]), float(lengths[first])


def _dense_row(matrix: Matrix, row: int) -> Vector:
    span = slice(matrix.indptr[row], matrix.indptr[row + 1])
    return scatter(matrix.shape[1], matrix.indices[span], matrix.data[span])
