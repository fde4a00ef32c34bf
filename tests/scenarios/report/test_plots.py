"""What each picture draws, against the result that it is of."""

import base64
import subprocess
import sys
import warnings
from copy import deepcopy
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib.dates import num2date
from matplotlib.text import Text

import network as n
import scenarios
from market import Dispatch, best_responses, integrated, self_scheduling
from network import Case, CaseError, Generator, MarketWarning, PowerLink, PowerLoad
from scenarios import (
    compare,
    load_case,
    plot_boxes,
    plot_convergence,
    plot_days,
    plot_dispatch,
    plot_gains,
    plot_levels,
    plot_prices,
    plot_profits,
    plot_ranges,
    plot_region,
    plot_rmse,
    roll,
    sweep,
)
from scenarios.report.pictures.embedding import data_url
from scenarios.report.pictures.lettering import short
from scenarios.work.clearing import failure
from tests.fleets import degenerate_fleet, random_fleet
from tests.market.offering.test_offering import small
from tests.market.robust.test_robust import two_plants
from tests.market.security.test_security import triangle

quietly = pytest.mark.filterwarnings("ignore::network.MarketWarning")
OF_COMPARISONS = [plot_dispatch, plot_prices, plot_region, plot_profits, plot_convergence, plot_ranges]
OF_SWEEPS = [plot_rmse, plot_boxes, plot_levels]
OF_ROLLS = [plot_days, plot_dispatch, plot_prices, plot_region, plot_profits]
ODD = ["$x$", "_x", "<b>", r"$\frac{$", "熱電 Теплоцентраль", "A long name " * 9 + "7"]


@pytest.fixture(scope="module")
def compared(day):
    return compare(day)


@pytest.fixture(scope="module")
def errors(two_hour):
    return sweep(two_hour, "forecast", [20, 5], samples=5, jobs=1)


@pytest.fixture(scope="module")
def choices(two_hour):
    return sweep(two_hour, "participants", jobs=1)


@pytest.fixture(scope="module")
def rolled():
    return roll("week", 2, start="2026-10-24", jobs=1)


def labelled(artists, label):
    return [artist for artist in artists if artist.get_label() == label]


def curve(axes, label):
    (line,) = labelled(axes.lines, label)
    return np.array(line.get_xydata())


def area(axes, label, places):
    """The lowest and the highest point of each area called `label`, at each of `places` on the x axis."""

    def at(corners, x):
        crossing = (corners[:-1, 0] - x) * (corners[1:, 0] - x) < 0
        return corners[:-1][crossing, 1].min(), corners[:-1][crossing, 1].max()

    shapes = labelled(axes.collections, label)
    return [np.array([at(shape.get_paths()[0].vertices, x) for x in places]) for shape in shapes]


def bars(axes, label):
    (found,) = labelled(axes.containers, label)
    return np.array([bar.get_width() for bar in found])


def row_names(axes):
    return [label.get_text() for label in axes.get_yticklabels()]


def shown(picture):
    """The texts that a reader sees. matplotlib would split a formula into single letters."""
    svg = ElementTree.fromstring(base64.b64decode(data_url(picture).split(",")[1]))
    return [text.text for text in svg.findall(".//{*}text")]


def spoilt(result, position, design, record=None):
    """A sweep or a roll in which one clearing is not certified, or has `record` instead."""
    records = deepcopy(result.records)
    designs = records[position]["designs"]
    designs[design] = record or designs[design] | {"certified": False}
    return replace(result, records=records)


def test_dispatch_stacks_each_unit_up_to_the_demand(compared):
    panels = np.reshape(plot_dispatch(compared).axes, (2, 3))
    assert [axes.get_title() for axes in panels[0]] == ["sequential", "integrated", "self-scheduling"]
    for carrier, row in zip(("power", "heat"), panels, strict=True):
        for outcome, axes in zip(compared.designs.values(), row, strict=True):
            top = np.zeros(24)
            for unit, output in outcome.dispatch[carrier].items():
                for low, high in (layer.T for layer in area(axes, unit, range(1, 25))):
                    assert (low, high - low) == (pytest.approx(top), pytest.approx(output.to_numpy(), abs=1e-6))
                    top = high
            assert top == pytest.approx(compared.case.demand(carrier))
            assert curve(axes, "demand")[:-1, 1] == pytest.approx(top)


