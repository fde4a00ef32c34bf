"""One LP under many sets of limits. An optimal basis stays optimal wherever it stays feasible, so days share a few."""

import numpy as np
from scipy import sparse

from market.programs.program import Mask, Program, Vector
from market.programs.solver import Simplex, Solution

_TOLERANCE = 1e-8
_WORTHWHILE = 4
"""Trying a basis on all days takes about as long as solving this many."""


def solve_each(program: Program, lower: Vector, upper: Vector) -> Vector:
    """The optimum for each column of `lower` and `upper`, which hold the variables' limits and then the rows'."""
    size, simplex = len(program.cost), Simplex(program)
    x, left = np.empty((size, lower.shape[1])), np.arange(lower.shape[1])
    pause = wait = 0
    while left.size:
        day, left = left[0], left[1:]
        simplex.set_bounds(lower[:size, day].copy(), upper[:size, day].copy())
        simplex.set_rows(lower[size:, day].copy(), upper[size:, day].copy())
        found = simplex.solve()
        x[:, day] = found.x
        wait -= 1
        if wait > 0 or left.size < _WORTHWHILE:
            continue
        at_upper = _at_upper(program, found, lower[:, day], upper[:, day])
        points, fits = _at_basis(program, simplex, at_upper, lower[:, left], upper[:, left])
        x[:, left[fits]], left = points[:, fits], left[~fits]
        pause = wait = 0 if fits.sum() >= _WORTHWHILE else 2 * pause + 1
    return x


def _at_upper(program: Program, found: Solution, lower: Vector, upper: Vector) -> Mask:
    """Which limit each variable and row keeps to. Where both are equal, its multiplier says which one holds it."""
    values = np.concatenate([found.x, program.matrix @ found.x])
    multipliers = np.concatenate([found.reduced_costs, found.duals])
    return np.where(lower == upper, multipliers < 0, upper - values < values - lower)


def _at_basis(program: Program, simplex: Simplex, at_upper: Mask, lower: Vector, upper: Vector) -> tuple[Vector, Mask]:
    """The last basis' point for each day, and whether it is within that day's limits."""
    from scipy.sparse.linalg import splu

    (rows, columns), size = simplex.nonbasic(), len(program.cost)
    held = np.where(at_upper[:, None], upper, lower)
    finite = np.isfinite(held)
    fits = finite[np.concatenate([columns, rows])].all(axis=0)
    held[~finite] = 0
    x, binding = held[:size] * columns[:, None], program.matrix[rows]
    if rows.any():
        x[~columns] = splu(sparse.csc_array(binding[:, ~columns])).solve(held[size:][rows] - binding @ x)
    values = np.vstack([x, program.matrix @ x])
    return x, np.asarray(fits & ((values >= lower - _TOLERANCE) & (values <= upper + _TOLERANCE)).all(axis=0))
