"""The choice of prices where more than one set supports a schedule."""

import numpy as np

from market.game.game import Game, Point
from market.game.inequalities import Inequalities
from market.programs.program import Indices, Vector, scatter
from market.programs.solver import Simplex
from network.errors import SolverError


def with_chosen_prices(game: Game, point: Point) -> Point:
    """The same schedule at the supporting prices that are nearest to zero.

    Where supply meets demand exactly at a unit's limit, a solver may return anything up to the shortage price.
    This rule gives the last accepted offer. Where no offer is below 0 or at it, it gives the next offer instead.
    """
    system = Inequalities.of(game)
    try:
        return Point(point.x, system.row_duals(_choose(game, system, point.x)))
    except SolverError:
        # The schedule is no equilibrium, or is one only within rounding. The certificate will say which.
        return point


def _choose(game: Game, system: Inequalities, x: Vector) -> Vector:
    is_price = np.isin(system.source, game.balance_rows)
    positive, negative = (np.flatnonzero(is_price & (system.sign == sign)) for sign in (1, -1))
    program = system.supporting(x, game.program.cost).with_cost(is_price.astype(float))
    simplex = Simplex(program)
    nearest = simplex.solve().x
    noise = 1e-12 * game.case.shortage_price

    def pushed(free: Indices) -> Vector:
        """The multipliers with those in `free` as large as can be, and all other prices held."""
        held = np.setdiff1d(np.flatnonzero(is_price), free)
        bounds = program.fixing(held, nearest[held])
        simplex.set_bounds(bounds.lower, bounds.upper)
        simplex.set_cost(scatter(len(nearest), free, -np.ones(len(free))))
        return simplex.solve().x

    zero = nearest[positive] + nearest[negative] <= noise
    unset = positive[zero & (pushed(negative[zero])[negative] > noise)] if zero.any() else positive[:0]
    if not unset.size:
        return nearest
    # A price that only the shortage price stops has no offer on either side, and stays at 0.
    return pushed(unset[pushed(unset)[unset] < game.case.shortage_price * (1 - 1e-9)])
