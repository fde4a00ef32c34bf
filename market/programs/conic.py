"""The one module that talks to Clarabel, an interior-point solver for second-order cones."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from market.programs.activity import interruptibly
from market.programs.program import Matrix, Program, Vector
from market.programs.solver import Deadline, Infeasible
from network.errors import SolverError


def solve_conic(program: Program, cones: Matrix, sizes: Sequence[int], deadline: Deadline) -> tuple[Vector, Vector]:
    """The optimum and its rows' duals. Each piece of `cones` x begins with at least the rest's length."""
    import clarabel

    rows, columns = program.matrix.shape
    matrix = sparse.vstack([program.matrix, sparse.eye_array(columns)], format="csr")
    lower, upper = (
        np.concatenate([program.row_lower, program.lower]),
        np.concatenate([program.row_upper, program.upper]),
    )
    equal = lower == upper
    picked = [np.flatnonzero(chosen) for chosen in (equal, np.isfinite(upper) & ~equal, np.isfinite(lower) & ~equal)]
    at, sign = np.concatenate(picked), np.repeat([1.0, 1.0, -1.0], list(map(len, picked)))
    problem = (
        sparse.csc_matrix((columns, columns)),
        program.cost,
        sparse.csc_matrix(sparse.vstack([sparse.diags_array(sign) @ matrix[at], -cones])),
        np.concatenate([np.where(sign > 0, upper[at], -lower[at]), np.zeros(cones.shape[0])]),
        [
            clarabel.ZeroConeT(len(picked[0])),
            clarabel.NonnegativeConeT(len(at) - len(picked[0])),
            *map(clarabel.SecondOrderConeT, sizes),
        ],
    )
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads, settings.max_iter = False, 1, 80
    settings.time_limit, settings.tol_feas, settings.tol_gap_rel = deadline.left, 1e-10, 1e-10
    # That aim is not always within reach. "AlmostSolved" is within these.
    settings.reduced_tol_feas, settings.reduced_tol_gap_rel = 1e-7, 1e-6
    found = interruptibly(lambda: clarabel.DefaultSolver(*problem, settings).solve())
    if (status := str(found.status)) not in ("Solved", "AlmostSolved"):
        raise (Infeasible if "PrimalInfeasible" in status else SolverError)(f'Clarabel ended with status "{status}"')
    duals = np.bincount(at, -sign * np.array(found.z[: len(at)]), rows + columns)[:rows]
    return np.array(found.x), duals.astype(float)
