import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import network as n
from market import integrated, self_scheduling, sequential
from network import CaseError, MarketWarning
from network.horizon import Horizon
from scenarios import load_result, sweep
from scenarios.report.study import describe
from scenarios.studies.samples import autocorrelated, deviations
from scenarios.studies.sweep import plans
from tests.fleets import random_fleet


def costs(result, design):
    return list(result.runs.query("design == @design")["cost"])


def test_given_forecasts_give_the_published_costs_in_order(heatwatt, tmp_path):
    (tmp_path / "forecasts.csv").write_text("h1,h2\n40,20\n20,20\n40,20\n")
    ran = heatwatt("sweep", "two-hour", "--over", "forecast", "--forecasts", "forecasts.csv", "--json")
    runs = [run["designs"] for run in json.loads(ran.stdout)["runs"]]
    assert [run["sequential"]["cost"] for run in runs] == pytest.approx([16_980.61, 16_425, 16_980.61], abs=0.005)
    assert [run["self_scheduling"]["cost"] for run in runs[:2]] == pytest.approx([14_735, 14_722.85], abs=0.005)
    # The integrated prices are (0, 37.99).
    assert runs[0]["integrated"]["rmse"] == pytest.approx(np.hypot(40, 17.99) / np.sqrt(2), abs=0.005)
    assert all(design["certified"] for run in runs for design in run.values())


def test_the_fifty_forecasts_of_day(shared):
    result = sweep("day", forecasts=shared / "cases/day-forecasts.csv", self_schedule="none", jobs=1)
    assert result.summary.loc[("given", "sequential"), "cost"] == pytest.approx(136_264.72, abs=0.005)


@pytest.fixture(scope="module")
def errors(two_hour):
    return sweep(two_hour, levels=[0, 10, 20], samples=5, seed=3, floor=-np.inf, jobs=1)


def test_levels_scale_the_same_errors_around_the_integrated_prices(errors, two_hour):
    forecasts = np.array([run["price_forecast"] for run in errors.records]).reshape(3, 5, 2)
    apart = forecasts - integrated(two_hour).prices.power["system"].to_numpy()
    assert apart[0] == pytest.approx(0)
    assert apart[2] == pytest.approx(2 * apart[1])
    assert len(np.unique(apart[1])) == 10


def test_each_design_faces_the_runs_own_forecast(errors, two_hour):
    for run in errors.records[-3:]:
        case = two_hour.replace(price_forecast=run["price_forecast"])
        for design, outcome in (("sequential", sequential(case)), ("self_scheduling", self_scheduling(case))):
            rmse = np.sqrt(((outcome.prices.power["system"] - run["price_forecast"]) ** 2).mean())
            assert (run["designs"][design]["cost"], run["designs"][design]["rmse"]) == pytest.approx(
                (outcome.cost, rmse)
            )


def test_intervals_are_students_and_savings_are_paired(errors):
    base, other = (np.array(costs(errors, design)[-5:]) for design in ("sequential", "self_scheduling"))
    row = errors.summary.loc[(20, "self_scheduling")]
    assert (row.cost_low, row.cost_high) == pytest.approx(tuple(stats.ttest_1samp(other, 0).confidence_interval()))
    assert (row.saving_low, row.saving_high) == pytest.approx(tuple(stats.ttest_rel(base, other).confidence_interval()))


def test_more_samples_extend_a_sweep_and_another_seed_changes_it(errors, two_hour):
    def forecasts(**options):
        return [run["price_forecast"] for run in sweep(two_hour, levels=[20], floor=-np.inf, **options).records]

    assert forecasts(samples=2, seed=3) == [run["price_forecast"] for run in errors.records[10:12]]
    assert forecasts(samples=2, seed=4) != forecasts(samples=2, seed=3)


def test_forecasts_stop_at_zero_by_default(two_hour):
    assert min(min(run["price_forecast"]) for run in sweep(two_hour, levels=[50], samples=4).records) == 0


@pytest.mark.parametrize("step_hours", [1, 0.25])
def test_errors_have_the_stated_variance_and_correlation_an_hour_apart(step_hours):
    path, lag = autocorrelated(Horizon(50_000, step_hours), 0.8, np.random.default_rng(0)), int(1 / step_hours)
    assert path.std() == pytest.approx(1, abs=0.03)
    assert np.corrcoef(path[lag:], path[:-lag])[0, 1] == pytest.approx(0.8, abs=0.015)


