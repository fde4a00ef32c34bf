"""The one module that talks to HiGHS. No status goes unchecked."""

import math
import threading
import time
from dataclasses import dataclass
from functools import partial
from typing import Any

import highspy
import numpy as np

from market.programs.activity import interruptibly, report_gap
from market.programs.program import Indices, Mask, Matrix, Program, Vector
from network.errors import SolverError as SolverError

_STATUS = highspy.HighsModelStatus
_STOPPED = (_STATUS.kTimeLimit, _STATUS.kSolutionLimit, _STATUS.kInterrupt)
_INFEASIBLE = (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible)
_OPTIONS = {
    "output_flag": False,
    "primal_feasibility_tolerance": 1e-8,
    "dual_feasibility_tolerance": 1e-8,
    # Tighter than the certificate's 1e-7, so that an optimal MILP passes it.
    "mip_rel_gap": 1e-9,
    "mip_abs_gap": 1e-8,
    "mip_feasibility_tolerance": 1e-8,
}
# Presolve is known to call feasible programs infeasible, and the tolerances are absolute, so too tight for
# very large figures. The certificate judges the result either way.
_SECOND_TRIES: tuple[dict[str, Any], ...] = (
    {"presolve": "off"},
    {"primal_feasibility_tolerance": 1e-6, "mip_feasibility_tolerance": 1e-6},
    {"dual_feasibility_tolerance": 1e-6},
)
_QUICK_ROWS = 30_000
"""An LP with fewer rows is over before Ctrl-C could be missed."""


class Infeasible(SolverError):
    """The program has no feasible point."""


class OutOfTime(SolverError):
    """An LP met its deadline."""


