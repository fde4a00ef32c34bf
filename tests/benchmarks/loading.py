"""How long cases and their series files take to read. Run it as `python -m tests.benchmarks.loading`."""

import time
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from network import CaseError, MarketWarning
from scenarios import load_case
from scenarios.files.series.folder import forget_files

DENMARK = Path(__file__).parents[3] / "shared" / "data" / "denmark" / "denmark.toml"
CASE = """\
[[power_load]]
name = "Town"
demand = { file = "load.csv", column = "MW" }

[[generator]]
name = "Plant"
power_max = 1000
marginal_cost = 30
"""


def loading():
    """Print a Markdown row for each piece of work, with the least CPU time of three runs."""
    with warnings.catch_warnings(action="ignore", category=MarketWarning), TemporaryDirectory() as folder:
        load_case("two-hour")  # Imports are not part of loading.
        if DENMARK.exists():
            row("Load a Danish day, 39 series of one 3 MB file", lambda: load_case(DENMARK))
            row("Load that day again", lambda: load_case(DENMARK), cold=False)
            row("Load the Danish year", lambda: load_case(DENMARK, start="2017-01-01", periods=8760))
        case, series = Path(folder) / "case.toml", Path(folder) / "load.csv"
        case.write_text(CASE)
        series.write_text(minutes(1_000_000))
        row("Average a million dated rows into hours", lambda: load_case(case))
        series.write_text("MW\n" + "12.5\n" * 15_000_000)
        row("Refuse 15 million rows", lambda: refused(case))
    forget_files()


def row(work, job, *, cold=True):
    seconds = []
    for _ in range(3):
        if cold:
            forget_files()
        began = time.process_time()
        job()
        seconds.append(time.process_time() - began)
    print(f"| {work} | {min(seconds):.2f} s |", flush=True)


def minutes(count):
    times = (np.datetime64("2017-01-01T00:00") + np.arange(count)).astype(str).tolist()
    values = np.random.default_rng(0).uniform(0, 999, count).tolist()
    return "time,MW\n" + "".join(f"{when},{value:.2f}\n" for when, value in zip(times, values, strict=True))


def refused(case):
    try:
        load_case(case)
    except CaseError:
        return
    raise AssertionError("the file was accepted")


if __name__ == "__main__":
    loading()
