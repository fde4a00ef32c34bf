"""The choice of prices where more than one set supports a schedule."""

import numpy as np
from scipy import sparse

from market.game.game import Game, Point
from market.programs.program import Indices, Mask, Program, Vector, scatter
from market.programs.solver import Simplex, SolverError


def with_chosen_prices(game: Game, point: Point) -> Point:
    """`chosen_prices`, or else the point as it is. The certificate will then say whether it is an equilibrium."""
    return chosen_prices(game, point.x) or point


def chosen_prices(game: Game, x: Vector) -> Point | None:
    """The schedule at the supporting prices that are nearest to zero, if any prices support it.

    Where supply meets demand exactly at a unit's limit, a solver may return anything up to the shortage price.
    This rule gives the last accepted offer. Where no offer is below 0 or at it, it gives the next offer instead.
    """
    support = Support(game, x)
    try:
        return Point(x, support.duals(_choose(support, 1e-12 * game.case.shortage_price, game.case.shortage_price)))
    except SolverError:
        return None


class Support:
    """The duals that make a schedule an equilibrium, as an LP without an objective.

    Its variables are the duals of the rows that bind, and then what the prices are below zero by. Its rows give each
    reduced cost the sign that the variable's bounds allow.
    """

    def __init__(self, game: Game, x: Vector) -> None:
        program, self._size = game.program, len(game.constraints)
        size = abs(program.matrix) @ np.abs(x)
        at_lower, at_upper = _tight(program.matrix @ x, program.row_lower, program.row_upper, size)
        at_upper[game.balance_rows] = False
        self.rows = np.flatnonzero(at_lower | at_upper)
        lowest, highest = _tight(x, program.lower, program.upper, np.abs(x))
        self.columns = np.flatnonzero(~(lowest & highest))
        self.positive = np.searchsorted(self.rows, game.balance_rows)
        self.negative = len(self.rows) + np.arange(len(game.balance_rows))
        both = np.concatenate([self.rows, game.balance_rows])
        entries = game.dual_matrix[both]
        entries.data[entries.indptr[len(self.rows)] :] *= -1
        cost = program.cost[self.columns]
        self.program = Program(
            np.zeros(len(both)),
            sparse.csr_array(entries.T)[self.columns],
            np.where(lowest[self.columns], -np.inf, cost),
            np.where(highest[self.columns], np.inf, cost),
            np.where(at_upper[both], -np.inf, 0.0),
            np.where(at_lower[both], np.inf, 0.0),
        )

    def duals(self, solution: Vector) -> Vector:
        duals = scatter(self._size, self.rows, solution[: len(self.rows)])
        duals[self.rows[self.positive]] -= solution[self.negative]
        return duals


def _tight(value: Vector, lower: Vector, upper: Vector, size: Vector) -> tuple[Mask, Mask]:
    """Which lower and which upper limits are met with equality, up to rounding."""
    rounding, equal = 1e-9 + 1e-11 * (size + np.abs(value)), lower == upper
    return equal | (value - lower <= rounding), equal | (upper - value <= rounding)


def _choose(support: Support, noise: float, shortage_price: float) -> Vector:
    positive, negative = support.positive, support.negative
    prices = np.concatenate([positive, negative])
    program = support.program.with_cost(scatter(len(support.program.cost), prices, np.ones(len(prices))))
    simplex = Simplex(program, presolve=False)
    nearest = simplex.solve().x

    def pushed(free: Indices) -> Vector:
        """The multipliers with those in `free` as large as can be, and all other prices held."""
        held = np.setdiff1d(prices, free)
        bounds = program.fixing(held, nearest[held])
        simplex.set_bounds(bounds.lower, bounds.upper)
        simplex.set_cost(scatter(len(nearest), free, -np.ones(len(free))))
        return simplex.solve().x

    zero = nearest[positive] + nearest[negative] <= noise
    unset = positive[zero & (pushed(negative[zero])[negative] > noise)] if zero.any() else positive[:0]
    if not unset.size:
        return nearest
    # A price that only the shortage price stops has no offer on either side, and stays at 0.
    return pushed(unset[pushed(unset)[unset] < shortage_price * (1 - 1e-9)])
