import json
import subprocess
import sys

import pytest

from market import SolverError
from scenarios import load_case
from scenarios.files.cases.case_data import case_to_data
from scenarios.files.cases.new_case import _toml
from tests.fleets import random_fleet

BUILT_IN = ["city", "day", "feeder", "four-node", "six-bus", "six-bus-hour", "two-chp", "two-hour", "week"]


def test_compare_prints_a_table_and_the_answer(heatwatt):
    result = heatwatt("compare", "day")
    assert (result.exit_code, result.stderr) == (0, "")
    rows = [line.split() for line in result.stdout.splitlines()]
    assert ["Total", "cost,", "EUR", "138,802.59", "132,591.27", "132,694.36"] in rows
    assert "Integration saves 6,211.32 EUR (4.5 %)" in result.stdout
    assert "Self-scheduling by CHP2 recovers 98.3 % of that." in result.stdout


def test_json_has_the_documented_keys(heatwatt):
    result = json.loads(heatwatt("compare", "two-hour", "--json").stdout)
    assert result["format"] == 1
    assert list(result["designs"]) == ["sequential", "integrated", "self_scheduling"]
    assert result["recovered_share"] == pytest.approx((16_425 - 14_722.85) / (16_425 - 14_696.17), abs=1e-5)
    outcome = result["designs"]["self_scheduling"]
    assert outcome["certified"] is True
    assert outcome["curtailment"] == pytest.approx(130)
    assert outcome["unserved"] == {"power": 0, "heat": 0}
    assert set(outcome["regret"]) == {"heat_operator", "power_operator", "CHP2"}
    assert outcome["prices"]["power"]["system"] == pytest.approx([0, 36 + 280 / 120], abs=1e-9)
    wind = outcome["units"]["W1"]
    assert [*wind["power"], *wind["heat"], *wind["on"]] == pytest.approx([70, 200, 0, 0, 1, 1])
    assert wind["profit"] == pytest.approx(200 * (36 + 280 / 120))


@pytest.mark.parametrize(
    ("options", "cost"),
    [
        (["--self-schedule", "CHP1, CHP2"], 14_696.17),
        (["--self-schedule", "CHP1", "--self-schedule", "CHP2"], 14_696.17),
        (["--self-schedule", "all"], 14_696.17),
        (["--self-schedule", "none"], None),
        (["--self-schedule", ""], None),
        (["--method", "kkt-milp"], 14_722.85),
        (["--commitment", "binary"], 15_270.00),
    ],
)
def test_options(heatwatt, options, cost):
    designs = json.loads(heatwatt("compare", "two-hour", "--json", *options).stdout)["designs"]
    assert designs.get("self_scheduling", {}).get("cost") == pytest.approx(cost, abs=0.005)


def test_binary_self_scheduling_says_what_it_is_certified_for(heatwatt):
    assert "certified for its commitment only" in heatwatt("compare", "two-hour", "--commitment", "binary").stdout


def test_unmet_demand_is_a_warning_on_standard_error(heatwatt, edited):
    result = heatwatt("compare", edited("[300, 200]", "[300, 600]"), "--json")
    assert result.exit_code == 0
    assert "warning: integrated: heat demand is not met in period 2 (100 MW): 100 MWh in all" in result.stderr
    assert json.loads(result.stdout)["designs"]["integrated"]["unserved"]["heat"] == pytest.approx(100)


def test_negative_prices_are_valid(heatwatt, edited):
    result = heatwatt("compare", edited("[20, 20]", "[-20, -5]", "marginal_cost = 50", "marginal_cost = -8"), "--json")
    assert result.exit_code == 0
    assert json.loads(result.stdout)["designs"]["integrated"]["prices"]["power"]["system"][0] < 0


def test_an_uncertified_point_ends_with_exit_code_one(heatwatt, tmp_path):
    lines = (f"{key} = {_toml(value)}" for key, value in case_to_data(random_fleet(11)).items())
    (tmp_path / "hard.toml").write_text("\n".join(lines))
    result = heatwatt("compare", "hard.toml", "--time-limit", "0", "--out", "out")
    assert result.exit_code == 1
    assert "Not certified: self-scheduling." in result.stdout
    assert "recovers" not in result.stdout
    saved = json.loads((tmp_path / "out" / "result.json").read_text())
    assert (saved["certified"], saved["recovered_share"]) == (False, None)
    gain, agent = max((gain, agent) for agent, gain in saved["designs"]["self_scheduling"]["regret"].items())
    assert gain > 1
    assert f"NOT CERTIFIED, only the best point found: {agent} would gain {gain:,.2f} by deviating" in result.stderr
    assert "NOT CERTIFIED" in (tmp_path / "out" / "report.html").read_text()


def test_a_solver_failure_ends_with_exit_code_one(heatwatt, monkeypatch):
    def broken(*_, **__):
        raise SolverError('HiGHS ended with status "Unknown"')

    monkeypatch.setattr("market.programs.solver._run", broken)
    result = heatwatt("compare", "two-hour")
    assert (result.exit_code, result.stdout) == (1, "")
    assert result.stderr == 'error: two-hour: no solution: HiGHS ended with status "Unknown"\n'


def test_cases_lists_the_built_in_ones(heatwatt):
    assert [line.split()[0] for line in heatwatt("cases").stdout.splitlines()] == BUILT_IN
    assert list(json.loads(heatwatt("cases", "--json").stdout)["cases"]) == BUILT_IN


def test_check_shows_what_was_read(heatwatt):
    text = heatwatt("check", "two-hour").stdout
    assert "two-hour is valid: 2 periods of 1 h" in text
    assert 'power_load "power": demand 250.00 375.00 500.00' in " ".join(text.split())
    assert json.loads(heatwatt("check", "two-hour", "--json").stdout)["tables"]["chp"] == 2


@pytest.mark.parametrize("source", ["day", "two-hour"])
def test_new_copies_a_case_and_overwrites_nothing(heatwatt, tmp_path, source):
    assert heatwatt("new", "town.v2", "--from", source).exit_code == 0
    path = tmp_path / "town.v2.toml"
    assert load_case(path) == load_case(source).replace(name="town.v2", look_ahead=48)
    assert "Skalyga" in path.read_text()
    path.write_text("my edits")
    again = heatwatt("new", "town.v2")
    assert (again.exit_code, path.read_text()) == (2, "my edits")
    assert "already exists" in again.stderr


def test_a_new_case_in_another_folder_still_finds_its_series(heatwatt, edited, tmp_path):
    (tmp_path / "wind.csv").write_text("price area,MW\nDK1,20\nDK2,0\nDK1,30\n")
    source = edited("[200, 200]", '{ file = "wind.csv", column = "MW", where = { "price area" = "DK1" } }')
    assert heatwatt("new", "deep/er/copy", "--from", source).exit_code == 0
    assert load_case("deep/er/copy").unit("W1").available == (20, 30)


@pytest.mark.parametrize(("arguments", "unwanted"), [(["--help"], "pandas"), (["check", "day"], "pyomo")])
def test_quick_commands_skip_the_heavy_imports(arguments, unwanted):
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "scenarios", *arguments], capture_output=True, text=True
    )
    assert run.returncode == 0
    assert "typer" in run.stderr
    assert unwanted not in run.stderr
