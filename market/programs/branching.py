"""A short branch and bound on a hot LP. On a master full of cuts, a few nodes can spare HiGHS a long search."""

import heapq
import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from market.programs.program import Indices, Program, Vector
from market.programs.solver import Deadline, Infeasible, OutOfTime, Simplex

_MOST_BRANCHINGS = 40


class Branched(NamedTuple):
    bound: float
    """No whole-numbered point costs less."""
    choice: Vector | None
    """The whole numbers of a point at that bound, if one was reached."""


def branch(simplex: Simplex, program: Program, integers: Indices, enough: float, deadline: Deadline) -> Branched:
    """Best first, until the bound is `enough`. `simplex` holds `program`, and is left with some node's bounds."""
    nodes: list[tuple[float, int, Vector, Vector, Vector]] = []

    def add(number: int, lower: Vector, upper: Vector) -> None:
        simplex.set_bounds(lower, upper, integers)
        with suppress(Infeasible):
            x = simplex.solve(deadline).x
            heapq.heappush(nodes, (float(program.cost @ x), number, x[integers], lower, upper))

    bound = -math.inf
    with suppress(OutOfTime):
        add(0, program.lower[integers], program.upper[integers])
        for turn in range(_MOST_BRANCHINGS):
            if not nodes:
                break
            bound, _, x, lower, upper = heapq.heappop(nodes)
            doubt = np.abs(x - x.round())
            if bound >= enough or doubt.max() < 1e-7:
                return Branched(bound, None if bound >= enough else x.round() + 0.0)
            # The middle of a run of equally doubtful periods settles most of the others.
            doubtful = np.flatnonzero(doubt > doubt.max() - 1e-6)
            at = np.arange(len(x)) == doubtful[len(doubtful) // 2]
            add(2 * turn + 1, lower, np.where(at, np.floor(x), upper))
            add(2 * turn + 2, np.where(at, np.ceil(x), lower), upper)
    return Branched(bound, None)