def test_a_history_gives_its_deviations_from_each_hours_mean(heatwatt, two_hour, tmp_path):
    # Hour h costs 10 h, give or take 3 on the first day and the opposite on the second.
    times = pd.date_range("2020-01-01", periods=48, freq="h", tz="UTC")
    prices = pd.Series(10.0 * times.hour + np.where(times.day == 1, 3, -3), times)
    expected = [[3, 3], [-3, -3]]
    assert deviations(prices, two_hour).tolist() == deviations(prices[::-1], two_hour).tolist() == expected
    assert deviations([[13, 23], [7, 17]], two_hour).tolist() == expected
    areas = pd.concat({"A": prices, "B": prices**2}, names=["area", "time"]).rename("price")
    areas.to_csv(tmp_path / "past.csv", sep=";", decimal=",")
    read = "--history", "past.csv", "--column", "price", "--read", "where.area=A"
    data = json.loads(heatwatt("sweep", "two-hour", *read, "--samples", 3, "--json").stdout)
    assert [run["level"] for run in data["runs"][::3]] == [0, 1.5, 3, 4.5, 6]
    assert {round(abs(run["price_forecast"][1] - 37.99), 1) for run in data["runs"][6:9]} == {3}


def test_dk1s_deviation(shared, day):
    history = {"file": shared / "data/dk_2017_hourly.csv", "column": "dk1_price_eur_mwh"}
    assert deviations(history, day.replace(timezone="Europe/Copenhagen")).std() == pytest.approx(9.83, abs=0.01)


def test_information_errors_reach_only_the_self_scheduler(two_hour):
    result = sweep(two_hour, "information", [0, 0.5], samples=4)
    assert costs(result, "sequential") == pytest.approx([16_425] * 8)
    assert costs(result, "self_scheduling")[:4] == pytest.approx([14_722.85] * 4, abs=0.005)
    expected = [self_scheduling(two_hour, price_error=run["price_error"]).cost for run in result.records[4:]]
    assert costs(result, "self_scheduling")[4:] == pytest.approx(expected)
    assert len(set(np.round(expected, 2))) > 1


def test_participants_run_from_the_sequential_to_the_integrated_design(day):
    result = sweep(day, "participants")
    assert [run["level"] for run in result.records] == ["none", "CHP1", "CHP2", "CHP1 + CHP2"]
    assert "self_scheduling" not in result.records[0]["designs"]
    assert costs(result, "self_scheduling")[1:] == pytest.approx([132_694.36, 132_591.27], abs=0.005)
    gain = self_scheduling(day, ["CHP2"]).profit["CHP2"] - sequential(day).profit["CHP2"]
    assert result.gains.loc[("CHP2", "none"), ["gain", "saving"]].tolist() == pytest.approx([gain, 6108.22], abs=0.01)
    assert (result.gains["gain"] > 0).all()
    assert result.stable == [("CHP1", "CHP2")]


def test_many_candidates_are_tried_around_none_all_and_the_cases_own():
    case = random_fleet(1, 40, 2)
    candidates = case.self_schedulers("all")
    sets = [set(run.units) for run in plans.participants(case, candidates)]
    assert len(sets) == 3 * (len(candidates) + 1)
    assert all(set(case.self_schedulers()) ^ {name} in sets for name in candidates)


def test_any_parameter(two_hour):
    by_key = sweep(two_hour, "CHP1.fuel_price", np.array([10, 12]))
    dearer = integrated(two_hour.replace_unit("CHP1", fuel_price=12)).cost
    assert costs(by_key, "integrated") == pytest.approx([14_696.17, dearer], abs=0.005)
    series = sweep(two_hour, "price_forecast", {"flat": [20, 20], "high": [40, 20]})
    assert series.summary.loc[("high", "sequential"), "cost"] == pytest.approx(16_980.61, abs=0.005)
    assert costs(sweep(two_hour, "heat.demand", [[300, 200]]), "sequential") == pytest.approx([16_425])

    def windier(case, level, random):
        return case.replace_unit("W1", available=200 + level * random.random(2))

    sampled = np.reshape(costs(sweep(two_hour, windier, [0, 50], samples=2), "integrated"), (2, 2))
    assert sampled[0] == pytest.approx(14_696.17, abs=0.005)
    assert sampled[1, 0] != sampled[1, 1]


