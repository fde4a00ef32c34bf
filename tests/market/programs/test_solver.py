import numpy as np
import pytest
from scipy import sparse

from market.programs.program import Program
from market.programs.solver import Deadline, Infeasible, solve, solve_mixed
from network.errors import SolverError


def program(cost, demand, upper):
    """Minimise cost * x with x >= demand and x <= upper."""
    vectors = (np.array([value], dtype=float) for value in (demand, np.inf, 0, upper))
    return Program(np.array([cost], dtype=float), sparse.csr_array([[1.0]]), *vectors)


def test_a_binding_lower_limit_has_a_positive_dual():
    solution = solve(program(3, 2, 5))
    assert (solution.x[0], solution.duals[0]) == (2, 3)


def test_no_status_but_optimal_passes():
    with pytest.raises(Infeasible):
        solve(program(3, 6, 5))
    with pytest.raises(SolverError, match="nbounded"):
        solve(program(-3, 2, np.inf))
    with pytest.raises(Infeasible):
        solve_mixed(program(3, 2.2, 2.8), np.array([0]), Deadline(60))


def test_rounding_errors_in_multipliers_do_not_empty_a_face():
    face = program(3, 2, 5).face(np.array([2.0]), np.array([3.0]), np.array([-1e-8]))
    assert solve(face.with_cost(np.array([-1.0]))).x[0] == 2
