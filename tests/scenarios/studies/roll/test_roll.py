import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from market import SolverError
from market.designs.clearing import Designs
from market.designs.design import studied
from network import Case, Generator, MarketWarning, PowerLoad
from network.horizon import Horizon, start_in_utc
from scenarios import compare, load_case, load_result, roll
from scenarios.files.cases.days import day_spans
from scenarios.files.series.history import by_the_clock
from scenarios.report.study import describe
from tests import oracle
from tests.fleets import degenerate_fleet, random_fleet

quietly = pytest.mark.filterwarnings("ignore::network.MarketWarning")


def town(demand, step_hours=12, **base):
    """A cheap unit that starts cold, and a dear one that is always there."""
    units = [
        Generator(name="base", power_max=100, marginal_cost=10, initial_power=0, **base),
        Generator(name="peak", power_max=100, marginal_cost=50),
    ]
    return Case(step_hours=step_hours, units=units, loads=[PowerLoad(name="town", demand=demand)])


def costs(result, design="integrated"):
    return list(result.daily.query("design == @design")["cost"])


@pytest.mark.parametrize(("commitment", "start"), [("relaxed", 300), ("binary", 500)])
def test_a_start_is_paid_once(commitment, start):
    """Nor does a dip at the end of a day switch the unit off for nothing."""
    result = roll(town([60, 0, 60, 30, 60, 60], startup_cost=500), commitment=commitment)
    assert costs(result) == pytest.approx([7200 + start, 10_800, 14_400])


def test_a_ramp_holds_across_midnight():
    result = roll(town([90] * 4, ramp=2))
    assert list(result.dispatch.loc["sequential"].xs("base", level="unit")["power"]) == pytest.approx([24, 48, 72, 90])


@pytest.mark.parametrize(
    ("start", "lengths"),
    [("2017-03-25", [24, 23, 24]), ("2017-10-28", [24, 25, 24]), ("2017-10-28T06:00", [25, 24, 24])],
)
@pytest.mark.parametrize("step_hours", [1, 0.25])
def test_days_follow_the_local_clock(start, lengths, step_hours):
    result = roll(town(10, step_hours).replace(start=start, timezone="Europe/Copenhagen"), 3)
    assert costs(result) == pytest.approx([100 * hours for hours in lengths])
    assert (result.days, result.periods) == (3, sum(lengths) / step_hours)
    assert {time.hour for time in result.daily["start"]} == {pd.Timestamp(start).hour}


@given(
    st.dates(pd.Timestamp("2000").date(), pd.Timestamp("2030").date()), st.integers(1, 3000), st.sampled_from([1, 2, 7])
)
def test_every_period_lies_in_the_local_day_in_which_it_begins(date, periods, step_hours):
    start = start_in_utc(pd.Timestamp(date).to_pydatetime(), "America/New_York")
    horizon = Horizon(periods, step_hours, start, "America/New_York")
    dates = pd.Series([time.date() for time in horizon.times()])
    assert [size for _, size in day_spans(horizon)] == list(dates.value_counts().sort_index())


def test_yesterdays_prices_go_by_the_clock():
    def day(date, periods):
        return Horizon(periods, 1, start_in_utc(pd.Timestamp(date).to_pydatetime(), "Europe/Berlin"), "Europe/Berlin")

    hours = list(range(24))
    assert by_the_clock(hours, day("2017-03-25", 24), day("2017-03-26", 23)) == (0, 1, *hours[3:])
    assert by_the_clock([0, 1, *hours[3:]], day("2017-03-26", 23), day("2017-03-27", 24)) == tuple(hours)
    assert by_the_clock(hours, day("2017-10-28", 24), day("2017-10-29", 25)) == (0, 1, 2, *hours[2:])
    assert by_the_clock([0, 1, 0, 4, *hours[3:]], day("2017-10-29", 25), day("2017-10-30", 24)) == tuple(hours)


def test_each_design_expects_its_own_prices_of_yesterday():
    result = roll("week", 2, forecast="yesterday")
    first, second = (day["designs"] for day in result.records)
    for design in ("sequential", "self_scheduling"):
        assert first[design]["price_forecast"] == list(load_case("week").price_forecast[:24])
        assert second[design]["price_forecast"] == first[design]["prices"]["power"]["system"]
    assert second["sequential"]["price_forecast"] != second["self_scheduling"]["price_forecast"]


def test_one_day_is_the_comparison(day):
    assert list(roll(day).summary["cost"]) == pytest.approx(list(compare(day).summary["cost"]))


