"""Threads, progress and Ctrl-C."""

import _thread
import threading

import numpy as np
import pytest
from scipy import sparse
from threadpoolctl import threadpool_info, threadpool_limits

from market import SolverError, integrated
from market.programs import solver
from market.programs.activity import activity, step
from market.programs.program import Program


def blas_threads():
    return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}


def test_blas_has_one_thread_inside_and_the_users_afterwards(two_hour, monkeypatch):
    seen = []

    def failing(*_, **__):
        seen.append(blas_threads())
        raise SolverError("no luck")

    monkeypatch.setattr(solver, "_run", failing)
    with threadpool_limits(2, "blas"):
        before = blas_threads()
        with pytest.raises(SolverError):
            integrated(two_hour)
        assert (seen[0], blas_threads()) == ({1}, before)


def test_ctrl_c_ends_a_milp_that_would_run_for_hours(monkeypatch):
    # A market split problem, after Cornuéjols and Dawande.
    weights = np.random.default_rng(0).integers(0, 100, (6, 50)).astype(float)
    half, slack = weights.sum(axis=1) // 2, np.eye(6)
    cost, upper = np.repeat([0.0, 1.0], [50, 12]), np.repeat([1.0, 1e4], [50, 12])
    program = Program(cost, sparse.csr_array(np.hstack([weights, slack, -slack])), half, half, np.zeros(62), upper)
    shown, report = [], solver.report_gap

    def interrupt_once(gap):
        report(gap)
        if np.isfinite(gap) and not shown:
            shown.append((activity(), threading.current_thread()))
            _thread.interrupt_main()

    monkeypatch.setattr(solver, "report_gap", interrupt_once)
    with pytest.raises(KeyboardInterrupt), step("commitment"):
        solver.solve_mixed(program, np.arange(50), solver.Deadline(300))
    ((text, thread),) = shown
    thread.join(60)
    assert (text, thread.is_alive()) == ("commitment, gap 100 %", False)
