"""Cutting planes: a convex problem solved as an LP that grows, with or without whole numbers."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from market.program import NONE, Indices, Matrix, Program, Vector
from market.solver import Deadline, Infeasible, OutOfTime, Simplex, Solution, SolverError, solve_mixed


@dataclass(frozen=True)
class Verdict:
    """What a point really costs, or infinity if it is infeasible, and cuts `matrix` x <= `upper` that it breaks."""

    value: float
    matrix: Matrix
    upper: Vector


Separate = Callable[[Vector], Verdict]


@dataclass(frozen=True)
class Best:
    """The best feasible point that was found, its real cost, and a bound that no point beats."""

    solution: Solution
    value: float
    bound: float

    @property
    def gap(self) -> float:
        return max(0.0, self.value - self.bound) / max(1.0, abs(self.value))


def cutting_planes(
    program: Program, separate: Separate, deadline: Deadline, integers: Indices = NONE, gap: float = 1e-9
) -> Best:
    """Raises `Infeasible` if there is no feasible point, and `SolverError` if none is found in time."""
    master = _Master(program, separate, deadline)
    best = master.refine(gap / 4 if integers.size else gap)
    if not integers.size:
        return best
    bound, found = best.bound, None
    while found is None or (replace(found, bound=bound).gap > gap and not deadline.passed):
        rows = len(master.program.row_lower)
        start = None if found is None else (integers, found.solution.x[integers])
        whole = solve_mixed(master.program, integers, deadline, start=start, insist=True, gap=gap / 4)
        bound = max(bound, whole.bound)
        fixed = program.fixing(integers, whole.x[integers])
        master.simplex.set_bounds(fixed.lower, fixed.upper)
        # The cuts that show a choice to be infeasible also keep it from being made again.
        with suppress(Infeasible):
            best = master.refine(gap / 4, found)
            found = best if found is None or best.value < found.value else found
        if rows == len(master.program.row_lower):
            break
    if found is None:
        raise Infeasible("no whole-numbered point is feasible")
    return replace(found, bound=bound)


class _Master:
    def __init__(self, program: Program, separate: Separate, deadline: Deadline) -> None:
        self.program, self.separate, self.deadline = program, separate, deadline
        self.simplex = Simplex(program)

    def refine(self, gap: float, fallback: Best | None = None) -> Best:
        best = None
        while True:
            try:
                solution = self.simplex.solve(self.deadline)
            except OutOfTime:
                break
            bound, verdict = float(self.program.cost @ solution.x), self.separate(solution.x)
            if verdict.value < (best.value if best else math.inf):
                best = Best(solution, verdict.value, bound)
            if best and ((best := replace(best, bound=bound)).gap <= gap or not verdict.upper.size):
                return best
            if self.deadline.passed or not verdict.upper.size:
                break
            lower = np.full(len(verdict.upper), -np.inf)
            self.simplex.add_rows(verdict.matrix, lower, verdict.upper)
            self.program = self.program.with_rows(verdict.matrix, lower, verdict.upper)
        if best := best or fallback:
            return best
        raise SolverError(f"the cutting planes found no feasible point in {self.deadline.seconds:g} s")
