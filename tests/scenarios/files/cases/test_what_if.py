"""`--set` and `--without`. A change must give what editing the file gives."""

import contextlib
import json
import pickle

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import network as n
from scenarios import compare, load_case, load_result, load_window, roll, save_result, sweep, what_if
from scenarios.cli.changes import changed_source
from scenarios.files.cases.case_data import case_to_data
from scenarios.files.cases.changes.record import changes_in_words
from scenarios.files.cases.changes.what_if import setter

pytestmark = pytest.mark.usefixtures("no_pictures")

TOWN = """
start = 2024-01-01
periods = 24
[[heat_load]]
name = "North"
demand = { file = "heat.csv", column = "mild" }
[[boiler]]
name = "North"
heat_max = 100
marginal_cost = 30
[[boiler]]
name = "St. Anne 2.0"
heat_min = 0
heat_max = 5
marginal_cost = 20
[[heat_pump]]
name = "pump"
heat_max = 0
cop = 3
[[tank]]
name = "T1"
capacity = 0
charge_max = 0
owner = "pump"
"""


@pytest.fixture
def town(tmp_path):
    """Three days of 10, 20 and 30 MW, or twice that if cold. The case is in a folder of its own."""
    (folder := tmp_path / "cases").mkdir()
    mild = pd.Series([10] * 24 + [20] * 24 + [30] * 24, pd.date_range("2024-01-01", periods=72, freq="h", name="time"))
    pd.DataFrame({"mild": mild, "2030": 2 * mild}).to_csv(folder / "heat.csv")
    (folder / "town.toml").write_text(TOWN)
    return folder / "town.toml"


