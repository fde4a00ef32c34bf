"""A system of real size at the terminal, and windows of a case."""

import json
import os
import subprocess
import sys
import threading

import pytest

from market.programs import solver
from scenarios import compare, plot_prices
from scenarios.files.cases.case_data import case_to_data
from scenarios.files.cases.new_case import write_case
from scenarios.report.study import describe
from scenarios.work import progress
from tests.country import country


@pytest.fixture
def large(tmp_path):
    return write_case(tmp_path / "large", [], case_to_data(country(0, days=2)))


@pytest.mark.parametrize("command", ["compare --periods 24", "roll", "check"])
def test_the_output_fits_one_screen(heatwatt, large, command):
    ran = heatwatt(*command.split(), large)
    assert ran.exit_code == 0
    assert sum(1 + len(line) // 121 for line in ran.stdout.splitlines()) <= 48
    assert "G39" in heatwatt(*command.split(), large, "--full", *(["--periods", 2] if command == "roll" else [])).stdout


@pytest.mark.filterwarnings("ignore::network.MarketWarning")
def test_prices_are_shown_by_area():
    result = compare(country(0, generators=6), quick=True)
    overview, prices = describe(result).tables["Overview"], result["integrated"].prices.heat
    for city in ("Harbour", "Hill", "Lake"):
        assert overview.loc[f"Mean heat price {city}, EUR/MWh", "integrated"] == f"{prices[f'{city}_2'].mean():.2f}"
    assert [axes.get_title("left") for axes in plot_prices(result).axes][-3:] == ["Harbour", "Hill", "Lake"]


YEAR = """
{start}
[[generator]]
name = "G"
power_max = 100
marginal_cost = 1
[[wind]]
name = "W"
available = 0
error_std = 0
[[power_load]]
name = "L"
demand = {{ file = "load.csv", column = "load" }}
"""


@pytest.fixture
def undated(tmp_path):
    (tmp_path / "load.csv").write_text("load\n" + "".join(f"{day}\n" * 24 for day in range(1, 11)))

    def write(start):
        (tmp_path / "year.toml").write_text(YEAR.format(start=start))
        return "year.toml"

    return write


@pytest.mark.parametrize("command", ["compare", "sweep --samples 1", "roll", "dispatch --days 5", "secure"])
def test_series_without_times_are_cut_from_the_cases_start(heatwatt, undated, command):
    window = "--start", "2017-01-03T23:00", "--periods", 2, "--json"
    data = json.loads(heatwatt(*command.split(), undated('start = "2017-01-01"'), *window).stdout)
    assert data["case"]["power_load"][0]["demand"] == [3, 4]


@pytest.mark.parametrize("command", ["compare", "sweep", "roll", "dispatch", "reserve", "offer", "secure", "check"])
def test_a_window_needs_a_beginning_and_data(heatwatt, undated, command):
    for start, periods, message in (("", 2, "does not say when"), ('start = "2017-01-01"', 999, "1,047 are needed")):
        ran = heatwatt(command, undated(start), "--start", "2017-01-03", "--periods", periods)
        assert (ran.exit_code, message in ran.stderr) == (2, True)


def test_long_work_shows_its_step(heatwatt, monkeypatch):
    shown = threading.Event()
    show, run = progress._LINE.show, solver._run

    def slow(*arguments, **options):
        assert shown.wait(60)
        run(*arguments, **options)

    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(progress, "_LOG_PAUSE", 0)
    monkeypatch.setattr(progress._LINE, "show", lambda text: (show(text), "commitment" in text and shown.set()))
    monkeypatch.setattr(solver, "_run", slow)
    ran = heatwatt("compare", "two-hour", "--commitment", "binary", "--json")
    assert "sequential, commitment by the heat operator" in ran.stderr
    assert json.loads(ran.stdout)["certified"]


def test_the_cases_are_listed_on_a_console_that_lacks_their_letters():
    command = [sys.executable, "-m", "scenarios", "cases"]
    ran = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp932"}, check=True)
    assert b"two-hour" in ran.stdout