@quietly
@given(st.integers(0, 10**6), st.sampled_from(["relaxed", "binary"]))
@settings(max_examples=8)
def test_the_days_join_into_one_feasible_schedule_of_the_same_cost(seed, commitment):
    case = (random_fleet(seed, 5, 9) if seed % 2 else degenerate_fleet(seed)).replace(step_hours=8)
    result = roll(case, commitment=commitment, jobs=1)
    assert result.certified
    for design in result.designs:
        schedule, model = result.dispatch.loc[design].unstack(), oracle.Model(case)
        parts = [model.add(unit) for unit in case.units]
        parts += [model.balance(carrier, case.units) for carrier in ("power", "heat")]
        for letter, quantity in (("p", "power"), ("q", "heat"), ("u", "on")):
            model.fix(letter, schedule[quantity], case.units)
        assert model.minimise(*parts) == pytest.approx(result.summary.loc[design, "cost"], rel=1e-6, abs=1e-4)


def test_days_and_start_cut_or_extend_the_window(heatwatt, tmp_path):
    times = pd.date_range("2017-03-24", periods=120, freq="h", tz="UTC", name="utc")
    pd.DataFrame({"load": np.arange(120) / 2}, times).to_csv(tmp_path / "load.csv")
    (tmp_path / "town.toml").write_text(
        'timezone = "Europe/Berlin"\nstart = "2017-03-25"\nperiods = 24\n'
        '[[power_load]]\nname = "town"\ndemand = { file = "load.csv", column = "load" }\n'
        '[[generator]]\nname = "G"\npower_max = 100\nmarginal_cost = 2\n'
    )
    for options, first, periods in ((["--days", 3], 23, 71), (["--days", 1, "--start", "2017-03-26"], 47, 23)):
        data = json.loads(heatwatt("roll", "town.toml", *options, "--json").stdout)
        assert (data["days"], data["periods"], list(data["designs"])) == (
            options[1],
            periods,
            ["sequential", "integrated"],
        )
        assert data["designs"]["integrated"]["cost"] == pytest.approx(sum(range(first, first + periods)))
        assert data["designs"]["integrated"]["certified"] is True


@pytest.mark.parametrize("source", ["week", load_case("week")], ids=["file", "case"])
def test_a_later_start_moves_lists_too(source):
    result = roll(source, start="2026-10-25", self_schedule="none")
    assert (result.days, result.periods) == (1, 25)
    assert result.case.demand("heat") == load_case("week").demand("heat")[-25:]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("day --days 2", 'day: power_load "power": demand: has 24 values, but 48 are needed'),
        ("day --days 0", "days: must be a whole number from 1"),
        ("day --days 9999999999", "past the limit"),
        ("week --start 2026-10-18", "begins after the start"),
        ("week --start 2026-10-20T00:30", "whole number of periods"),
        ("week --start tomorrow", "start: must be a time"),
    ],
)
def test_bad_options(heatwatt, arguments, message):
    ran = heatwatt("roll", *arguments.split())
    assert (ran.exit_code, ran.stdout) == (2, "")
    assert message in ran.stderr


def test_a_failed_day_is_recorded_and_leaves_no_total(monkeypatch, tmp_path):
    clear = Designs.clear

    def fails_once(designs, design, *arguments, **options):
        if studied(design).name == "sequential" and designs.case.demand("power")[0] == 2:
            raise SolverError("no luck")
        return clear(designs, design, *arguments, **options)

    monkeypatch.setattr(Designs, "clear", fails_once)
    with pytest.warns(MarketWarning) as caught:
        roll(town([1, 2, 3], 24), jobs=1, out=tmp_path)
    assert "sequential: 1 of 3 days failed. The first is day 2: FAILED: SolverError: no luck" in str(caught[0].message)
    result = load_result(tmp_path)
    assert costs(result, "sequential") == pytest.approx([240, np.nan, 720], nan_ok=True)
    assert list(result.summary["cost"]) == pytest.approx([np.nan, 1440], nan_ok=True)
    assert describe(result).answer.startswith("Not certified: sequential on 1 of 3 days")
    marks = pd.read_csv(tmp_path / "dispatch.csv").query("unit == 'base'")
    assert list(marks["certified"]) == [True, False, True, True, True, True]


def test_a_roll_loads_back_whole(tmp_path):
    result = roll("week", start="2026-10-24", out=tmp_path)
    loaded = load_result(tmp_path)
    for table in ("summary", "daily", "profit", "prices", "dispatch"):
        pd.testing.assert_frame_equal(getattr(loaded, table), getattr(result, table))
    assert (loaded.case, loaded.provenance) == (result.case, result.provenance)
    assert len(pd.read_csv(tmp_path / "markets.csv")) == 3 * 2 * 49


def test_the_clock_changes_of_2017(shared):
    for start, periods in (("2017-03-25", 47), ("2017-10-28", 49)):
        result = roll(shared / "cases/dk1-2017.toml", 2, start=start)
        assert (result.periods, result.certified) == (periods, True)
