"""How long cases and their series files take to read. Run it as `python -m tests.benchmarks.loading`."""

import time
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from openpyxl import Workbook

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
UNITS = """\
start = "2017-01-19T00:00"
periods = 24

[[generator]]
rows.file = "units.csv"
rows.where = { Type = "thermal" }
rows.columns = { name = "Unit", power_max = { column = "kW", scale = 0.001 }, marginal_cost = "Cost", min_up = "Up" }

[[boiler]]
rows.file = "units.csv"
rows.where = { Type = "boiler" }
rows.columns = { name = "Unit", heat_max = { column = "kW", scale = 0.001 }, marginal_cost = "Cost" }
"""
LOADS = """
[[power_load]]
rows = { file = "units.csv", columns = { name = "Unit" } }
demand = { file = "load.csv", column = "MW", scale = "{Share}" }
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
        tables(case, series)
        case.write_text(CASE)
        series.write_text(minutes(1_000_000))
        row("Average a million dated rows into hours", lambda: load_case(case))
        series.write_text("MW\n" + "12.5\n" * 15_000_000)
        row("Refuse 15 million rows", lambda: refused(case))
    forget_files()


def tables(case, series):
    """Synthetic units of two kinds in one file. A workbook is known by its content, whatever its name."""
    random = np.random.default_rng(0)
    rows = [["Unit", "Type", "kW", "Cost", "Up", "Share"]]
    for number in range(2000):
        size, cost, share = random.uniform(1, [90_000, 90, 2]).round(4).tolist()
        rows.append([f"U{number}", "thermal" if number % 4 else "boiler", size, cost, number % 5 or "-", share])
    units = case.with_name("units.csv")
    units.write_text("".join(",".join(map(str, cells)) + "\n" for cells in rows))
    hours = (np.datetime64("2017-01-01T00:00") + 60 * np.arange(8760)).astype(str)
    series.write_text("time,MW\n" + "".join(f"{when},{number % 24}\n" for number, when in enumerate(hours)))
    case.write_text(UNITS + LOADS)
    row("Load 2,000 units and 2,000 loads, each a share of one series", lambda: load_case(case))
    case.write_text(UNITS)
    row("Load 2,000 units from CSV", lambda: load_case(case))
    book = Workbook()
    for cells in rows:
        book.active.append(cells)
    book.save(units)
    row("Load them from a workbook", lambda: load_case(case))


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
