"""The figures of Skalyga, Ziras and Kazempour, and the cheapest ties that an independent prototype found."""

import pandas as pd
import pytest

from market import Dispatch, Prices, certify, integrated, self_scheduling, sequential
from scenarios import compare, load_case
from tests import oracle


def costs(comparison):
    assert comparison.certified
    return list(comparison.summary.loc[["sequential", "integrated", "self_scheduling"], "cost"])


@pytest.mark.parametrize(
    ("name", "changes", "commitment", "expected"),
    [
        ("two-hour", {}, "relaxed", [16_425.00, 14_696.17, 14_722.85]),
        ("two-hour", {"price_forecast": [40, 20]}, "relaxed", [16_980.61, 14_696.17, 14_735.00]),
        ("two-hour", {}, "binary", [17_123.11, 15_159.05, 15_270.00]),
        ("day", {}, "relaxed", [138_802.59, 132_591.27, 132_694.36]),
        ("day", {}, "binary", [144_123.78, 139_935.91, 140_190.29]),
    ],
)
def test_costs(name, changes, commitment, expected):
    case = load_case(name).replace(**changes)
    assert costs(compare(case, commitment=commitment)) == pytest.approx(expected, abs=0.006)


def test_costs_on_measured_data(shared):
    result = compare(shared / "cases" / "dk1-2017.toml")
    assert costs(result) == pytest.approx([132_187.38, 131_442.60, 131_485.93], abs=0.006)


def test_mean_sequential_cost_over_the_fifty_forecasts(shared, day):
    forecasts = pd.read_csv(shared / "cases" / "day-forecasts.csv").to_numpy()
    found = [sequential(day.replace(price_forecast=forecast)).cost for forecast in forecasts]
    assert sum(found) / len(found) == pytest.approx(136_264.72, abs=0.006)


@pytest.mark.parametrize(
    ("design", "power", "heat", "chp2_profit"),
    [
        (sequential, [0, 52.11], [14.75, 4.90], -600),
        (integrated, [0, 37.99], [23.95, 3.96], 0),
        (self_scheduling, [0, 38.33], [23.95, 3.75], 0),
    ],
)
def test_prices_profit_and_curtailment_of_the_papers_tables(two_hour, design, power, heat, chp2_profit):
    outcome = design(two_hour)
    assert list(outcome.prices.power["system"]) == pytest.approx(power, abs=0.005)
    assert list(outcome.prices.heat["system"]) == pytest.approx(heat, abs=0.005)
    assert outcome.profit["CHP2"] == pytest.approx(chp2_profit, abs=1e-6)
    assert list(outcome.curtailed["W1"]) == pytest.approx([130, 0])


@pytest.mark.parametrize("name", ["two-hour", "day"])
def test_the_published_binary_figures_are_the_heat_operators_cheapest_tie(name):
    case = load_case(name)
    outcome = sequential(case, commitment="binary")
    assert outcome.cost == pytest.approx(oracle.sequential_cost(case, binary=True), abs=0.01)
    assert max(oracle.regrets(case, outcome.dispatch, outcome.prices, binary=True).values()) < 1e-4


def test_the_published_day_figure_is_another_tie_of_the_heat_operator(day):
    model = oracle.Model(day)
    objective = oracle.heat_market(model, day.units)
    model.rows.append((objective, -1e9, model.minimise(objective) + 1e-7))
    model.minimise({key: 1 for key in model.bounds if key[0] == "u"})
    model.bounds |= {key: (value, value) for key, value in model.solution.items() if key[0] in "qu"}
    held = {key: bounds for key, bounds in model.bounds.items() if key[0] in "qu"}
    real = [model.add(unit) for unit in day.units]
    model.bounds |= held
    assert model.minimise(*real, model.balance("power", day.units)) == pytest.approx(142_063.65, abs=0.01)


def schedule(power, heat, on, power_price, heat_price):
    dispatch = Dispatch(pd.DataFrame(power), pd.DataFrame(heat), pd.DataFrame(on))
    return dispatch, Prices(pd.DataFrame({"system": power_price}), pd.DataFrame({"system": heat_price}))


def cost_by_hand(dispatch):
    fuel = 2.4 * dispatch.power.sum() + 0.25 * dispatch.heat.sum()
    starts = 280 * dispatch.on["CHP2"].max() + 380 * dispatch.on["G1"].max()
    return 10 * fuel["CHP1"] + 15 * fuel["CHP2"] + 50 * dispatch.power["G1"].sum() + starts


# The paper's table 2 and figure 5, with its rounded figures worked out exactly.
SEQUENTIAL = schedule(
    {"W1": [70, 200], "G1": [0, 180], "CHP1": [150, 120], "CHP2": [30, 0]},
    {"CHP1": [250, 200], "CHP2": [50, 0]},
    {"G1": [0, 1], "CHP1": [1, 338 / 500], "CHP2": [0.25, 0]},
    [0, 50 + 380 / 180],
    [14.75, 4.9],
)
SELF_SCHEDULING = schedule(
    {"W1": [70, 200], "G1": [0, 0], "CHP1": [150, 150], "CHP2": [30, 150]},
    {"CHP1": [250, 150], "CHP2": [50, 50]},
    {"G1": [0, 0], "CHP1": [1, 397.5 / 500], "CHP2": [84.5 / 150, 1]},
    [0, 36 + 280 / 120],
    [23.95, 3.75],
)
LEAST, RAMPED = 137.5 / 2.4, 437.5 / 2.4 - 60
HIGH_FORECAST = schedule(
    {"W1": [100 - LEAST, 200], "G1": [0, 300 - RAMPED], "CHP1": [150, RAMPED], "CHP2": [LEAST, 0]},
    {"CHP1": [250, 200], "CHP2": [50, 0]},
    {"G1": [0, (300 - RAMPED) / 180], "CHP1": [1, (2.4 * RAMPED + 50) / 500], "CHP2": [1, 0]},
    [0, 50 + 380 / 180],
    [3.75, 2.5],
)


@pytest.mark.parametrize(
    ("published", "design", "forecast", "cost"),
    [
        (SEQUENTIAL, "sequential", [20, 20], 18_322.5),
        (SELF_SCHEDULING, "self_scheduling", [20, 20], 15_335),
        (HIGH_FORECAST, "sequential", [40, 20], 19_450.6),
    ],
)
def test_published_schedules_pass_the_certificate(two_hour, published, design, forecast, cost):
    case = two_hour.replace(price_forecast=forecast)
    assert cost_by_hand(published[0]) == pytest.approx(cost, abs=0.05)
    assert certify(case, *published, design=design).objections() == []
    assert max(oracle.regrets(case, *published, ["CHP2"] * (design == "self_scheduling")).values()) < 1e-6
