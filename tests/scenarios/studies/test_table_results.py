"""The commands under uncertainty: their JSON, their files and pictures, and the files that they read."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import network as n
from scenarios import (
    dispatch,
    load_case,
    load_result,
    new_case,
    offer,
    plot_bands,
    plot_reserves,
    plot_violations,
    roll,
    secure,
)
from scenarios.files.cases.case_data import case_to_data
from scenarios.files.cases.new_case import write_case
from scenarios.report.result_json import to_json
from tests.market.offering.test_offering import small
from tests.market.robust.test_robust import two_plants
from tests.market.security.test_security import triangle

approx = pytest.approx
ERRORS = np.random.default_rng(0).normal(0, 4, (12, 2, 3)).round(2)


def written(case):
    return write_case("mine", [], case_to_data(case))


@pytest.mark.parametrize(
    ("case", "arguments", "keys", "pictures"),
    [
        (two_plants(periods=2), "dispatch --curve --days 200 --epsilon 0.1 --epsilon line=0.2", "cost violations", 6),
        (two_plants().replace_unit("W", error_std=None), "dispatch --risk none", "cost violations", 2),
        (load_case("six-bus-hour"), "reserve --risk gaussian", "cost relaxed_cost", 1),
        (small(), "offer --assess --radius auto --samples 20", "objective", 3),
        (triangle().replace_unit("A", name="=period"), "secure --outages --dne --budget 1", "cost", 2),
        (two_plants().assuming(n.Balancing, days=5), "compare --risk gaussian", "designs", 6),
    ],
    ids=lambda value: value.split()[0] if isinstance(value, str) else "",
)
def test_a_result_is_printed_saved_drawn_and_loaded_whole(heatwatt, tmp_path, case, arguments, keys, pictures):
    command, *options = arguments.split()
    ran = heatwatt(command, written(case), *options, "--json", "--out", "out")
    assert ran.exit_code == 0, ran.stderr
    assert set(keys.split()) <= set(data := json.loads(ran.stdout))
    assert json.loads(to_json(load_result("out"))) == data
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert (page.count("<img"), "could not be" in page) == (pictures, False)
    assert not any(",=" in path.read_text("utf-8") for path in (tmp_path / "out").glob("*.csv"))


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ("dispatch day", 2, "states no wind errors"),
        ("dispatch six-bus --epsilon 5", 2, "epsilon: must be a probability"),
        ("dispatch six-bus --epsilon lines=0.1", 2, 'did you mean "line"?'),
        ("dispatch six-bus --epsilon 0.01 --policy published", 1, "about the smallest that works is"),
        ("dispatch six-bus --risk gaussian --epsilon 0.7", 2, "at most 0.5"),
        ("dispatch six-bus --errors skew", 2, 'is neither "gaussian", "skewed" nor a file'),
        ("compare day --epsilon 0.1", 2, "needs wind errors"),
        ("compare day --wind-error 10", 2, "a share of the forecast from 0 to 1"),
        ("offer day --network fixed-flow", 2, "needs a case with pipes"),
        ("offer day --tail 0", 2, "tail: must be positive"),
        ("offer day --radius big", 2, "radius: must be a number"),
        ("secure day --outages", 2, "no unit or line has an outage_rate"),
    ],
)
def test_refusals_name_their_cause(heatwatt, arguments, code, message):
    ran = heatwatt(*arguments.split())
    assert (ran.exit_code, message in ran.stderr) == (code, True), ran.stderr


@pytest.mark.parametrize("layout", ["a day in each row", "a column for each plant", "with times"])
def test_a_samples_file_in_any_layout(tmp_path, monkeypatch, layout):
    monkeypatch.chdir(tmp_path)
    if layout == "a day in each row":
        table = pd.DataFrame(ERRORS.reshape(12, 6), columns=[f"{farm} h{t}" for farm in "AB" for t in (1, 2, 3)])
    else:
        table = pd.DataFrame({"B": ERRORS[:, 1].ravel(), "A": ERRORS[:, 0].ravel()})
    if layout == "with times":
        table.insert(0, "time", pd.date_range("2026-01-01", periods=36, freq="8h"))
    table.to_csv("errors.csv", sep=";", decimal=",", index=False)
    farms = "".join(f'[[wind]]\nname = "{name}"\navailable = [9, 9, 9]\n' for name in "AB")
    (tmp_path / "a.toml").write_text(f'step_hours = 8\n{farms}[wind_error]\nsamples = {{ file = "errors.csv" }}\n')
    errors = load_case(new_case(tmp_path / "elsewhere" / "b", "a.toml")).wind_errors
    assert errors.samples == approx(ERRORS.reshape(12, 6))


def test_demand_samples_from_a_file(tmp_path):
    days = np.random.default_rng(0).normal(10, 0.5, (60, 2)).round(3)
    pd.DataFrame(days, columns=["h1", "h2"]).to_csv(tmp_path / "days.csv", index=False)
    (tmp_path / "a.toml").write_text(
        '[[heat_load]]\nname = "L"\ndemand = [10, 10]\ntank = "T"\ndemand_samples = { file = "days.csv" }\n'
        '[[tank]]\nname = "T"\ncapacity = 9\ncharge_max = 3\n'
    )
    case = load_case(tmp_path / "a.toml")
    assert case.operated(case.unit("T")).headroom_up == approx([1.645 * 0.5] * 2, abs=0.15)


@pytest.mark.filterwarnings("ignore:a promise fails")
def test_an_export_with_both_clock_changes_as_a_price_history(shared):
    file = shared / "data" / "exports" / "eds_Elspotprices_2021-2024.csv"
    keys = {"file": file, "column": "SpotPriceEUR", "where": {"PriceArea": "DK1"}}
    with pytest.warns(n.MarketWarning, match="outside whole days"):
        assert offer(small(24), keys).settings["days"] > 365


def test_pictures_show_the_result_and_refuse_another():
    result = secure(triangle(), outages=True, dne=True)
    (band,) = plot_bands(result).axes[0].collections
    heights = band.get_paths()[0].vertices[:, 1]
    assert (heights.min(), heights.max()) == approx((result.band_lower["W"].min(), result.band_upper["W"].max()))
    tops = [area.get_paths()[0].vertices[:, 1].max() for area in plot_reserves(result).axes[0].collections]
    assert max(tops) == approx(result.reserve_up.sum(axis=1).max())
    with pytest.raises(TypeError, match="RobustDispatch"):
        plot_violations(result)


def test_plants_in_another_order_are_refused(tmp_path):
    pd.DataFrame(ERRORS[:, :, 0], columns=["B h1", "A h1"]).to_csv(tmp_path / "errors.csv", index=False)
    case = n.Case(units=[n.Wind(name=name, available=9) for name in "AB"])
    with pytest.raises(n.CaseError, match="has its plants as B, A; put them in the case's order"):
        dispatch(case, fit=tmp_path / "errors.csv")


@pytest.mark.parametrize("form", [{}, {"sep": ";", "decimal": ","}])
def test_an_export_with_one_column_of_prices_needs_no_name(tmp_path, form):
    times = pd.date_range("2026-01-13", periods=48, freq="h")
    pd.DataFrame({"time": times, "EUR/MWh": times.hour + 0.5}).to_csv(tmp_path / "prices.csv", index=False, **form)
    assert list(offer(small(24), tmp_path / "prices.csv").market["mean"]) == approx(list(np.arange(24) + 0.5))


def held(old, new):
    """Whether everything in `old` is still in `new`."""
    if isinstance(old, dict):
        return all(key in new and held(value, new[key]) for key, value in old.items())
    if isinstance(old, list):
        return len(old) == len(new) and all(map(held, old, new))
    return new == (approx(old) if isinstance(old, float) else old)


@pytest.mark.parametrize(
    "study", ["diff", "dispatch", "drcc", "offer", "reserve", "roll", "secure", "sweep", "what-if"]
)
def test_saved_results_of_format_1_open_whole(study):
    path = Path(__file__).parents[1] / "format_1" / "studies" / f"{study}.json"
    assert held(json.loads(path.read_text("utf-8")), json.loads(to_json(load_result(path))))


def test_a_roll_does_not_ask_for_the_wind_errors_that_it_never_uses():
    case = two_plants(periods=2).replace(step_hours=24).with_wind_error(samples=[[1, 2], [3, 1], [0, 0]])
    assert roll(case, jobs=1, progress=False).summary["cost"]["integrated"] == approx(2 * 24 * 1000)
