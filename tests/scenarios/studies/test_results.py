import csv
import json
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from network import CaseError
from scenarios import compare, load_case, load_result, save_result
from scenarios.report.result_json import to_json
from scenarios.studies.compare.words import answer
from tests.fleets import degenerate_fleet, random_fleet

pytestmark = pytest.mark.usefixtures("no_pictures")
RELEASED = Path(__file__).parents[1] / "format_1"
quietly = pytest.mark.filterwarnings("ignore::network.MarketWarning")


def test_tables_are_labelled(two_hour):
    result = compare(two_hour)
    assert result.summary.loc["integrated", "saving"] == pytest.approx(16_425 - 14_696.17, abs=0.005)
    assert list(result.summary["recovered_share"]) == pytest.approx([0, 1, 0.98457], abs=1e-5)
    assert result.profit.loc["CHP2", "sequential"] == pytest.approx(-600)
    assert result.accounts.loc[("integrated", "CHP1"), "profit"] == pytest.approx(4677, abs=0.5)
    assert result.dispatch.loc[("sequential", 1, "CHP1"), "heat"] == pytest.approx(250)
    assert result.prices.loc[2, ("integrated", "power", "system")] == pytest.approx(37.99, abs=0.005)
    assert "16,425.00" in result._repr_html_()


def test_with_nothing_to_save_there_is_no_share(two_hour):
    result = compare(
        two_hour.replace(
            units=[two_hour.unit("CHP1"), two_hour.unit("W1").replace(available=500)], loads=[]
        ).replace_unit("CHP1", initial_power=0, initial_on=False),
        ["CHP1"],
    )
    assert result.recovered_share is None
    assert (
        answer(result)
        == "Sequential clearing already costs as little as integration. Self-scheduling by CHP1 costs the same."
    )


@quietly
def test_self_scheduling_that_costs_more_is_said_to():
    result = compare(random_fleet(2))
    assert result["self_scheduling"].cost > result["sequential"].cost
    assert result.recovered_share < 0
    assert "Self-scheduling by U1 costs 5,094.21 EUR more than sequential clearing." in answer(result)


@quietly
@given(st.integers(0, 10**6), st.sampled_from(["relaxed", "binary"]), st.sampled_from([None, "2017-10-29T01:00"]))
@settings(max_examples=12)
def test_a_saved_result_loads_back_whole(tmp_path_factory, seed, commitment, start):
    result = compare(degenerate_fleet(seed).replace(start=start, timezone="Europe/Copenhagen"), commitment=commitment)
    loaded = load_result(save_result(result, tmp_path_factory.mktemp("result")))
    assert loaded.case == result.case
    for table in ("summary", "accounts", "dispatch", "prices"):
        pd.testing.assert_frame_equal(getattr(loaded, table), getattr(result, table))
    for design, outcome in result.designs.items():
        assert (loaded[design].certificate, loaded[design].case) == (outcome.certificate, outcome.case)
        pd.testing.assert_frame_equal(loaded[design].trace.summary, outcome.trace.summary)


def leaves(data, path=()):
    if not isinstance(data, dict | list):
        return {path: data}
    items = data.items() if isinstance(data, dict) else enumerate(data)
    return {place: leaf for key, item in items for place, leaf in leaves(item, (*path, key)).items()}


@quietly
@pytest.mark.parametrize("folder", [RELEASED, RELEASED / "fuels"], ids=["first", "fuels"])
def test_files_of_format_1_open_whole(folder):
    """These files stand for users' own. They are never regenerated."""
    saved = json.loads((folder / "result.json").read_text())
    del saved["versions"]
    loaded = load_result(folder)
    expected, found = leaves(saved), leaves(json.loads(to_json(loaded)))
    assert {place: found[place] for place in expected} == pytest.approx(expected)
    case = load_case(folder / "case.toml")
    assert [case.units, case.loads, case.horizon] == [loaded.case.units, loaded.case.loads, loaded.case.horizon]
    before = loaded["sequential"]
    again = compare(case, commitment=before.commitment)["sequential"]
    assert (again.cost, again.social_cost, again.emissions) == pytest.approx(
        (before.cost, before.social_cost, before.emissions)
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [('{"format": 2}', "reads up to 1"), ("{}", "not a whole"), ("[", "not a whole"), ("[]", "not a whole")],
)
def test_a_result_that_cannot_be_read(tmp_path, text, message):
    (tmp_path / "result.json").write_text(text)
    with pytest.raises(CaseError, match=rf"result.json: .*{message}"):
        load_result(tmp_path)


