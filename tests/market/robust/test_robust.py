"""Chance constraints. The six-bus costs are from an independent conic implementation of the papers' models."""

import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import network as n
from market import SolverError, integrated
from market.robust import chance
from scenarios import compare, dispatch, load_case, reserve, sweep
from tests.systems import changed, random_system

approx = pytest.approx
K = math.sqrt(19)
# A limit that may break in 5 % of periods sheds load in some, which the cost of a schedule leaves out.
shedding = pytest.mark.filterwarnings("ignore:a promise fails. expected cost")
quiet = pytest.mark.filterwarnings("ignore::network.MarketWarning")


def dear(case):
    return case.replace_unit("CHP1", heat_cost=20)


def congested(case):
    return changed(changed(case, n.Line, "l14", limit=230), n.Line, "l56", limit=150)


def same(case):
    return case


def two_plants(std=5, periods=1, **cheap):
    """The cheap plant could serve all 100 MW that the wind leaves."""
    units = [
        n.Generator(name="cheap", power_max=100, marginal_cost=10, must_run=True, **cheap),
        n.Generator(name="dear", power_max=100, marginal_cost=30, must_run=True),
        n.Wind(name="W", available=50, error_std=std),
    ]
    return n.Case(periods=periods, units=units, loads=[n.PowerLoad(name="town", demand=150)])


@quiet
@pytest.mark.parametrize(
    ("change", "options", "cost"),
    [
        (same, {"risk": "none"}, 228402.70),
        (same, {"risk": "gaussian", "policy": "published"}, 229357.98),
        (same, {"policy": "published"}, 232700.43),
        (same, {"policy": "heat-fixed"}, 232724.48),
        (same, {"policy": "generators-only", "epsilon": 0.25}, 230498.96),
        (same, {}, 232700.08),
        (same, {"memory": 1}, 232653.56),
        (dear, {"policy": "published", "nonnegative": True}, 256390.27),
        (dear, {"policy": "published"}, 256371.71),
        (dear, {}, 256398.02),
        (dear, {"memory": 1}, 256355.54),
        (congested, {"policy": "published"}, 235242.81),
        (n.Case.with_cyclic_pipes, {"policy": "published"}, 232710.93),
        (lambda case: case.assuming(n.WindError, autocorrelation=0), {"policy": "published"}, 233812.66),
    ],
)
def test_reference_costs(six_bus, change, options, cost):
    result = dispatch(change(six_bus), days=10, **options)
    assert result.certified
    assert result.cost == approx(cost, abs=0.05)


@pytest.mark.parametrize("most_for_cuts", [0, 1000])
def test_by_hand_with_either_solver(most_for_cuts, monkeypatch):
    # Each plant takes half of the error, so K sd / 2 MW move to the dear one. They share a further MW of load too.
    monkeypatch.setattr(chance, "MOST_FACTORS_FOR_CUTS", most_for_cuts)
    result = dispatch(two_plants())
    assert result.cost == approx(1000 + 10 * K * 5, abs=1e-3)
    assert result.reserves.sum(axis=1).item() == approx(K * 5)
    assert result.factors["factor"].sum() == approx(1)
    assert result.uncertainty_prices["system"].item() == approx(10 * K, abs=1e-3)
    assert result.outcome.prices.power["system"].item() == approx(20, abs=1e-3)


def test_a_ramp_sees_both_hours_and_both_farms():
    # One plant takes all: sd² = V[1,1] + V[2,2] - 2 V[1,2] = 325 + 700 - 2 * 0.8 * 425, so the ramp needs K sd.
    farms = [n.Wind(name=name, available=50, error_std=std) for name, std in (("A", [15, 10]), ("B", [5, 20]))]
    plant = n.Generator(name="G", power_max=500, marginal_cost=10, must_run=True)
    case = n.Case(units=[plant, *farms], loads=[n.PowerLoad(name="town", demand=300)])
    case, needed = case.assuming(n.WindError, correlation=0.5, autocorrelation=0.8), K * math.sqrt(345)
    assert dispatch(case.replace_unit("G", ramp=needed + 0.01), policy="generators-only", days=10).cost == approx(4000)
    with pytest.raises(SolverError, match=r"limits of generator_ramp; about the smallest that works is 0.051"):
        dispatch(case.replace_unit("G", ramp=needed - 0.01), policy="generators-only")