def cost(heatwatt, *arguments):
    result = heatwatt(*arguments, "--quick", "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)["designs"]["integrated"]["cost"]


@pytest.mark.parametrize(
    ("options", "hourly"),
    [
        ([], 5 * 20 + 5 * 30),
        (["--set", "North.marginal_cost=40"], 5 * 20 + 5 * 40),
        (["--set", "St. Anne 2.0.heat_max = 8"], 8 * 20 + 2 * 30),
        (["--set", 'boiler."St. Anne 2.0".heat_max=8'], 8 * 20 + 2 * 30),
        (["--without", "St. Anne 2.0"], 10 * 30),
        (["--set", "boiler.North.heat_min=150", "--set", "North.heat_max=200", "--set", "North.demand=155"], 4600),
        (["--set", "North.demand.scale=1.5"], 5 * 20 + 10 * 30),
        (["--set", "North.demand.column=2030"], 5 * 20 + 15 * 30),
        (["--set", 'North.demand={ file = "heat.csv", column = "2030" }'], 5 * 20 + 15 * 30),
        (["--set", "North.marginal_cost.column=2030", "--set", "North.marginal_cost.file=cases/heat.csv"], 10 * 20),
        (["--set", f"North.demand={[4, 6] * 12}"], (4 * 20 + 5 * 20 + 30) / 2),
        (["--set", "North.marginal_cost=40", "--start", "2024-01-03"], 5 * 20 + 25 * 40),
        (["--without", "pump", "--without", "T1"], 250),
        (["--without", "pump", "--without", "T1.owner"], 250),
    ],
)
def test_a_change_gives_the_cost_worked_out_by_hand(heatwatt, town, options, hourly):
    assert cost(heatwatt, "compare", town, *options) == pytest.approx(24 * hourly)


def test_a_roll_keeps_the_changes_beyond_the_window_of_the_case(heatwatt, town):
    by_hand = 24 * sum(5 * 20 + (1.5 * demand - 5) * 40 for demand in (10, 20, 30))
    options = ["--set", "North.marginal_cost=40", "--set", "North.demand.scale=1.5"]
    assert cost(heatwatt, "roll", town, "--days", 3, "--look-ahead", 6, *options) == pytest.approx(by_hand)
    changed = what_if(what_if(town, {"North.marginal_cost": 40}), {"North.demand.scale": 1.5})
    assert roll(changed, 3, quick=True, progress=False).summary["cost"]["integrated"] == pytest.approx(by_hand)


def test_a_list_is_cut_by_the_window_like_one_in_the_file(town):
    changed = what_if(town, {"North.demand": list(range(24))})
    assert load_window(changed, "2024-01-01 05:00", 2).demand("heat") == [5, 6]


@pytest.mark.parametrize(
    "command",
    [
        ["check", "two-hour"],
        ["compare", "two-hour", "--quick"],
        ["sweep", "two-hour", "--over", "G1.marginal_cost", "--levels", "40"],
        ["roll", "two-hour", "--quick"],
        ["dispatch", "two-hour", "--wind-error", "0.01", "--days", "10"],
        ["reserve", "six-bus-hour", "--days", "10"],
        ["offer", "two-chp", "--periods", "2", "--samples", "3"],
        ["secure", "two-hour"],
    ],
    ids=lambda command: command[0],
)
def test_every_command_records_the_changes(heatwatt, tmp_path, command):
    command = [*command, "--set", "shortage_price=2500", "--set", "currency=<DKK>"]
    words = 'shortage_price = 2500; currency = "<DKK>"'
    if command[0] == "check":
        printed, data = heatwatt(*command).stdout, json.loads(heatwatt(*command, "--json").stdout)
    else:
        printed, data = (
            heatwatt(*command, "--out", "out").stdout,
            json.loads((tmp_path / "out/result.json").read_text()),
        )
        assert data["case"]["shortage_price"] == 2500
        assert (tmp_path / "out/report.html").read_text().count("shortage_price = 2500; currency = &quot;&lt;DKK") == 2
        save_result(load_result("out"), "again")
        assert json.loads((tmp_path / "again/result.json").read_text())["changes"] == data["changes"]
    assert printed.splitlines()[1] == f"Changed: {words}"
    assert data["changes"] == {"set": {"shortage_price": 2500, "currency": "<DKK>"}, "without": [], "overridden": []}


def test_a_case_without_changes_has_no_record(heatwatt):
    assert "changes" not in json.loads(heatwatt("compare", "two-hour", "--quick", "--json").stdout)


def test_the_record_says_when_an_option_overrides_a_change(heatwatt):
    options = [
        "--set",
        "chance.epsilon=0.2",
        "--set",
        "chance.risk=gaussian",
        "--wind-error",
        "0.01",
        "--epsilon",
        "0.1",
    ]
    printed = heatwatt("dispatch", "two-hour", "--days", "10", *options).stdout
    assert 'Changed: chance.epsilon = 0.2 (overridden later); chance.risk = "gaussian"\n' in printed


def test_a_loaded_case_is_changed_and_recorded(two_hour, tmp_path, edited):
    changed = what_if(two_hour, {"CHP1.fuel_price": pd.Series([12.0, 14.0]), "G1.ramp": None}, "W1")
    by_file = load_case(edited("fuel_price = 10", "fuel_price = [12, 14]", "ramp = 180\n", "", "[200, 200]", "0"))
    assert pickle.loads(pickle.dumps(changed)) in {changed}
    with pytest.warns(n.MarketWarning, match="demand is not met"):
        result, expected = compare(changed, quick=True), compare(by_file, quick=True)
    assert result.summary["cost"].tolist() == pytest.approx(expected.summary["cost"].tolist())
    saved = json.loads((save_result(result, tmp_path / "out") / "result.json").read_text())
    assert saved["changes"]["set"] == {"CHP1.fuel_price": [12, 14], "G1.ramp": None}
    assert saved["changes"]["without"] == ["W1"]
    assert two_hour == load_case("two-hour")


def test_tables_that_stand_once(two_hour):
    changes = {"chance.family_epsilon.line": 0.01, "chance.epsilon": 0.1}
    for changed in (what_if(two_hour, changes), load_case(what_if("two-hour", changes))):
        again = what_if(changed, {"chance.family_epsilon.storage": 0.2}).assumed(n.Chance)
        assert [again.epsilon_of(family) for family in ("line", "storage", "chp_ramp")] == [0.01, 0.2, 0.1]
        assert what_if(changed, without="chance").assumptions == ()
    assert load_case(what_if("six-bus", {"heat_network.ambient": 3})).pipework.shared.ambient == 3


def test_the_span_outlives_the_series_that_gave_it(town):
    town.write_text(TOWN.replace("start = 2024-01-01\nperiods = 24", ""))
    whole = load_case(town)
    for changed in (load_case(what_if(town, {"North.demand": 7})), what_if(whole, {"North.demand": 7})):
        assert (changed.horizon, changed.demand("heat")) == (whole.horizon, [7] * 72)


def test_a_change_may_mend_a_case(town):
    (town.parent / "heat.csv").unlink()
    assert load_case(what_if(town, {"North.demand": 7})).demand("heat") == [7] * 24


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--set", "shortage_price"], "must be KEY=VALUE"),
        (["--set", "North.heat_max="], "to unset it, use --without North.heat_max"),
        (["--set", "shortage_prize=1"], 'did you mean "shortage_price"?'),
        (["--set", "heat_max=1"], 'as in "North.heat_max"'),
        (["--set", "pump=1"], "name one of its keys"),
        (["--set", "Nort.heat_max=1"], 'there is no "Nort"; did you mean "North"?'),
        (["--set", "boiler.heat_max=1"], "a name is needed; choose from North, St. Anne 2.0"),
        (["--set", "pump.cob=1"], 'heat_pump "pump" has no key "cob"; did you mean "cop"?'),
        (["--set", "North.node=A"], '"heat_load.North.node" or "boiler.North.node"'),
        (["--set", "pump.cop=3,5"], 'as changed: heat_pump "pump": cop: must be a number'),
        (["--set", "pump.cop=nan"], "not NaN"),
        (["--set", "pump.cop=[3, 4"], "is not a list or a table"),
        (["--set", "pump.cop=[3, 4]"], "unequal length"),
        (["--set", "pump.cop.scale=2"], "cop is not a table"),
        (["--set", "North.demand.scael=2"], 'did you mean "scale"?'),
        (["--set", "pump.cop=4", "--without", "pump"], "its entry is taken out"),
        (["--without", "North"], 'write "heat_load.North" or "boiler.North"'),
        (["--without", "T2"], 'there is no "T2"'),
        (["--without", ""], "needs the name"),
        (["--without", "chance"], "the case has no [chance]"),
        (["--without", "pump.heat_cost"], "is not set in the case"),
        (["--without", "pump.heat_max"], "heat_max: is required"),
        (["--without", "pump"], 'it is the owner of tank "T1". Take out "T1" too, or set or take out "T1.owner"'),
    ],
)
def test_bad_changes_are_named(heatwatt, town, options, cause):
    result = heatwatt("check", town, *options)
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr
    assert town.read_text() == TOWN