def test_what_is_drawn_from_either_carrier_goes_below_zero(two_hour):
    outcome = integrated(two_hour)
    table = pd.DataFrame({"W1": [5, 5], "G1": [-10, 20], "CHP1": [-3, -4], "CHP2": [0, 0]}, outcome.dispatch.on.index)
    for axes in plot_dispatch(replace(outcome, dispatch=Dispatch(table, table, outcome.dispatch.on))).axes:
        assert [layer.tolist() for layer in area(axes, "G1", [1, 2])] == [[[5, 5], [5, 25]], [[-10, 0], [0, 0]]]
        assert [layer.tolist() for layer in area(axes, "CHP1", [1, 2])] == [[[-13, -10], [-4, 0]]]


@quietly
def test_unserved_demand_is_shown_and_an_absent_carrier_is_not():
    units, loads = [Generator(name="G", power_max=40, marginal_cost=9)], [PowerLoad(name="L", demand=[50, 9, 9, 9, 9])]
    outcome = integrated(Case(units=units, loads=loads))
    (axes,) = plot_dispatch(outcome).axes
    assert area(axes, "unserved", [1, 2])[0] == pytest.approx(np.array([[40, 50], [9, 9]]))
    (axes,) = plot_prices(outcome).axes
    assert (axes.get_yscale(), "logarithmic beyond 20" in axes.get_ylabel()) == ("symlog", True)
    with pytest.raises(CaseError, match="no unit has an operating region"):
        plot_region(outcome)
    with pytest.raises(CaseError, match="no rounds"):
        plot_convergence(outcome)


@quietly
def test_small_units_are_grouped_and_nothing_is_lost():
    outcome = integrated(random_fleet(1, 40, periods=3))
    picture = plot_dispatch(outcome)
    names = [text.get_text() for text in picture.legends[0].get_texts()]
    names = [name for name in names if name not in ("demand", "unserved")]
    assert (len(names), names[0].endswith("other units")) == (12, True)
    for carrier, axes in zip(("power", "heat"), picture.axes, strict=True):
        layers = np.array([layer for name in names for layer in area(axes, name, [1, 2, 3])])
        output = outcome.dispatch[carrier]
        assert layers.max(axis=(0, 2)) == pytest.approx(output.clip(lower=0).sum(axis=1).to_numpy())
        assert layers.min(axis=(0, 2)) == pytest.approx(output.clip(upper=0).sum(axis=1).to_numpy())
    (axes,) = plot_profits(outcome).axes
    assert row_names(axes)[15:] == ["25 other units"]
    assert outcome.profit.idxmax() in row_names(axes)
    assert bars(axes, "integrated").sum() == pytest.approx(outcome.profit.sum())


def test_a_long_horizon_is_drawn_as_daily_means():
    demand = np.random.default_rng(0).uniform(10, 30, 24 * 40 + 5)
    units, loads = [Generator(name="G", power_max=40, marginal_cost=9)], [PowerLoad(name="L", demand=demand)]
    picture = plot_dispatch(integrated(Case(units=units, loads=loads)))
    means = [*demand[:-5].reshape(40, 24).mean(axis=1), demand[-5:].mean()]
    assert area(picture.axes[0], "G", 1 + 24 * np.arange(41))[0][:, 1] == pytest.approx(means)
    assert picture.get_suptitle().endswith("means over 24 h")


def test_prices_and_the_forecast(compared):
    power, heat = plot_prices(compared).axes
    for design, outcome in compared.designs.items():
        for axes, prices in ((power, outcome.prices.power), (heat, outcome.prices.heat)):
            assert curve(axes, design.replace("_", "-"))[:-1, 1] == pytest.approx(prices.to_numpy().ravel())
    assert tuple(curve(power, "forecast")[:-1, 1]) == compared.case.price_forecast
    assert not labelled(plot_prices(compared["integrated"]).axes[0].lines, "forecast")


def test_prices_that_differ_all_over_a_network_make_a_band():
    buses = [f"B{number}" for number in range(8)]
    outcome = integrated(
        Case(
            units=[
                Generator(name=b, bus=b, power_max=9, marginal_cost=[10 + at, 30 - at]) for at, b in enumerate(buses)
            ],
            loads=[PowerLoad(name=bus, bus=bus, demand=5) for bus in buses],
            network=[PowerLink(name=a, from_bus=a, to_bus=b, limit=1) for a, b in pairwise(buses)],
        )
    )
    picture = plot_prices(outcome)
    (band,) = area(picture.axes[0], "integrated", [1, 2])
    assert band == pytest.approx(np.array([[10, 17], [23, 30]]))
    assert curve(picture.axes[0], "integrated")[:-1, 1] == pytest.approx([13.5, 26.5])
    assert "range over 8 buses" in shown(picture)


