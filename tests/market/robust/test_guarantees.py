"""What `dispatch` and `reserve` guarantee, checked by draws that know only the results' tables."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import network as n
from market import SolverError, simulate_pipes
from market.robust import chance, commitment
from scenarios import dispatch, load_case, reserve
from tests.faults import fault
from tests.market.robust.test_robust import K, two_plants
from tests.systems import changed

approx = pytest.approx
pytestmark = pytest.mark.filterwarnings("ignore:a promise fails. expected cost")


def real_power(result, errors):
    """By unit, with a row for each day. `errors` holds the same for each plant. The case has one area."""
    factors = result.factors.reset_index().query("quantity == 'power'") if len(result.factors) else None
    power = {name: column.to_numpy() + errors.get(name, 0.0) for name, column in result.outcome.dispatch.power.items()}
    power = {name: values + 0 * sum(errors.values()) for name, values in power.items()}
    for row in () if factors is None else factors.itertuples():
        apart = set(factors.query("error_period == @row.error_period")["area"]) & set(errors)
        plants = [row.area] if row.area in errors else set(errors) - apart
        power[row.unit][:, row.period - 1] -= row.factor * sum(errors[name][:, row.error_period - 1] for name in plants)
    return power


def test_a_farm_behind_a_line_is_held_at_the_line_s_limit():
    result = dispatch(fault("wind-behind-line"))
    assert (result.certified, result.cost) == (True, approx(145 * 30, abs=0.01))
    assert real_power(result, {"W": np.array([[-40.0], [40]])})["W"].ravel() == approx([5, 5], abs=1e-3)
    assert reserve(fault("wind-behind-line")).cost == approx(145 * 30, abs=0.01)


def test_a_farm_that_is_switched_off_gives_nothing_and_needs_no_reserve():
    result = dispatch(fault("wind-switched-off"))
    assert result.cost == approx(-200, abs=1e-3)
    assert result.reserves.to_numpy() == approx(0, abs=1e-3)
    assert real_power(result, {"W": np.array([[-40.0], [40]])})["W"].ravel() == approx([0, 0], abs=1e-3)


def test_one_of_two_farms_is_held_and_the_other_is_not():
    case = fault("wind-behind-line")
    result = dispatch(case.replace(units=[*case.units, n.Wind(name="V", bus="A", available=50, error_std=5)]))
    assert result.cost == approx(95 * 30, abs=0.01)
    assert result.reserves["G"].item() == approx(K * 5, abs=1e-3)


@pytest.mark.parametrize("most_for_cuts", [0, 1000])
def test_a_farm_whose_wind_may_stop_gives_a_share_of_it(most_for_cuts, monkeypatch):
    # The cheap plant stays full. The dear one makes 50 - 50 b, and must be able to give up K 40 b of that.
    monkeypatch.setattr(chance, "MOST_FACTORS_FOR_CUTS", most_for_cuts)
    result, share = dispatch(two_plants(std=40)), 50 / (40 * K + 50)
    wind = np.array([[0.0], [50], [200]])
    assert real_power(result, {"W": wind - 50})["W"] == approx(share * wind, abs=1e-3)
    assert result.violations["curtailment"] == 0


def test_the_day_at_a_fifth_of_error_keeps_its_limits(day):
    result = dispatch(day, wind_error=0.2, days=200)
    assert result.certified
    assert result.cost < 177_681
    forecast, random = np.array(day.unit("W1").available), np.random.default_rng(0)
    path = random.standard_normal((2000, 24))
    for t in range(1, 24):
        path[:, t] = 0.8 * path[:, t - 1] + 0.6 * path[:, t]
    wind = np.maximum(forecast * (1 + 0.2 * path), 0)
    power, on = real_power(result, {"W1": wind - forecast}), result.outcome.dispatch.on
    assert sum(power.values()) == approx(np.tile(day.demand("power"), (2000, 1)), abs=0.01)
    assert ((power["W1"] < -1e-3) | (power["W1"] > wind + 1e-3)).mean(axis=0).max() < 0.002
    assert (power["G1"] > 200 * on["G1"].to_numpy() + 1e-3).mean(axis=0).max() < 0.002
    assert (np.abs(np.diff(power["G2"])) > 100 + 1e-3).mean(axis=0).max() < 0.002


@settings(max_examples=15)
@given(st.floats(5, 120), st.floats(1, 60), st.floats(1, 20), st.sampled_from([0.05, 0.2]))
def test_no_farm_leaves_its_real_wind(limit, behind, beside, epsilon):
    case = changed(fault("wind-behind-line"), n.Line, limit=limit).replace_unit("W", error_std=behind)
    case = case.replace(units=[*case.units, n.Wind(name="V", bus="A", available=40, error_std=beside)])
    result, random = dispatch(case, risk="gaussian", epsilon=epsilon, days=10), np.random.default_rng(0)
    wind = {"W": random.normal(100, behind, (4000, 1)).clip(0), "V": random.normal(40, beside, (4000, 1)).clip(0)}
    power = real_power(result, {"W": wind["W"] - 100, "V": wind["V"] - 40})
    assert sum(power.values()) == approx(150, abs=1e-3)
    rates = [(power["W"] > limit + 1e-3).mean(), (power["G"] < -1e-3).mean()]
    rates += [(side > 1e-3).mean() for name in wind for side in (-power[name], power[name] - wind[name])]
    assert max(rates) < epsilon + 0.025


def test_a_commitment_by_turns_is_feasible_and_states_its_gap(monkeypatch):
    monkeypatch.setattr(chance, "MOST_FACTORS_FOR_CUTS", 0)
    monkeypatch.setattr(commitment, "_GOOD_ENOUGH", 1)
    case = two_plants().replace_unit("dear", must_run=False, power_min=30, startup_cost=100, initial_on=False)
    with pytest.warns(n.MarketWarning, match="feasible but not proven best"):
        result = dispatch(case, commitment="binary")
    assert result.certified
    assert result.cost == approx(70 * 10 + 30 * 30 + 100, abs=1e-2)
    assert result.cost * (1 - result.gap) == approx(dispatch(case).cost, abs=1e-2)


def test_branching_proves_the_commitment_that_the_turns_cannot(monkeypatch):
    monkeypatch.setattr(chance, "MOST_FACTORS_FOR_CUTS", 0)
    case = two_plants().replace_unit("dear", must_run=False, power_min=30, startup_cost=100, initial_on=False)
    result = dispatch(case, commitment="binary")
    assert (result.certified, result.gap, result.cost) == (True, 0, approx(70 * 10 + 30 * 30 + 100, abs=1e-2))


def test_a_battery_holds_reserve_within_its_energy():
    case = fault("battery-reserve")
    # 5 MWh over 24 hours of 1.5 MW are K = 0.139.
    with pytest.raises(SolverError, match=r"limits of storage; about the smallest that works is 0.45$"):
        reserve(case, risk="gaussian")
    assert 4 < reserve(case, risk="gaussian", epsilon=0.45, days=50).reserves["B"].sum() <= 5
    large = reserve(case.replace_unit("B", capacity=120), risk="gaussian", days=50)
    assert list(large.reserves["B"]) == approx([1.6449 * 1.5] * 24, abs=1e-3)


def test_a_battery_with_losses_needs_the_energy_for_them():
    case = fault("battery-reserve").window(0, 2).replace_unit("B", discharge_efficiency=0.5, capacity=30)
    needed = 2 * 1.6449 * 1.5 / 0.5
    held = reserve(case.replace_unit("B", initial_level=needed + 0.01), risk="gaussian", days=50)
    assert list(held.reserves["B"]) == approx([1.6449 * 1.5] * 2, abs=1e-3)
    with pytest.raises(SolverError, match="limits of storage"):
        reserve(case.replace_unit("B", initial_level=needed - 0.01), risk="gaussian")


@pytest.mark.parametrize(
    "holder",
    [
        n.Generator(name="X", power_max=50, marginal_cost=1),
        n.CHP(
            name="X", heat_max=50, fuel_max=100, fuel_per_power=2, fuel_per_heat=0.2, fuel_price=1, min_power_per_heat=0
        ),
        n.BackPressureCHP(name="X", heat_max=50, power_per_heat=1, efficiency=0.9, fuel_price=1),
        n.CornerCHP(name="X", corners=[[0, 0], [0, 50], [40, 40]], power_cost=1, heat_cost=1),
        n.HeatPump(name="X", heat_max=50, cop=2),
        n.ElectricBoiler(name="X", heat_max=50),
        n.Battery(name="X", capacity=40, charge_max=10, charge_efficiency=0.9),
        n.Trade(name="X", price=20, import_max=20, export_max=20),
    ],
    ids=lambda unit: unit.table,
)
def test_every_kind_with_reserve_keys_holds_reserve(holder):
    units = [
        holder.replace(reserve_cost=0.5),
        n.Generator(name="G", power_max=200, marginal_cost=20, reserve_up_max=0),
        n.Boiler(name="boiler", heat_max=100, marginal_cost=10),
        n.Wind(name="W", available=30, error_std=1),
    ]
    case = n.Case(units=units, loads=[n.PowerLoad(name="town", demand=100), n.HeatLoad(name="heat", demand=40)])
    result = reserve(case, days=200)
    assert result.certified
    assert (result.reserves["X"].item(), result.reserve_cost) == approx((K, K), abs=1e-4)


def test_reserves_on_unseen_days_fail_as_often_as_the_normal_distribution_says():
    result = reserve("six-bus-hour", risk="gaussian", days=40_000)
    held = result.reserves.sum(axis=1).item()
    assert result.replay["rate"]["reserve"] == approx(math.erfc(held / math.sqrt(2 * 240)) / 2, abs=0.004)
    assert result.promises["kept"].tolist()[:2] == [True, False]


def test_the_real_pipes_carry_the_reserves_of_a_day(six_bus):
    result = reserve(six_bus, days=50)
    # The reference cost of the policy that moves only power.
    assert (result.certified, result.cost) == (True, approx(232724.48, abs=0.05))
    assert simulate_pipes(six_bus, result.heat).within_limits
    assert result.breaches.empty


def test_steady_flows_over_several_periods_show_their_breaches(six_bus):
    case = changed(six_bus.window(0, 3), n.Pipe, mass_flow_max=1000)
    case = case.replace_entry(case.pipework.shared, delay_rule="fractional")
    with pytest.warns(n.MarketWarning, match="a promise fails: the (time outside|largest breach)"):
        result = reserve(case, days=20, time_limit=2)
    real = simulate_pipes(case.with_flows(result.mass_flows.to_dict("list")), result.heat).breaches
    assert len(result.breaches) == len(real) > 0


@pytest.mark.parametrize("steady", [False, True])
def test_tanks_with_headroom_get_a_result_and_their_rate_of_failure(steady):
    case = load_case("four-node").assuming(n.Balancing, days=30)
    if steady:
        case = changed(case.window(3, 4), n.Pipe, "p12", mass_flow_min=200, mass_flow_max=200)
    with pytest.warns(n.MarketWarning, match="a promise fails"):
        result = reserve(case, wind_error=0.1, days=30)
    assert result.certified
    assert result.promises["happened"]["North tank fails to cover North"] > 10
