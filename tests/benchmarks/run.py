"""Measures heatwatt against its targets: python -m tests.benchmarks.run [PART ...]

It needs the extra "benchmark". It ends with an error if an outcome is not certified. A missed target is only reported.
"""

import argparse
import os
import platform
import statistics
import sys
import tomllib
import warnings
from functools import partial
from importlib.metadata import version

import numpy as np

import network as n
from market import SolverError, self_scheduling
from scenarios import compare, load_case, sweep
from tests.benchmarks.denmark import danish_year, denmark
from tests.benchmarks.designs import designs
from tests.benchmarks.loading import loading
from tests.benchmarks.measuring import ROOT, command, median, process, row, solver_clock, timed
from tests.benchmarks.pypsa_networks import pypsa_networks
from tests.benchmarks.uncertainty import uncertainty
from tests.fleets import random_fleet

DAY = "scenarios/cases/day.toml"
YEAR = "../shared/cases/dk1-2017.toml"


def peer():
    from tests.benchmarks.peer import integrated_cost

    day, data = load_case("day"), tomllib.loads((ROOT / DAY).read_text("utf-8"))
    if abs(integrated_cost(data) - compare(day)["integrated"].cost) > 0.01:
        sys.exit("PyPSA finds another cost")
    # In turns, so that both meet the same load on the machine. The first turn only warms the caches.
    turns = [(command("compare day").seconds, process("-m", "tests.benchmarks.peer", DAY).seconds) for _ in range(6)]
    ours, theirs = np.median(turns[1:], axis=0)
    row("`heatwatt compare day`, whole process", f"{ours:.2f} s; PyPSA {theirs:.2f} s", "1/3", ours <= theirs / 3)
    theirs = median(partial(integrated_cost, data), 7)
    for label, cold in (("a new case", True), ("the same case again", False)):
        ours = median(partial(compare, day), 21, cold=cold)
        row(f"The same in a warm process, {label}", f"{ours:.3f} s; PyPSA {theirs:.2f} s", "1/10", ours <= theirs / 10)
    seconds = statistics.median(command("--help").seconds for _ in range(5))
    row("`heatwatt --help`", f"{seconds:.2f} s", "0.5 s", seconds < 0.5)


def milp():
    day = load_case("day")
    ours = median(partial(self_scheduling, day), 31)

    def cold():
        try:
            return "finds it" if self_scheduling(day, method="kkt-milp", start="cold").certified else "has none"
        except SolverError:
            return "has none"

    seconds, verdict = timed(cold)
    text = f"{ours:.3f} s; the cold MILP {verdict} after {seconds:.0f} s"
    row("`day` equilibrium, certified", text, "1,000 times faster", seconds >= 1000 * ours)


def sweeps():
    run = partial(sweep, "day", levels=[5], samples=1000, progress=False)
    with solver_clock() as spent:
        alone = timed(partial(run, jobs=1))[0]
    row(
        "Sweep of 1,000 forecasts",
        f"{alone:.0f} s, of which solvers {sum(spent):.0f} s",
        "twice theirs",
        alone <= 2 * sum(spent),
    )
    both = timed(partial(run, jobs=2))[0]
    row("The same on two workers", f"{both:.0f} s, {alone / both:.2f} times as fast", "1.6 times", alone >= 1.6 * both)


def fleets():
    runs = [timed(partial(self_scheduling, random_fleet(seed, 4 + seed % 17))) for seed in range(200)]
    times, cost = [seconds for seconds, _ in runs], statistics.mean(outcome.cost for _, outcome in runs)
    row("Mean cost of the 200 fleets' equilibria", f"{cost:,.0f}", "615,046", cost <= 615_046)
    middle, slowest = statistics.median(times), max(times)
    text = f"median {middle:.2f} s, slowest {slowest:.1f} s"
    row("200 synthetic fleets of 4 to 20 units, 24 h", text, "1 s and 15 s", middle < 1 and slowest < 15)
    for work, shape, target in (
        ("20 units, 96 quarter-hours", (20, 96, 0.25), 4),
        ("10 units, 168 h", (10, 168), 60),
        ("200 units, 24 h", (200,), 8),
    ):
        code = "import market, tests.fleets as f; assert market.self_scheduling(f.random_fleet({}, *{})).certified"
        runs = [process("-c", code.format(seed, shape)) for seed in range(3)]
        seconds, memory = max(run.seconds for run in runs), max(run.megabytes for run in runs)
        row(
            f"{work}, worst of 3",
            f"{seconds:.1f} s, {memory:.0f} MB",
            f"{target} s, 2 GB",
            seconds < target and memory < 2000,
        )


def studies():
    for line, target in (("compare day --range", 30), ("compare city", 15)):
        seconds = command(line).seconds
        row(f"`heatwatt {line}`", f"{seconds:.1f} s", f"{target} s", seconds <= target)
    if not (ROOT / YEAR).exists():
        return row("A year by `roll`", "skipped: its data is not here")
    days = f"roll {YEAR} --start 2017-01-01 --days"
    year = command(f"{days} 365")
    met = year.seconds <= 90 and year.megabytes <= 500
    row("2017 by `roll`", f"{year.seconds:.0f} s, {year.megabytes:.0f} MB", "90 s, 500 MB", met)
    short, year = (command(f"{days} {count} --jobs 1") for count in (36, 365))
    met = year.seconds <= 1.1 * 365 / 36 * short.seconds and year.megabytes <= 1.25 * short.megabytes
    text = f"{short.seconds:.1f} to {year.seconds:.0f} s; {short.megabytes:.0f} to {year.megabytes:.0f} MB"
    row("From 36 to 365 days, in one process", text, "time linear, memory flat", met)


PARTS = {
    part.__name__: part
    for part in (
        denmark,
        danish_year,
        loading,
        peer,
        pypsa_networks,
        milp,
        sweeps,
        fleets,
        designs,
        studies,
        uncertainty,
    )
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; default: all")
    if unknown := set(chosen := parser.parse_args().parts or PARTS) - set(PARTS):
        parser.error(f"unknown: {', '.join(unknown)}")
    warnings.simplefilter("ignore", n.MarketWarning)
    packages = ", ".join(f"{name} {version(name)}" for name in ("highspy", "clarabel", "pyomo", "pypsa"))
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, {packages}\n")
    print("| Work | Measured | Target | Met |\n| --- | --- | --- | --- |")
    compare("two-hour")
    for part in chosen:
        PARTS[part]()


if __name__ == "__main__":
    main()
