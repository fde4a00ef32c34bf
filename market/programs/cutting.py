"""Cutting planes: a convex problem solved as an LP that grows, with or without whole numbers."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from market.programs.activity import report_gap
from market.programs.branching import branch
from market.programs.program import NONE, Indices, Matrix, Program, Vector
from market.programs.solver import Deadline, Infeasible, OutOfTime, Simplex, Solution, solve_mixed
from network.errors import SolverError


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
    relaxed = master.refine(gap / 4 if integers.size else gap)
    if not integers.size:
        return relaxed
    # Rounding up comes first, so that there is a result even if the MILP takes all the time.
    bound, choice, found, tried = relaxed.bound, np.ceil(relaxed.solution.x[integers] - 1e-6) + 0.0, None, set()
    while choice.tobytes() not in tried:
        tried.add(choice.tobytes())
        master.simplex.set_bounds(choice, choice, integers)
        try:
            best = master.refine(gap / 4, found)
            found = best if found is None or best.value < found.value else found
        except Infeasible:
            # The cuts that show this also keep the choice from being made again.
            master.needed[:] = True
        if found and (replace(found, bound=bound).gap <= gap or deadline.passed):
            break
        if found:
            enough = found.value - 0.999 * gap * max(1.0, abs(found.value))
            proved, reached = branch(master.simplex, master.program, integers, enough, Deadline(deadline.left / 5))
            if (bound := max(bound, proved)) >= enough:
                break
            if reached is not None and reached.tobytes() not in tried:
                choice = reached
                continue
        start = None if found is None else (np.arange(len(program.cost)), found.solution.x)
        # Some time is kept for finding out what the MILP's choice really costs.
        share = Deadline(0.75 * deadline.left)
        whole = solve_mixed(master.lean(), integers, share, start=start, insist=True, gap=0.7 * gap)
        bound, choice = max(bound, whole.bound), whole.x[integers] + 0.0
        if found and (replace(found, bound=bound).gap <= gap or deadline.passed):
            break
    if found is None:
        raise Infeasible("no whole-numbered point is feasible")
    return replace(found, bound=bound)


class _Master:
    def __init__(self, program: Program, separate: Separate, deadline: Deadline) -> None:
        self.program, self.separate, self.deadline = program, separate, deadline
        self.simplex = Simplex(program, growing=True)
        self.needed = np.ones(len(program.row_lower), dtype=bool)

    def lean(self) -> Program:
        """The program with only those cuts that held up an optimum. A MILP is slow with all of them."""
        columns = np.arange(len(self.program.cost))
        return self.program.part(np.flatnonzero(self.needed), columns, np.zeros(len(columns)))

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
            if best:
                report_gap(replace(best, bound=bound).gap)
            if best and ((best := replace(best, bound=bound)).gap <= gap or not verdict.upper.size):
                self.needed |= solution.duals != 0
                return best
            if self.deadline.passed or not verdict.upper.size:
                break
            lower = np.full(len(verdict.upper), -np.inf)
            self.simplex.add_rows(verdict.matrix, lower, verdict.upper)
            self.program = self.program.with_rows(verdict.matrix, lower, verdict.upper)
            self.needed = np.append(self.needed, np.zeros(len(lower), dtype=bool))
        if best := best or fallback:
            return best
        raise SolverError(f"the cutting planes found no feasible point in {self.deadline.seconds:g} s")