def test_the_region_holds_the_points_at_which_the_unit_is_on(compared):
    assert plot_region(compared).get_suptitle() == "CHP2: operating region"
    for outcome, axes in zip(compared.designs.values(), plot_region(compared, "CHP1").axes, strict=True):
        points = np.column_stack([outcome.dispatch.heat["CHP1"], outcome.dispatch.power["CHP1"]])
        on = outcome.dispatch.on["CHP1"].to_numpy() > 0.999999
        assert curve(axes, "on") == pytest.approx(points[on])
        assert curve(axes, "partly on or off").reshape(-1, 2) == pytest.approx(points[~on])
        (region,) = labelled(axes.patches, "region")
        assert region.get_xy().max(axis=0) == pytest.approx([300, 600 / 2.1])
        assert region.get_path().contains_points(points[on], radius=1e-3).all()


def test_profits(compared):
    (axes,) = plot_profits(compared).axes
    assert row_names(axes) == list(compared.profit.index)
    for design, profit in compared.profit.items():
        assert bars(axes, design.replace("_", "-")) == pytest.approx(profit.to_numpy())


@quietly
def test_convergence_of_two_searches(two_hour):
    found, turns = self_scheduling(two_hour, ["CHP1"]), best_responses(two_hour)
    picture = plot_convergence(found, turns)
    for outcome in (found, turns):
        for axes, column in zip(picture.axes, ("gap", "cost"), strict=True):
            expected = outcome.trace.summary[column].reset_index().to_numpy()
            assert curve(axes, outcome.method) == pytest.approx(expected)
    assert picture.get_supxlabel().startswith("NOT CERTIFIED: best-responses.")


def test_ranges_tell_proven_ends_from_open_ones(two_hour):
    def ends(result, kind):
        return [line.get_xdata()[0] for line in labelled(plot_ranges(result).axes[0].lines, kind)]

    quick, proven = compare(two_hour, []), compare(two_hour, [], ranges=True, range_time=120)
    half = replace(proven, ranges={"sequential": replace(proven.ranges["sequential"], high_proven=False)})
    for result in (quick, proven):
        assert curve(plot_ranges(result).axes[0], "sequential")[:, 0] == pytest.approx([16_425, 18_322.5])
    assert ends(quick, "reported") == pytest.approx(list(quick.summary["cost"]))
    assert (ends(quick, "proven end"), ends(proven, "may go further")) == ([], [])
    assert ends(half, "proven end") + ends(half, "may go further") == pytest.approx([16_425, 18_322.5])


def test_rmse_has_every_run_and_crosses_the_uncertified(errors):
    result = spoilt(errors, 3, "sequential")
    (axes,), runs = plot_rmse(result).axes, result.runs
    for design, own in runs[runs["certified"]].groupby("design"):
        assert curve(axes, design.replace("_", "-")) == pytest.approx(own[["rmse", "cost"]].to_numpy())
    assert curve(axes, "not certified") == pytest.approx(runs[~runs["certified"]][["rmse", "cost"]].to_numpy())


@pytest.mark.parametrize("quantity", ["cost", "saving"])
def test_boxes_span_the_quartiles_of_the_counted_runs(errors, quantity):
    (axes,) = plot_boxes(spoilt(errors, 3, "integrated"), quantity).axes
    runs = errors.runs.query("run != 4" + " and design != 'sequential'" * (quantity == "saving"))
    expected = [
        own.loc[own["level"] == level, quantity].quantile([0.25, 0.75]).to_numpy()
        for _, own in runs.groupby("design", sort=False)
        for level in (20, 5)
    ]
    heights = [box.get_path().vertices[:4, 1] for box in axes.patches]
    assert np.array([(y.min(), y.max()) for y in heights]) == pytest.approx(np.array(expected))
    assert [label.get_text() for label in axes.get_xticklabels()] == ["20", "5"]