def test_the_published_policy_breaks_its_promise_and_the_causal_one_keeps_it(six_bus):
    with pytest.warns(n.MarketWarning, match=r"supply_temperature .* against 15 %"):
        published = dispatch(six_bus, policy="published", epsilon=0.15)
    assert published.violations["supply_temperature"] == approx(0.5, abs=0.03)
    causal = dispatch(six_bus, epsilon=0.15)
    assert max(causal.violations.values()) == approx(0.0097, abs=0.005)
    assert causal.days_with_any == approx(0.1575, abs=0.02)


@shedding
def test_gaussian_risk_is_exact_for_gaussian_errors_only():
    assert max(dispatch(two_plants(), risk="gaussian", days=40_000).violations.values()) == approx(0.05, abs=0.004)
    capped = (
        two_plants().replace_unit("dear", power_min=0, ramp=0, initial_power=10).replace_unit("cheap", power_max=98.3)
    )
    with pytest.warns(n.MarketWarning, match="is broken on"):
        skewed = dispatch(capped, risk="gaussian", errors="skewed", days=40_000)
    assert skewed.violations["generator_limit"] == approx(math.exp(-1 - 8.3 / 5), abs=0.004)


@shedding
def test_epsilon_by_family_the_curve_and_the_target(six_bus):
    assert dispatch(two_plants(), epsilon={"generator_limit": 0.2}).cost == approx(1000 + 10 * 2 * 5, abs=1e-3)
    curve = dispatch(six_bus, days=500, policy="published", curve=[0.01, 0.05, 0.25]).curve
    assert list(curve["cost"]) == approx([math.nan, 232700.43, 229427.83], abs=0.05, nan_ok=True)
    found = dispatch(two_plants(), risk="gaussian", policy="generators-only", target=0.1, days=20_000)
    assert found.days_with_any == approx(0.1, abs=0.012)
    assert found.settings["days"] == 10_000


def test_the_smallest_epsilon_that_is_named_works():
    with pytest.raises(SolverError, match=r"epsilon 0.001 is too small .*generator_limit.* works is 0.0025$"):
        dispatch(two_plants(), epsilon=0.001, policy="generators-only")
    assert dispatch(two_plants(), epsilon=0.0025, policy="generators-only").certified


def test_samples_give_bias_and_covariance():
    samples = [[-12], [-2], [-7]]
    result = dispatch(two_plants(), fit=samples)
    assert result.deterministic_cost == approx(1000 + 7 * 30)
    assert result.cost == approx(1070 + 10 * (K * 5 + 7), abs=1e-3)


def test_the_public_wind_scenarios_half_to_fit_and_half_to_test(six_bus, shared):
    from scipy.io import loadmat

    data = loadmat(shared / "data" / "wind" / "pourahmadi_wind_profile.mat")
    farms = [values for values in data.values() if getattr(values, "shape", ()) in ((24, 10_000), (10_000, 24))]
    days = 100 * np.stack([farm if len(farm) > 24 else farm.T for farm in farms], axis=1)
    errors = days - days[:5000].mean(axis=0)
    result = dispatch(six_bus, fit=errors[:5000], errors=errors[5000:], epsilon=0.1)
    assert result.certified
    assert 0 < max(result.violations.values()) < 0.1
    with pytest.warns(n.MarketWarning, match="is broken on"):
        dispatch(six_bus, fit=errors[:5000], errors=errors[5000:], epsilon=0.01, risk="gaussian")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"covariance": [[4, 9], [9, 4]]}, "covariance: is not positive semidefinite: .* variance -5"),
        ({"covariance": [[4, 1], [2, 4]]}, "is not symmetric: row 1, column 2"),
        ({"covariance": [[4]]}, "must be square, of size 2"),
        ({"samples": [[1, 2], [2, 1]]}, "too few samples: 2 days .* at least 3"),
        ({"correlation": 0.5}, "no plant has an error_std"),
    ],
)
def test_impossible_errors_are_refused(keys, message):
    case = load_case("six-bus-hour").replace(assumptions=[n.WindError(**keys)])
    with pytest.raises(n.CaseError, match=message):
        dispatch(case)


@quiet
@settings(max_examples=12)
@given(st.integers(0, 10_000), st.integers(0, 1))
def test_any_system_keeps_its_promise_and_pays_for_it(seed, memory):
    case = random_system(seed, 4)
    assume(case.every(n.Wind))
    plain = integrated(case).cost
    assert dispatch(case, wind_error=0, days=2).cost == approx(plain, rel=1e-6)
    try:
        result = dispatch(case, wind_error=0.03, risk="gaussian", epsilon=0.1, memory=memory, days=3000)
    except SolverError as error:
        assume("epsilon" not in str(error))
        raise
    assert result.certified
    assert result.cost >= plain - 1e-6 * abs(plain)
    assert max(result.violations.values()) < 0.125