def test_out_writes_tables_and_replaces_only_an_earlier_result(heatwatt, tmp_path):
    for case in ("day", "two-hour"):
        assert heatwatt("compare", case, "--out", "a/b").exit_code == 0
    tables = {path.stem: pd.read_csv(path) for path in (tmp_path / "a/b").glob("*.csv")}
    assert list(tables["summary"]["cost"]) == pytest.approx([16_425, 14_696.17, 14_722.85], abs=0.005)
    assert {name: len(table) for name, table in tables.items()} == {
        "summary": 3,
        "accounts": 3 * 4,
        "dispatch": 3 * 4 * 2,
        "markets": 3 * 2 * 2,
        "networks": 0,
        "storage": 0,
        "reserves": 0,
        "reported": 0,
        "trace": 2,
        "excess": 3,
    }
    (tmp_path / "summary.csv").write_text("mine")
    for folder in (".", "summary.csv", "summary.csv/below"):
        refused = heatwatt("compare", "two-hour", "--out", folder)
        assert (refused.exit_code, refused.stdout) == (2, "")
    assert (tmp_path / "summary.csv").read_text() == "mine"


def test_a_failed_save_leaves_the_earlier_result(two_hour, day, tmp_path, monkeypatch):
    save_result(compare(two_hour), tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    write = Path.write_bytes

    def fill_up(path, data):
        if "dispatch" in path.name:
            raise OSError(28, "No space left on device")
        return write(path, data)

    monkeypatch.setattr(Path, "write_bytes", fill_up)
    with pytest.raises(CaseError, match="No space left"):
        save_result(compare(day), tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_names_stay_text(heatwatt, edited, tmp_path):
    script, formula, markup = "<script>alert(1)</script>", "=SUM(1,2)", "[bold]Værk[/x] :smile:"
    path = edited(
        '"two-hour"',
        f'"{script}"',
        '"CHP2"',
        f'"{formula}"',
        '"G1"',
        f'"{markup}"',
        '"W1"',
        f'"{script}"',
        '"EUR"',
        '"<i>"',
    )
    assert markup in heatwatt("compare", path, "--self-schedule", formula, "--out", "out").stdout
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert "<script" not in page
    assert "<i>" not in page
    assert "&lt;script&gt;" in page
    with (tmp_path / "out/accounts.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [row["unit"] for row in rows[:4]] == [script, markup, "CHP1", f"'{formula}"]
    assert float(rows[3]["profit"]) == pytest.approx(-600)
    assert formula in load_result(tmp_path / "out").profit.index
    assert "<script" not in load_result(tmp_path / "out")._repr_html_()


def test_plain_compare_says_when_ties_change_the_cost(heatwatt):
    said = heatwatt("compare", "day").stdout
    assert "Ties change the cost: an equally valid sequential outcome costs 142,063.65 EUR" in said
    assert "integration saves 6.7 %" in said
    assert "found no tie that changes the cost" in heatwatt("compare", "two-hour", "--commitment", "binary").stdout


def test_ranges_are_shown_saved_and_loaded(heatwatt, tmp_path):
    ran = heatwatt("compare", "two-hour", "--self-schedule", "none", "--range", "--range-time", 120, "--out", "out")
    assert "18,322.50" in ran.stdout
    found = json.loads((tmp_path / "out/result.json").read_text())["designs"]["sequential"]["cost_range"]
    assert (found["low"], found["high"], found["proven"]) == (pytest.approx(16_425), pytest.approx(18_322.5), True)
    loaded = load_result(tmp_path / "out")
    assert loaded.ranges["sequential"].dearest.certified
    assert list(loaded.summary["cost_high"]) == pytest.approx([18_322.5, 14_696.17], abs=0.005)
    assert to_json(loaded) + "\n" == (tmp_path / "out/result.json").read_text()
