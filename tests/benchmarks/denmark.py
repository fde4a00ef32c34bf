"""A real system beside PyPSA: Denmark in 2017, whose data heatwatt does not ship."""

import json
import sys
import time
from datetime import date, timedelta
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from scenarios import roll
from tests.benchmarks.measuring import ROOT, command, process, row, timed

CASE = "../shared/data/denmark/denmark.toml"
YEAR = f"roll {CASE} --start 2017-01-01 --days 365"


def _here():
    if not (found := (ROOT / CASE).exists()):
        row("Denmark", "skipped: its data is not here")
    return found


def denmark():
    if not _here():
        return
    peer = partial(process, "-m", "tests.benchmarks.peer_system", CASE)
    ours = json.loads(command(f"compare {CASE} --quick --json").output)["designs"]["integrated"]["cost"]
    if abs(float(peer().output.split()[-1]) - ours) > 0.01:
        sys.exit("PyPSA finds another cost")
    row("The integrated cost of 19 January, in both", f"{ours:,.2f} EUR")
    # In turns, so that all meet the same load on the machine.
    turns = [
        [run.seconds for run in (command(f"compare {CASE} --quick"), command(f"compare {CASE}"), peer())]
        for _ in range(3)
    ]
    quick, checked, theirs = np.median(turns, axis=0)
    row("`compare --quick`, whole process", f"{quick:.1f} s; PyPSA {theirs:.1f} s", "PyPSA's", quick <= theirs)
    row("`compare`, with its checks", f"{checked:.1f} s", "twice PyPSA's", checked <= 2 * theirs)
    for first in (date(2017, 10, 1), date(2017, 1, 15)):
        _further_days(first)
    seconds = command(f"compare {CASE} --commitment binary --gap 0.001").seconds
    row("`compare --commitment binary --gap 0.001`", f"{seconds:.0f} s", "60 s", seconds <= 60)


def _further_days(first, days=7):
    from tests.benchmarks.peer_system import integrated_cost, read

    def each_further_day(**options):
        one, more = (
            timed(partial(roll, ROOT / CASE, count, start=str(first), jobs=1, progress=False, **options))[0]
            for count in (1, 1 + days)
        )
        return (more - one) / days

    case, series = read(ROOT / CASE)
    with threadpool_limits(1):
        integrated_cost(case, series, str(first))
        began = time.perf_counter()
        for day in range(1, 1 + days):
            integrated_cost(case, series, str(first + timedelta(day)))
        theirs = (time.perf_counter() - began) / days
    roll(ROOT / CASE, 1, start=str(first), progress=False, quick=True)
    quick, bounded = each_further_day(quick=True), each_further_day()
    text = f"{bounded:.2f} s, or {quick:.2f} s without the lower bound; PyPSA {theirs:.2f} s"
    row(f"Each further day of a roll in {first:%B}, one core", text, "2/3 of PyPSA's", bounded <= 2 / 3 * theirs)


def danish_year():
    if not _here():
        return
    year = command(YEAR)
    met = year.seconds <= 900 and year.megabytes <= 1500
    row("2017 by `roll`", f"{year.seconds / 60:.1f} min, {year.megabytes:.0f} MB", "15 min, 1.5 GB", met)
    ahead = command(f"{YEAR} --look-ahead 24")
    text = f"{ahead.seconds / 60:.1f} min, {ahead.megabytes:.0f} MB"
    row("The same with `--look-ahead 24`", text, "2.5 times as long", ahead.seconds <= 2.5 * year.seconds)