def test_binary_commitment_starts_a_plant_for_its_reserve():
    case = two_plants().replace_unit("dear", must_run=False, power_min=30, startup_cost=100, initial_on=False)
    result = dispatch(case, commitment="binary")
    assert result.cost == approx(70 * 10 + 30 * 30 + 100, abs=1e-3)


def test_real_time_by_hand():
    # The dear plant covers a shortfall at 30 + 5, and a surplus saves 10 - 5: E = (35 - 5) sd / sqrt(2 pi).
    result = compare(two_plants().assuming(n.Balancing, days=2000))
    row = result.summary.loc["integrated"]
    assert row["expected_cost_low"] < 1000 + 30 * 5 / math.sqrt(2 * math.pi) < row["expected_cost_high"]
    assert (row["expected_unserved"], row["expected_spill"]) == (0, approx(0))
    alone = two_plants().replace_unit("dear", power_max=0).assuming(n.Balancing, days=2000)
    row = compare(alone.assuming(n.Chance, risk="none")).summary.loc["integrated"]
    assert row["expected_unserved"] == approx(5 / math.sqrt(2 * math.pi), rel=0.1)


def test_without_variance_drcc_is_integrated_and_real_time_changes_nothing(day):
    result = compare(day.assuming(n.Balancing, days=2), "none", wind_error=0, commitment="binary")
    assert list(result.designs) == ["sequential", "integrated", "drcc"]
    assert result["drcc"].cost == approx(139935.91, abs=0.01)
    assert list(result.summary["expected_cost"]) == approx(list(result.summary["cost"]))


def test_an_infeasible_drcc_loses_no_other_design():
    with pytest.warns(n.MarketWarning, match=r"drcc: no solution: epsilon 0.05 is too small"):
        result = compare(two_plants(std=40).assuming(n.Balancing, days=2).assuming(n.Chance, policy="published"))
    assert (result.certified, list(result.designs)) == (False, ["sequential", "integrated"])


def test_a_sweep_over_epsilon():
    summary = sweep(two_plants().assuming(n.Balancing, days=20), "chance.epsilon", [0.2, 0.5], progress=False).summary
    assert list(summary.xs("drcc", level="design")["cost"]) == approx([1100, 1050], abs=1e-3)
    assert (summary["expected_cost_low"] < summary["expected_cost_high"]).all()


@shedding
@pytest.mark.parametrize(
    ("options", "line", "relaxed", "recovered", "best"),
    [
        ({"risk": "gaussian", "epsilon": 0.1}, 250, 4096.278, 4755.316, 4755),
        ({}, 250, 7603.195, 8263.132, 8025.1),
        ({}, 90, 10825.377, 11123.410, 11123.42),
    ],
)
def test_reserves_match_and_beat_the_published_recovery(options, line, relaxed, recovered, best):
    result = reserve(changed(load_case("six-bus-hour"), n.Line, "l56", limit=line), **options)
    assert result.certified
    assert (result.relaxed_cost, result.recovered_cost) == approx((relaxed, recovered), abs=0.01)
    assert relaxed < result.bound <= result.cost <= best
    assert result.gap < 1e-4


def test_reserves_obey_the_physics():
    result = reserve("six-bus-hour")
    flow, hot, cold = (t.iloc[0] for t in (result.mass_flows, result.supply_temperatures, result.return_temperatures))
    assert result.reserves.iloc[0].sum() == approx(K * math.sqrt(240))
    assert result.heat["CHP1"].item() == approx(4182e-6 * flow["p12"] * (hot["1"] - cold["1"]))
    assert hot["2"] == approx(10 + (hot["1"] - 10) * math.exp(-0.2 * 800 / (4182 * flow["p12"])))
    lift = (result.supply_pressures - result.return_pressures).iloc[0]
    assert lift["1"] - lift["2"] == approx(2 * 0.0233 * flow["p12"] ** 2 / 1000)
    assert result.pumps["1"].item() == approx(flow["p12"] * lift["1"] / 1000 / 900)
    assert result.power.iloc[0].sum() == approx(300 + result.pumps.iloc[0].sum())


def test_beyond_the_reserve_caps_the_farms_hold_back():
    # 92 + 41.66 MW over 15.49 MW are K = 8.63, or epsilon 0.01326. Below that, the farms must give up some wind.
    assert reserve("six-bus-hour", epsilon=0.0133).power[["W1", "W2"]].sum(axis=1).item() == approx(19.35 + 23.35)
    held = reserve("six-bus-hour", epsilon=0.0132)
    assert held.certified
    assert held.power[["W1", "W2"]].sum(axis=1).item() < 40
