"""The pipes as a store, uncertain heat demand, and time-of-use trade."""

import numpy as np
import pytest
from scipy.stats import genlogistic

import network as n
from market import integrated, simulate_pipes
from network.demand_errors import PUBLISHED, headroom
from scenarios import compare, dispatch, load_case
from tests.systems import changed

approx = pytest.approx


@pytest.fixture(scope="module")
def four_node():
    return load_case("four-node")


@pytest.mark.parametrize("name", ["four-node", "six-bus"])
def test_stored_heat_changes_by_production_less_demand_and_losses(name):
    outcome = integrated(load_case(name))
    left = outcome.dispatch.heat.sum(axis=1) - outcome.case.demand("heat") - simulate_pipes(outcome).balance["lost"]
    assert list(outcome.charging_rate) == approx(list(left), abs=1e-6)
    assert list(outcome.stored_heat.diff()[1:]) == approx(list(left[1:]), abs=1e-6)


def test_limits_on_stored_heat_bind_in_every_design_and_in_dispatch(four_node):
    free = integrated(four_node)
    least, most = free.stored_heat.quantile([0.3, 0.7])
    case = changed(four_node, n.HeatNetwork, stored_heat_min=least, stored_heat_max=most, charge_max=4, discharge_max=3)
    result = compare(case)
    assert result.certified
    for outcome in [*result.designs.values(), dispatch(case, wind_error=0.03, days=10).outcome]:
        assert outcome.stored_heat.between(least - 1e-6, most + 1e-6).all()
        assert outcome.charging_rate.between(-3 - 1e-6, 4 + 1e-6).all()
    assert result["integrated"].cost > free.cost + 1


def test_sampled_demand_is_covered_at_the_stated_confidence(four_node):
    outcome, random, covered = integrated(four_node), np.random.default_rng(0), []
    load, tank = four_node.every(n.HeatLoad)[0], four_node.unit("North tank")
    for forecast, output, level in zip(
        load.demand, outcome.dispatch.heat[tank.name], outcome.storage.level[tank.name], strict=True
    ):
        *_, alpha, beta, gamma = next(row for row in PUBLISHED if forecast / 30 < row[1])
        error = 30 * genlogistic.rvs(beta, gamma, 1 / alpha, 20_000, random_state=random) - forecast
        enough = (output + error <= tank.charge_max) & (level - error >= 0)
        covered += [enough.mean(), ((output + error >= -tank.charge_max) & (level - error <= tank.capacity)).mean()]
    assert min(covered) == approx(0.95, abs=0.006)


def test_the_distribution_is_fitted_to_samples(four_node):
    load, truth = four_node.every(n.HeatLoad)[0], genlogistic(0.6, 1.02, 0.02)
    samples = truth.rvs((300, 24), np.random.default_rng(0)) * load.demand
    up, down = headroom(load.replace(demand_samples=samples, confidence=0.9), four_node.horizon)
    assert up[0] == approx((truth.ppf(0.9) - 1) * load.demand[0], rel=0.05)
    assert down[5] == approx((1 - truth.ppf(0.1)) * load.demand[5], rel=0.05)


@pytest.mark.parametrize(
    ("kind", "keys", "message"),
    [
        (
            n.HeatLoad,
            {"peak_demand": 100},
            "demand: is 0.196 of peak_demand in period 1, but the table covers 0.5 to 0.8",
        ),
        (n.HeatLoad, {"tank": "South tank"}, 'its node has no tank "South tank"'),
        (n.HeatLoad, {"demand_samples": [[20] * 24]}, "too few samples"),
        (n.Tank, {"charge_max": 0.5}, "charge_max: is .* MW too small for its headroom in period 1"),
        (n.Trade, {"price": 5}, "give either price or tariff"),
    ],
)
def test_bad_input(four_node, kind, keys, message):
    with pytest.raises(n.CaseError, match=message):
        changed(four_node, kind, **keys)


def test_a_tariff_goes_by_the_local_clock():
    grid = n.Trade(name="grid", tariff=[[7, 100], [23, 40]], import_max=1)
    case = n.Case(start="2026-10-24T22:00", timezone="Europe/Copenhagen", periods=6, step_hours=2, units=[grid])
    assert grid.prices(case.horizon) == approx([70, 40, 40, 40, 40, 100])


def test_storage_in_the_pipes_pays_on_barry_island(barry_island):
    chp = n.BackPressureCHP(name="CHP", node=1, heat_max=3, power_per_heat=0.8, efficiency=0.85, fuel_price=20)
    others = [
        n.Wind(name="wind", available=[2, 2, 0, 0]),
        n.Trade(name="grid", price=[48.3, 48.3, 180.6, 180.6], import_max=5),
    ]
    boilers = [unit.replace(marginal_cost=90) for unit in barry_island.units[1:]]
    case = barry_island.replace(
        units=[chp, *boilers, *others], loads=[*barry_island.loads, n.PowerLoad(name="island", demand=2.6)]
    )
    storing, plain = integrated(case), integrated(case.without_pipe_storage())
    assert plain.charging_rate.abs().max() < 1e-6
    assert storing.cost < plain.cost - 1
    assert storing.curtailment < plain.curtailment
    assert simulate_pipes(storing).within_limits
