"""Times and certifies the benchmark cases: python -m tests.benchmarks.run [--fleets N] [--studies-only]

Exits with 1 if any outcome is not certified. The times are reported, never judged.
"""

import argparse
import os
import platform
import statistics
import subprocess
import sys
import time
import warnings
from contextlib import suppress
from functools import partial
from importlib.metadata import version
from pathlib import Path

import psutil

from market import self_scheduling
from network import MarketWarning
from scenarios import compare, load_case
from tests.fleets import random_fleet

ROOT = Path(__file__).parents[2]
YEAR = "../shared/cases/dk1-2017.toml"
STUDIES = [
    ("compare day --range", "30 s", None),
    ("compare city", "15 s", None),
    (f"roll {YEAR} --start 2017-01-01 --days 365", "90 s, 500 MB", YEAR),
]
"""Each command, its target, and the file that it needs."""


def measure(work, jobs):
    """Run each job, print one row of the table, and return the results."""
    results, seconds = [], []
    for job in jobs:
        began = time.perf_counter()
        results.append(job())
        seconds.append(time.perf_counter() - began)
    certified = sum(getattr(result, "certified", None) or getattr(result, "returncode", 1) == 0 for result in results)
    print(
        f"| {work} | {certified} of {len(jobs)} | {statistics.median(seconds):.3f} | {max(seconds):.3f} |", flush=True
    )
    return results if certified == len(jobs) else sys.exit(f"not certified: {work}")


def whole_process(arguments):
    """Run a command. Returns its exit code, its seconds, and the most MB that it and its workers held together."""
    began, peak = time.perf_counter(), 0
    command = [sys.executable, "-m", "scenarios", *arguments]
    with psutil.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(part.memory_info().rss for part in [process, *process.children(recursive=True)]))
            time.sleep(0.1)
    return process.returncode, time.perf_counter() - began, peak / 1e6


def studies():
    print("| Command | Target | Time, s | Memory, MB |\n| --- | --- | --- | --- |")
    for command, target, needed in STUDIES:
        if needed and not (ROOT / needed).exists():
            print(f"| `heatwatt {command}` | {target} | skipped: no such file | |")
            continue
        code, seconds, memory = whole_process(command.split())
        if code:
            sys.exit(f"heatwatt {command} ended with exit code {code}")
        print(f"| `heatwatt {command}` | {target} | {seconds:.1f} | {memory:.0f} |", flush=True)


def clearings(fleets):
    warnings.simplefilter("ignore", MarketWarning)
    day, two_hour = load_case("day"), load_case("two-hour")
    compare(two_hour)

    def equilibria(cases, **options):
        return [partial(self_scheduling, case, **options) for case in cases]

    print("| Work | Certified | Median, s | Slowest, s |\n| --- | --- | --- | --- |")
    measure("`day` equilibrium", equilibria([day] * 30))
    measure("`day`, three designs", [partial(compare, day)] * 10)
    measure("`day`, three designs, binary", [partial(compare, day, commitment="binary")] * 10)
    command = [sys.executable, "-m", "scenarios", "compare", "day"]
    measure("`heatwatt compare day`, whole process", [partial(subprocess.run, command, capture_output=True)] * 5)
    measure("`two-hour`, KKT MILP, cold", equilibria([two_hour] * 5, method="kkt-milp"))
    measure("`day`, KKT MILP, iterative start", equilibria([day] * 3, method="kkt-milp"))
    found = measure("Synthetic fleets, 4 to 20 units, 24 h", equilibria(map(random_fleet, range(fleets))))
    for work, shape in (
        ("10 units, 168 h", (10, 168)),
        ("20 units, 96 quarter-hours", (20, 96, 0.25)),
        ("200 units, 24 h", (200,)),
    ):
        measure(f"Synthetic, {work}", equilibria(random_fleet(seed, *shape) for seed in range(3)))
    pivoted = sum("pivoting" in list(outcome.trace.summary["step"]) for outcome in found)
    print(f"\nPivoting finished {pivoted} of the {fleets} fleets; exchange alone settled the rest.\n")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fleets", type=int, default=200)
    parser.add_argument("--studies-only", action="store_true", help="time only the range and the year")
    options = parser.parse_args()
    packages = ", ".join(f"{name} {version(name)}" for name in ("highspy", "pyomo"))
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, {packages}\n")
    if not options.studies_only:
        clearings(options.fleets)
    studies()


if __name__ == "__main__":
    main()