def test_a_loaded_case_reads_no_files(two_hour):
    for key in ("price_forecast", "heat.demand"):
        with pytest.raises(n.CaseError, match="reads no files"):
            what_if(two_hour, {key: {"file": "a.csv", "column": "a"}})


def test_a_setter_checks_its_key_at_once_and_records_nothing(two_hour):
    assert setter(two_hour, "CHP1.fuel_price")(two_hour, 11) == two_hour.replace_unit("CHP1", fuel_price=11)
    with pytest.raises(n.CaseError, match="has no key"):
        setter(two_hour, "CHP1.fuel_prize")


NAMES = st.text("ab. =é", min_size=1, max_size=5).map(lambda name: " ".join(name.split())).filter(bool)


@given(st.lists(NAMES, min_size=2, max_size=4, unique=True), st.data())
def test_a_change_reaches_its_own_entry_and_no_other(names, data):
    case = n.Case(units=[n.Boiler(name=name, heat_max=1, marginal_cost=1) for name in names])
    changed, gone = data.draw(st.permutations(names))[:2]
    found = case_to_data(what_if(case, {f"{changed}.heat_max": 2}, [gone]))["boiler"]
    assert [(unit["name"], unit["heat_max"]) for unit in found] == [
        (name, 2 if name == changed else 1) for name in names if name != gone
    ]


