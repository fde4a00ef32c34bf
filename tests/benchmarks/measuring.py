"""Clocks for the benchmark: inside this process, of a whole process, and of the solvers alone."""

import os
import statistics
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import highspy
import psutil

from market.equilibrium.factors import Factors
from market.game.compiled import kept_games
from market.game.library import LIBRARY

ROOT = Path(__file__).parents[2]


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def timed(job, *, cold=True, may_miss=False):
    """Seconds and result. Unless `cold` is false, compiled models are forgotten first.

    An uncertified result ends the benchmark, unless the caller `may_miss` and reports it.
    """
    if cold:
        kept_games.cache_clear()
        LIBRARY.clear()
    began = time.perf_counter()
    result = job()
    seconds = time.perf_counter() - began
    if not may_miss and not getattr(result, "certified", True):
        sys.exit(f"not certified: {result!r}")
    return seconds, result


def median(job, times, **options):
    return statistics.median(timed(job, **options)[0] for _ in range(times))


def process(*arguments):
    """Run Python. Memory is the most that it and its workers held together, sampled every 0.1 s."""
    # An installed package has its bytecode, so a checkout gets to keep its own.
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    began, peak = time.perf_counter(), 0
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    with psutil.Popen([sys.executable, *arguments], cwd=ROOT, env=environment, **pipes) as running:
        while True:
            with suppress(subprocess.TimeoutExpired):
                output = running.communicate(timeout=0.1)[0]
                break
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(part.memory_info().rss for part in [running, *running.children(recursive=True)]))
    if running.returncode:
        sys.exit(f"{' '.join(arguments)} ended with exit code {running.returncode}")
    return Run(time.perf_counter() - began, peak / 1e6, output)


def command(line):
    return process("-m", "scenarios", *line.split())


@contextmanager
def solver_clock():
    """A list whose sum is the seconds spent inside HiGHS and the factorisations."""
    spent = []

    def clocked(owner, name):
        original = getattr(owner, name)

        def call(*arguments):
            began = time.perf_counter()
            result = original(*arguments)
            spent.append(time.perf_counter() - began)
            return result

        return patch.object(owner, name, call)

    with (
        clocked(highspy.Highs, "run"),
        clocked(highspy.Highs, "passModel"),
        clocked(Factors, "__init__"),
        clocked(Factors, "solve"),
    ):
        yield spent


def row(work, measured, target="", met=None):
    print(f"| {work} | {measured} | {target} | {'' if met is None else 'yes' if met else 'NO'} |", flush=True)