def test_a_sweep_reaches_fuels_firms_and_the_prices_at_the_top():
    """The boiler burns 20 MWh of gas, which hold 4 t of CO2."""
    case = n.Case(
        fuels=[n.Fuel(name="gas", price=30, co2=0.2)],
        units=[
            n.Boiler(name="B", heat_max=50, fuel="gas", efficiency=0.8),
            n.HeatPump(name="HP", heat_max=0, cop=3),
        ],
        loads=[n.HeatLoad(name="town", demand=16)],
        firms=[n.Firm(name="City", units=["HP"])],
    )
    assert costs(sweep(case, "gas.price", [10, 40]), "integrated") == pytest.approx([200, 800])
    assert costs(sweep(case, "co2_price", [0, 100]), "integrated") == pytest.approx([600, 1000])
    assert plans.setter(case, "City.price_slope")(case, 0.5).firms[0].price_slope == 0.5
    assert plans.setter(case, "posted_heat_price")(case, 25).posted_heat_price == 25


@pytest.mark.filterwarnings("ignore::network.MarketWarning")
def test_uncertified_runs_are_left_out_for_every_design():
    cases = {1: random_fleet(0), 2: random_fleet(0).replace(name="twin")}
    with pytest.warns(MarketWarning, match="self_scheduling: 2 of 2 runs are NOT CERTIFIED"):
        result = sweep(cases[1], lambda _, level: cases[level], [1, 2], time_limit=0)
    assert result.summary["cost"].isna().all()
    assert list(result.runs["certified"][:3]) == [True, True, False]
    assert describe(result).answer.startswith("2 of 2 runs failed or are not certified")


@pytest.mark.parametrize("options", [{"over": "participants"}, {"samples": 2}, {"over": "currency", "levels": ["=A1"]}])
def test_a_sweep_loads_back_whole(tmp_path, options):
    result = sweep("two-hour", out=tmp_path, seed=5, **options)
    loaded = load_result(tmp_path)
    for table in ("runs", "summary", "profit", "gains"):
        pd.testing.assert_frame_equal(getattr(loaded, table), getattr(result, table))
    assert (loaded.case, loaded.settings, loaded.provenance) == (result.case, result.settings, result.provenance)
    assert (loaded.provenance.seed, len(loaded.provenance.input_hash)) == (5, 64)
    assert describe(loaded).answer == describe(result).answer
    assert not any(",=" in path.read_text("utf-8") for path in tmp_path.glob("*.csv"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--over forcast", 'did you mean "forecast"'),
        ("--over CHP3.fuel_price --levels 1", 'no "CHP3"'),
        ("--over CHP1.fuel_prize --levels 1", 'did you mean "fuel_price"'),
        ("--over CHP1.fuel_max --levels 500,-1", "must not be negative"),
        ("--over CHP1.fuel_max", "levels: must list"),
        ("--samples 0", "samples: must be a whole number from 1"),
        ("--samples 100000", "limit of 200,000"),
        ("--seed -1", "seed: must be a whole number from 0"),
        ("--jobs 0", "jobs: must be"),
        ("--levels 1,x", "levels: each must be a number"),
        ("--levels 1,1", "none twice"),
        ("--correlation 2", "from 0 to 1"),
        ("--floor nan", "floor: must be a price"),
        ("--forecasts none.csv", "none.csv: cannot be read"),
        ("--forecasts two.csv --samples 3", "only 2 forecasts"),
        ("--forecasts two.csv --over information", "forecasts: has no meaning"),
        ("--forecasts two.csv --history two.csv", "history: has no meaning"),
        ("--history one.csv", "at least two stretches"),
        ("--column price", "there is no --forecasts or --history"),
        ("--over information --self-schedule none", "needs a unit that can self-schedule"),
    ],
)
def test_bad_options(heatwatt, tmp_path, arguments, message):
    (tmp_path / "one.csv").write_text("5,7\n")
    (tmp_path / "two.csv").write_text("5,7\n8,9\n")
    ran = heatwatt("sweep", "two-hour", *arguments.split(), "--out", "out")
    assert (ran.exit_code, ran.stdout, (tmp_path / "out").exists()) == (2, "", False)
    assert message in ran.stderr


@given(st.sampled_from([[[1, np.nan]], [1, 2], [[1, 2, 3]], [], [["a", "b"]]]))
def test_bad_tables_of_forecasts(two_hour, forecasts):
    with pytest.raises(CaseError, match="forecasts: "):
        sweep(two_hour, forecasts=forecasts)