FUELLED = """
co2_price = 0
[[fuel]]
name = "gas"
price = 20
co2 = 0.2
[[fuel]]
name = "straw"
price = 25
[[heat_load]]
name = "town"
demand = 8
[[boiler]]
name = "gas"
fuel = "gas"
efficiency = 0.8
heat_max = 10
"""


def test_fuels(heatwatt, tmp_path):
    (tmp_path / "a.toml").write_text(FUELLED)
    dearer = cost(heatwatt, "compare", "a", "--set", "gas.price=40", "--set", "co2_price=100")
    assert dearer == pytest.approx(10 * (40 + 0.2 * 100))
    assert cost(heatwatt, "compare", "a", "--without", "fuel.gas", "--set", "gas.fuel=straw") == pytest.approx(250)
    assert 'it is the fuel of boiler "gas"' in heatwatt("check", "a", "--without", "fuel.gas").stderr
    assert what_if(load_case("a"), {"gas.price": 40}).fuels[0].price == 40


ROWS = """
[[heat_load]]
name = "town"
demand = 10
[[boiler]]
rows = { file = "boilers.csv" }
"""


def test_units_from_rows_are_changed_by_name(heatwatt, tmp_path):
    (tmp_path / "a.toml").write_text(ROWS)
    (tmp_path / "boilers.csv").write_text("name,heat_max,marginal_cost\nA,6,10\nB,6,20\nC,6,40\n")
    assert cost(heatwatt, "compare", "a", "--set", "A.heat_max=8", "--without", "B") == pytest.approx(8 * 10 + 2 * 40)


def test_a_firms_unit_does_not_go_alone(two_hour):
    owned = two_hour.replace(firms=[n.Firm(name="City", units=["CHP1", "CHP2"])])
    with pytest.raises(n.CaseError, match='belongs to firm "City"'):
        what_if(owned, without="CHP1")
    assert what_if(owned, {"City.units": ["CHP2"]}, "CHP1").firms[0].units == ("CHP2",)


def test_a_result_is_saved_though_its_reader_has_gone(heatwatt, monkeypatch):
    def closed(*_, **__):
        raise BrokenPipeError

    monkeypatch.setattr("scenarios.cli.terminal._show", closed)
    with contextlib.suppress(BrokenPipeError):
        heatwatt("compare", "two-hour", "--quick", "--out", "out")
    assert load_result("out")["sequential"].cost == pytest.approx(16_425)


@pytest.mark.parametrize(
    ("over", "changes"),
    [
        ("pump.cop", {"set": {"heat_pump.pump.cop": 4}}),
        ("North.demand", {"set": {"North.demand.scale": 2}}),
        ("St. Anne 2.0.heat_min", {"without": ["St. Anne 2.0.heat_min"]}),
        ("shortage_price", {"set": {"shortage_price": 4000}}),
        ("forecast", {"set": {"price_forecast": 4}}),
    ],
)
def test_a_sweep_refuses_a_change_that_it_would_replace(town, over, changes):
    with pytest.raises(n.CaseError, match=r"over: .* replaces it; leave"):
        sweep(what_if(town, **changes), over, [2, 3])


def test_a_scale_that_replaces_another_says_so(town, tmp_path):
    town.write_text(TOWN.replace('"mild"', '"mild", scale = 0.6'))
    changed = what_if(town, {"North.demand.scale": 1.1})
    assert load_case(changed).demand("heat")[0] == pytest.approx(11)
    save_result(compare(changed, quick=True), tmp_path / "out")
    assert changes_in_words(load_result(tmp_path / "out").case) == "North.demand.scale = 1.1 (was 0.6)"


def test_a_name_with_an_equals_sign_needs_quotes(town):
    town.write_text(TOWN.replace("St. Anne 2.0", "=Peak"))
    with pytest.raises(n.CaseError, match=r"""as in --set '"=Peak".heat_max=9'"""):
        changed_source(str(town), ["=Peak.heat_max=9"], None)
    assert load_case(changed_source(str(town), ['"=Peak".heat_max=9'], None)).unit("=Peak").heat_max == 9