def test_levels_have_the_means_and_their_intervals(errors, choices):
    (axes,) = plot_levels(errors, "saving").axes
    rows = errors.summary.xs("self_scheduling", level="design").sort_index()
    assert curve(axes, "self-scheduling") == pytest.approx(rows["saving"].reset_index().to_numpy())
    corners = labelled(axes.collections, "self-scheduling")[0].get_paths()[0].vertices
    for level, row in rows.iterrows():
        ends = corners[corners[:, 0] == level, 1]
        assert (ends.min(), ends.max()) == pytest.approx((row["saving_low"], row["saving_high"]))
    (axes,) = plot_levels(choices).axes
    names = [label.get_text() for label in axes.get_xticklabels()]
    drawn = {names[round(at)]: cost for at, cost in curve(axes, "self-scheduling")}
    assert drawn == pytest.approx(choices.summary["cost"].xs("self_scheduling", level="design").to_dict())


def test_gains_by_choice_and_of_many_by_unit(choices, monkeypatch):
    own, system = plot_gains(choices).axes
    assert row_names(own) == ["CHP1 alone", "CHP1 joins CHP2", "CHP2 alone", "CHP2 joins CHP1"]
    assert bars(own, "gain") == pytest.approx(choices.gains["gain"].to_numpy())
    assert bars(system, "saving") == pytest.approx(choices.gains["saving"].to_numpy())
    monkeypatch.setattr("scenarios.studies.sweep.gains_picture.MOST_ROWS", 3)
    own, gains = plot_gains(choices).axes[0], choices.gains["gain"].groupby("unit")
    assert (row_names(own), bars(own, "gain")) == (["CHP1", "CHP2"], pytest.approx(gains.mean().to_numpy()))
    assert np.array(own.collections[0].get_segments())[..., 0] == pytest.approx(gains.agg(["min", "max"]).to_numpy())


def test_days_follow_the_local_clock(rolled):
    costs, savings, sums = plot_days(rolled).axes
    own = rolled.daily.query("design == 'self_scheduling'")
    assert curve(costs, "self-scheduling")[:-1, 1] == pytest.approx(own["cost"].to_numpy())
    assert curve(savings, "self-scheduling")[:-1, 1] == pytest.approx(own["saving"].to_numpy())
    edges, total = curve(sums, "self-scheduling").T
    assert total[-1] == pytest.approx(rolled.summary["saving"]["self_scheduling"])
    assert (num2date(edges[0]), 24 * np.diff(edges)) == (own["start"].iloc[0], pytest.approx([24, 25]))


@pytest.mark.parametrize("narrow", [100, 10])
def test_a_rolls_dispatch_in_both_layouts(rolled, narrow, monkeypatch):
    monkeypatch.setattr("scenarios.report.pictures.dispatch._NARROW", narrow)
    axes = plot_dispatch(rolled).axes[4 if narrow == 100 else 3]
    ((low, high),) = (layer.T for layer in area(axes, "CHP1", curve(axes, "demand")[:-1, 0] + 0.02))
    assert high - low == pytest.approx(rolled.dispatch["heat"]["integrated"].xs("CHP1", level="unit").to_numpy())


def test_every_picture_marks_what_is_not_certified(compared, errors, choices, rolled):
    outcome = compared["self_scheduling"]
    doubted = replace(outcome, certificate=replace(outcome.certificate, regret={"CHP2": 99.0}))
    failed = failure("no luck") | {"rmse": None}
    trials = [
        (OF_COMPARISONS, compared, replace(compared, designs=compared.designs | {"self_scheduling": doubted})),
        (OF_SWEEPS, errors, spoilt(errors, 0, "sequential", failed)),
        ([plot_gains], choices, spoilt(choices, 1, "self_scheduling")),
        (OF_ROLLS, rolled, spoilt(rolled, 1, "integrated", failed)),
    ]
    trials.append(([scenarios.plot_excess], *trials[0][1:]))
    with pytest.warns(n.MarketWarning, match="NOT CERTIFIED in B"):
        trials.append(([scenarios.plot_diff], *(scenarios.diff(compared, other) for other in trials[0][1:])))
    hedged = scenarios.compare(two_plants().assuming(n.Balancing, days=3))
    broken = replace(hedged["drcc"], certificate=doubted.certificate)
    trials.append(([scenarios.plot_real_time], hedged, replace(hedged, designs=hedged.designs | {"drcc": broken})))
    piped = integrated(load_case("four-node"))
    trials.append(([scenarios.plot_stored_heat], piped, replace(piped, certificate=doubted.certificate)))
    for found, names in (
        (scenarios.dispatch(two_plants(), days=9, curve=[0.1]), "reserves policy violations reliability"),
        (scenarios.offer(small(1), [[30], [10]] * 7, assess=True), "offer assessment frontier"),
        (scenarios.secure(triangle(1)), "bands"),
    ):
        plots = [getattr(scenarios, f"plot_{name}") for name in names.split()]
        trials.append((plots, found, replace(found, certified=False)))
    tried = {plot.__name__ for plots, *_ in trials for plot in plots}
    assert tried == {name for name in scenarios.__all__ if name.startswith("plot_")}
    for plots, good, bad in trials:
        for plot in plots:
            assert not any("certified" in text.get_text().lower() for text in plot(good).findobj(Text))
            picture = plot(bad)
            assert any("NOT CERTIFIED" in text for text in shown(picture))
            assert "NOT CERTIFIED" in picture.description


