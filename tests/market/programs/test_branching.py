import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from market.programs.branching import branch
from market.programs.program import Program
from market.programs.solver import Deadline, Simplex


@given(st.integers(0, 10_000))
def test_branching_reaches_the_best_of_all_knapsacks(seed):
    random = np.random.default_rng(seed)
    cost, weights = -random.uniform(1, 9, 5), random.uniform(1, 9, 5)
    program = Program(cost, sparse.csr_array([weights]), np.zeros(1), np.array([12.0]), np.zeros(5), np.ones(5))
    best = min(cost @ x for x in itertools.product((0, 1), repeat=5) if weights @ x <= 12)
    bound, choice = branch(Simplex(program), program, np.arange(5), math.inf, Deadline(60))
    assert (bound, cost @ choice) == pytest.approx((best, best))
    assert branch(Simplex(program), program, np.arange(5), best - 1, Deadline(60)).bound <= best + 1e-9