class Deadline:
    """The time left for a search."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self._end = time.monotonic() + seconds

    @property
    def left(self) -> float:
        return max(0.0, self._end - time.monotonic())

    @property
    def passed(self) -> bool:
        return self.left == 0


@dataclass(frozen=True)
class Solution:
    """An optimal vertex. A multiplier is positive where a lower limit binds."""

    x: Vector
    duals: Vector
    reduced_costs: Vector


@dataclass(frozen=True)
class Incumbent:
    """The best point of a MILP, and a bound that no point beats."""

    x: Vector
    bound: float
    optimal: bool


class Simplex:
    """An LP kept hot: after a change, the next solve starts from the last basis."""

    def __init__(self, program: Program, *, growing: bool = False, presolve: bool = True) -> None:
        self._highs = _load(program)
        if not presolve:
            _accept(self._highs.setOptionValue("presolve", "off"))
        if growing or not presolve:
            # Devex pricing. The default works out a weight for every row again after each new one.
            _accept(self._highs.setOptionValue("simplex_dual_edge_weight_strategy", 1))
        self._rows = np.arange(len(program.row_lower), dtype=np.int32)
        self._columns = np.arange(len(program.cost), dtype=np.int32)

    def start_from(self, other: "Simplex") -> None:
        """Take the last basis of an LP of the same shape."""
        basis = other._highs.getBasis()
        # HiGHS then mends a basis that is singular here.
        basis.alien = True
        _accept(self._highs.setBasis(basis))

    def set_cost(self, cost: Vector, columns: Indices | None = None) -> None:
        at = self._columns if columns is None else columns.astype(np.int32)
        _accept(self._highs.changeColsCost(len(cost), at, cost))

    def set_rows(self, lower: Vector, upper: Vector, rows: Indices | None = None) -> None:
        at = self._rows if rows is None else rows.astype(np.int32)
        _accept(self._highs.changeRowsBounds(len(lower), at, lower, upper))

    def set_bounds(self, lower: Vector, upper: Vector, columns: Indices | None = None) -> None:
        at = self._columns if columns is None else columns.astype(np.int32)
        _accept(self._highs.changeColsBounds(len(lower), at, lower, upper))

    def set_limits(self, program: Program) -> None:
        """Take the limits of the rows and columns from a program with the same matrix."""
        self.set_rows(program.row_lower, program.row_upper)
        self.set_bounds(program.lower, program.upper)

    def add_rows(self, matrix: Matrix, lower: Vector, upper: Vector) -> None:
        starts, indices = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
        _accept(self._highs.addRows(len(lower), lower, upper, matrix.nnz, starts, indices, matrix.data))

    def solve(self, deadline: Deadline | None = None) -> Solution:
        if deadline is not None:
            # HiGHS counts the time of all runs together.
            _accept(self._highs.setOptionValue("time_limit", self._highs.getRunTime() + deadline.left))
        _run(self._highs, may_stop=deadline is not None)
        if deadline is not None and self._highs.getModelStatus() in _STOPPED:
            raise OutOfTime("HiGHS met the time limit")
        found = self._highs.getSolution()
        return Solution(np.array(found.col_value), np.array(found.row_dual), np.array(found.col_dual))

    def nonbasic(self) -> tuple[Mask, Mask]:
        """Which rows and which columns the last basis holds at a limit."""
        basis, basic = self._highs.getBasis(), highspy.HighsBasisStatus.kBasic
        if not basis.valid:
            raise SolverError("HiGHS returned no basis")
        rows = np.array([status != basic for status in basis.row_status], dtype=bool)
        return rows, np.array([status != basic for status in basis.col_status], dtype=bool)


def solve(program: Program, *, presolve: bool = True) -> Solution:
    return Simplex(program, presolve=presolve).solve()


def solve_mixed(
    program: Program,
    integers: Indices,
    deadline: Deadline,
    *,
    start: tuple[Indices, Vector] | None = None,
    insist: bool = False,
    gap: float = 0.0,
    enough: float = math.inf,
) -> Incumbent:
    """Solve a MILP, or stop at the deadline. With `insist`, the first feasible point may take longer.

    `start` gives some columns and their values, and HiGHS completes the rest. `gap` is relative. The search also ends,
    as optimal, once its bound reaches `enough`.
    """
    if not integers.size:
        x = solve(program).x
        return Incumbent(x, float(program.cost @ x), optimal=True)
    highs = _load(program, integers)
    _accept(highs.setOptionValue("time_limit", deadline.left))
    if gap > _OPTIONS["mip_rel_gap"]:
        _accept(highs.setOptionValue("mip_rel_gap", gap))
    if start is not None:
        _accept(highs.setSolution(len(start[0]), start[0].astype(np.int32), start[1]))
    highs.cbMipInterrupt.subscribe(partial(_watch, enough))
    _run(highs, may_stop=True, long=True)
    if insist and not _has_point(highs):
        _accept(highs.setOptionValue("time_limit", math.inf))
        _accept(highs.setOptionValue("mip_max_improving_sols", 1))
        _run(highs, may_stop=True, long=True)
    if not _has_point(highs):
        raise SolverError("HiGHS found no feasible point in time")
    x = np.array(highs.getSolution().col_value)
    x[integers] = np.round(x[integers])
    bound = highs.getInfo().mip_dual_bound
    return Incumbent(x, bound, highs.getModelStatus() == _STATUS.kOptimal or bound >= enough)


def _watch(enough: float, event: Any) -> None:
    report_gap(event.data_out.mip_gap)
    event.interrupt(event.data_out.mip_dual_bound >= enough and math.isfinite(event.data_out.mip_primal_bound))


def _load(program: Program, integers: Indices | None = None) -> highspy.Highs:
    highs = highspy.Highs()
    for option, value in _OPTIONS.items():
        _accept(highs.setOptionValue(option, value))
    matrix = program.matrix.tocsr()
    rows, columns = matrix.shape
    integrality = np.zeros(columns, dtype=np.int32)
    if integers is not None:
        integrality[integers] = int(highspy.HighsVarType.kInteger)
    _accept(
        highs.passModel(
            columns,
            rows,
            matrix.nnz,
            int(highspy.MatrixFormat.kRowwise),
            int(highspy.ObjSense.kMinimize),
            0.0,
            program.cost,
            program.lower,
            program.upper,
            program.row_lower,
            program.row_upper,
            matrix.indptr.astype(np.int32),
            matrix.indices.astype(np.int32),
            matrix.data,
            integrality,
        )
    )
    return highs


def _run(highs: highspy.Highs, *, may_stop: bool = False, long: bool = False) -> None:
    good = (_STATUS.kOptimal, *_STOPPED) if may_stop else (_STATUS.kOptimal,)
    run = partial(_run_beside, highs) if long or highs.getNumRow() > _QUICK_ROWS else highs.run
    run()
    tries = _SECOND_TRIES
    if highs.getOptionValue("presolve")[1] == "off":
        tries = ({"presolve": "on"}, *tries)
    for options in tries:
        if highs.getModelStatus() in good:
            break
        highs.clearSolver()
        for option, value in options.items():
            _accept(highs.setOptionValue(option, value))
        run()
    if (status := highs.getModelStatus()) not in good:
        error = Infeasible if status in _INFEASIBLE else SolverError
        raise error(f'HiGHS ended with status "{highs.modelStatusToString(status)}"')


def _run_beside(highs: highspy.Highs) -> None:
    cancelled = threading.Event()

    def heed(event: Any) -> None:
        if cancelled.is_set():
            event.interrupt()

    def cancel() -> None:
        cancelled.set()
        # An LP reads its time limit as it goes; a MILP keeps the one that it began with.
        highs.setOptionValue("time_limit", 0.0)

    def work() -> None:
        highs.run()
        # Each thread has a scheduler of its own, whose workers would outlive it.
        highspy.Highs.resetGlobalScheduler(False)

    highs.cbMipInterrupt.subscribe(heed)
    interruptibly(work, cancel=cancel)
    highs.cbMipInterrupt.unsubscribe(heed)


def _has_point(highs: highspy.Highs) -> bool:
    return bool(highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible)


def _accept(status: highspy.HighsStatus) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model; its figures may differ too much in size")