def test_a_sweep_without_one_result_is_still_drawn(choices):
    for run in range(4):
        for design in choices.records[run]["designs"]:
            choices = spoilt(choices, run, design, failure("no luck") | {"rmse": None})
    for plot in (*OF_SWEEPS, plot_gains):
        assert any(text.startswith("NOT CERTIFIED: 4 of 4 runs") for text in shown(plot(choices)))


def test_odd_names_show_as_text(two_hour):
    units = [Generator(name=name, power_max=5, marginal_cost=-1) for name in ODD]
    chp = two_hour.unit("CHP1").replace(name="$c$")
    case = two_hour.replace(name="$a$", currency="$$", units=[*units, chp, *two_hour.units])
    result = compare(case)
    for plot in (plot_dispatch, plot_profits):
        assert {*map(short, ODD), "$c$"} <= set(shown(plot(result)))
    assert short(ODD[-1]) == "A long name A …A long name 7"
    assert "$c$: operating region" in shown(plot_region(result, "$c$"))
    assert {"$a$: prices", "Heat, $$/MWh"} <= set(shown(plot_prices(result)))
    levels = sweep(case, "$c$.fuel_price", {"$x$": 10, "_y": 12}, jobs=1)
    for plot in (plot_levels, plot_boxes):
        assert {"$x$", "_y", "$c$.fuel_price"} <= set(shown(plot(levels)))
    assert "$c$ alone" in shown(plot_gains(sweep(case, "participants", self_schedule=["$c$"], jobs=1)))


def test_a_letter_that_the_usual_font_lacks_is_taken_from_another(two_hour):
    # This one is in the STIX fonts that come with matplotlib, and not in DejaVu Sans.
    picture = plot_profits(integrated(two_hour.replace_unit("G1", name="\N{SCRIPT SMALL G}")))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert picture._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize("seed", range(3))
def test_degenerate_cases_are_drawn_without_a_warning(seed):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", MarketWarning)
        result = compare(degenerate_fleet(seed).replace(start="2017-10-29T01:00", timezone="Europe/Copenhagen"))
        for plot in (plot_dispatch, plot_prices, plot_profits, plot_ranges):
            picture = plot(result)
            assert picture.get_suptitle() in shown(picture)


def test_the_wrong_result_is_refused(compared, errors):
    with pytest.raises(TypeError, match="Sweep, not Comparison"):
        plot_boxes(compared)
    with pytest.raises(TypeError, match="Outcome or Comparison or Roll, not Sweep"):
        plot_dispatch(errors)
    with pytest.raises(CaseError, match='participants, not over "forecast"'):
        plot_gains(errors)
    with pytest.raises(CaseError, match="quantity"):
        plot_levels(errors, "costs")
    with pytest.raises(CaseError, match="CHP1"):
        plot_region(compared, "CHP11")


def test_matplotlib_waits_for_a_picture_and_keeps_its_global_state():
    code = """
import sys
import scenarios
from scenarios.cli.commands import app
for command in ("compare two-hour", "sweep two-hour --over participants", "roll two-hour --json"):
    app(command.split(), standalone_mode=False)
assert "matplotlib" not in sys.modules
import matplotlib
settings = dict.copy(matplotlib.rcParams)
assert scenarios.plot_dispatch(scenarios.compare("two-hour"))._repr_png_()
assert dict.copy(matplotlib.rcParams) == settings
import matplotlib.pyplot
assert matplotlib.pyplot.get_fignums() == []
"""
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=Path(__file__).parents[3])
    assert ran.returncode == 0, ran.stderr
