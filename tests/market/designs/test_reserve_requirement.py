"""Reserves as products in the markets, against hand calculations and an LP that is written out anew."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import network as n
from market import certify, integrated, self_scheduling, sequential
from scenarios import compare, dispatch, load_case, load_result, reserve, roll, secure
from scenarios.report.result_json import to_json
from tests.market.robust.test_robust import K, two_plants
from tests.systems import random_system

approx = pytest.approx
quiet = pytest.mark.filterwarnings("ignore::network.MarketWarning")


def market(cheap=None, **requirement):
    """100 MW at 10, a unit at 30 that holds no reserve, and a load of 90."""
    units = [
        cheap or n.Generator(name="cheap", power_max=100, marginal_cost=10),
        n.Generator(name="dear", power_max=100, marginal_cost=30, reserve_up_max=0, reserve_down_max=0),
    ]
    loads = [n.PowerLoad(name="town", demand=90)]
    return n.Case(units=units, loads=loads, assumptions=[n.ReserveRequirement(**(requirement or {"up": 30}))])


def chp():
    return n.CHP(
        name="cheap",
        heat_max=10,
        fuel_max=200,
        fuel_per_power=2,
        fuel_per_heat=0.5,
        min_power_per_heat=0,
        fuel_price=5,
        self_scheduling=True,
    )


@pytest.mark.parametrize("hours", [1, 0.25])
@pytest.mark.parametrize(
    ("clear", "options"),
    [(integrated, {}), (sequential, {}), (self_scheduling, {}), (self_scheduling, {"method": "kkt-milp"})],
)
def test_reserve_is_priced_at_the_energy_that_it_displaces(clear, options, hours):
    outcome = clear(market(chp()).replace(step_hours=hours), **options)
    assert (outcome.certified, outcome.cost) == (True, approx(1300 * hours))
    assert (outcome.prices.power["system"].item(), outcome.reserves.price["up"].item()) == approx((30, 20))
    assert outcome.reserves.up.iloc[0].to_dict() == approx({"cheap": 30, "dear": 0})
    assert outcome.accounts["reserve_revenue"]["cheap"] == approx(600 * hours)
    assert outcome.profit["cheap"] == approx((70 * 20 + 600) * hours)
    assert outcome.payment["reserve"] == approx(600 * hours)


def test_downward_reserve_keeps_a_dear_unit_up_and_has_its_own_cost():
    case = market(down=20).replace_unit("cheap", reserve_down_max=5).replace_unit("dear", reserve_down_max=50)
    outcome = integrated(case.replace_unit("dear", reserve_cost=2))
    assert outcome.cost_parts[["production", "reserve"]].tolist() == approx([75 * 10 + 15 * 30, 30])
    assert outcome.reserves.price["down"].item() == approx(22)


def test_reserve_that_lacks_is_said_and_no_load_is_shed_for_it():
    with pytest.warns(n.MarketWarning, match=r"upward reserve is lacking in period 1 \(20 MW\)"):
        outcome = integrated(market(up=120))
    assert (outcome.cost, outcome.unserved["power"]) == (approx(90 * 30 + 20 * 300), 0)
    assert outcome.cost_parts.sum() == approx(outcome.cost)


def test_the_certificate_refuses_a_wrong_reserve_price():
    case = market(chp())
    outcome = self_scheduling(case)
    assert certify(case, outcome.dispatch, outcome.prices, reserves=outcome.reserves).certified
    cheap = replace(outcome.reserves, price=outcome.reserves.price / 2)
    assert certify(case, outcome.dispatch, outcome.prices, reserves=cheap).regret["cheap"] == approx(30 * 10)
    with pytest.raises(n.CaseError, match="reserves: is missing"):
        certify(case, outcome.dispatch, outcome.prices)


def test_a_battery_s_reserve_adds_up_against_its_energy():
    battery = n.Battery(name="B", capacity=40, charge_max=30, discharge_efficiency=0.5, charge_efficiency=0.1)
    case = market(up=[30, 30, 30])
    outcome = integrated(case.replace(units=[*case.units, battery]))
    assert outcome.reserves.up["B"].sum() == approx(20 * 0.5)
    assert outcome.cost == approx(3 * 1300 - 10 * 20)


def test_a_unit_whose_heat_is_sold_holds_only_what_leaves_that_heat():
    units = [chp().replace(heat_max=100, min_power_per_heat=1), n.HeatPump(name="pump", heat_max=5, heat_min=5, cop=2)]
    case = market(up=200, down=200)
    case = case.replace(units=units, loads=[n.PowerLoad(name="P", demand=57.5), n.HeatLoad(name="H", demand=45)])
    with pytest.warns(n.MarketWarning, match="reserve is lacking"):
        held = sequential(case).reserves
    # At 40 MW of heat, its 60 MW of power may lie from 40 to 90.
    assert [held[way][unit].item() for way in ("up", "down") for unit in ("cheap", "pump")] == approx([30, 0, 20, 0])


@quiet
@settings(max_examples=15)
@given(st.integers(0, 10_000))
def test_ramps_and_limits_match_an_lp_by_hand(seed):
    random = np.random.default_rng(seed)
    most, ramp, cost, price = (random.uniform(*span, 2) for span in ((60, 90), (15, 40), (5, 50), (0, 5)))
    load, up, down = random.uniform(60, 80, 3), random.uniform(0, 12, 3), random.uniform(0, 12, 3)
    units = [
        n.Generator(name=f"G{k}", power_max=most[k], ramp=ramp[k], marginal_cost=cost[k], reserve_cost=price[k])
        for k in (0, 1)
    ]
    needs = n.ReserveRequirement(up=up, down=down, shortage_price=2000)
    case = n.Case(units=[u.replace(must_run=True) for u in units], loads=[n.PowerLoad(name="L", demand=load)])
    # For each unit: power, up and down in three periods.
    eye, zero = np.eye(3), np.zeros((3, 3))
    now, before, none = eye[1:], eye[:-1], zero[1:]
    moves = [
        [now - before, now, none],
        [now - before, none, before],
        [before - now, none, now],
        [before - now, before, none],
    ]
    rows = np.kron(np.eye(2), np.block([[eye, eye, zero], [-eye, zero, eye], *moves]))
    limits = np.concatenate([np.repeat([most[k], 0, ramp[k]], [3, 3, 8]) for k in (0, 1)])
    costs = np.concatenate([np.repeat([cost[k], price[k], price[k]], 3) for k in (0, 1)])
    best = linprog(costs, rows, limits, np.hstack([np.eye(9)] * 2), np.concatenate([load, up, down]))
    assert best.success
    assert integrated(case.replace(assumptions=[needs])).cost == approx(best.fun)


@quiet
@settings(max_examples=10)
@given(st.integers(0, 10_000), st.sampled_from(["relaxed", "binary"]))
def test_any_system_clears_with_reserves_and_its_accounts_add_up(seed, commitment):
    plain = random_system(seed, 3)
    case = plain.assuming(n.ReserveRequirement, up=[5, 20, 10], down=4)
    result = compare(case, "all", commitment=commitment, quick=True)
    assert result.certified
    assert result["integrated"].cost >= integrated(plain, commitment=commitment).cost - 1e-4
    for name, excess in result.excess.items():
        assert excess.total.sum() == approx(result[name].cost - result["integrated"].cost, abs=1e-4)
    if commitment == "relaxed":
        assert result["integrated"].lost_opportunity.max() < 1e-3
    for outcome in result.designs.values():
        held = outcome.reserves
        assert outcome.cost >= result["integrated"].cost - 1e-4
        assert list(held.up.sum(axis=1) + held.shortage["up"]) == approx([5, 20, 10], abs=1e-6)
        lacking = case.step_hours * (held.price * held.shortage).to_numpy().sum()
        assert outcome.accounts["reserve_revenue"].sum() + lacking == approx(outcome.payment["reserve"], abs=1e-4)


def test_the_markets_buy_reserves_for_the_epsilon_of_the_policy():
    # A policy moves a plant both ways, so the cheap one gives up half of K sd.
    result = compare(two_plants().assuming(n.Balancing, days=20), reserves=True)
    assert list(result["sequential"].reserves.requirement.iloc[0]) == approx([K * 5, K * 5])
    assert result["drcc"].reserves is None
    assert result["drcc"].cost == approx(1000 + 10 * K * 5, abs=1e-3)
    # Reserves need not be symmetric: the dear plant holds all that is upward, and the cheap one all that is downward.
    assert result["integrated"].cost == approx(1000)


def test_the_requirement_follows_bias_correlation_and_what_the_wind_can_do():
    farms = [n.Wind(name=name, available=[50, 5], error_std=std, error_mean=-1) for name, std in (("A", 3), ("B", 4))]
    case = n.Case(units=farms).assuming(n.WindError, correlation=0.5)
    needs = case.assuming(n.ReserveRequirement, up=1, cover_wind_errors=True).reserve_needs
    assert needs.up == approx([1 + K * math.sqrt(37) + 2, 1 + 10])
    assert needs.down == approx([K * math.sqrt(37) - 2] * 2)


@pytest.mark.parametrize("commitment", ["relaxed", "binary"])
def test_the_day_s_verdict_has_one_sign(day, commitment):
    result = compare(day.assuming(n.Balancing, days=40), "none", wind_error=0.1, commitment=commitment)
    expected = result.summary["expected_cost"]
    assert expected["integrated"] < expected["drcc"] < expected["sequential"]
    assert result.summary["expected_unserved"].max() < 1e-6


def test_a_comparison_shows_how_often_the_tanks_fail():
    promises = compare(load_case("four-node").assuming(n.Balancing, days=400), "none").promises
    assert promises["happened"].iloc[:2].tolist() == approx([43, 43], abs=4)
    assert not promises["kept"].iloc[:2].any()


@quiet
def test_the_studies_that_buy_their_own_reserves_leave_the_requirement_out():
    plain, asked = two_plants(), two_plants().assuming(n.ReserveRequirement, up=95)
    assert reserve(asked, days=10).cost == approx(reserve(plain, days=10).cost)
    assert secure(asked).cost == approx(secure(plain).cost)
    held = dispatch(asked, days=10).outcome.reserves
    # The plants have 100 MW of room, less K sd for the policy. The rest lacks.
    assert (held.up.sum(axis=1).item(), held.shortage["up"].item()) == approx((100 - K * 5, K * 5 - 5), abs=1e-3)


def test_reserves_are_read_from_a_file_saved_and_rolled(tmp_path):
    (tmp_path / "up.csv").write_text("MW\n30\n5\n")
    (tmp_path / "a.toml").write_text(
        'step_hours = 24\n[[power_load]]\nname = "L"\ndemand = 90\n'
        '[[generator]]\nname = "A"\npower_max = 100\nmarginal_cost = 10\n'
        '[[generator]]\nname = "B"\npower_max = 100\nmarginal_cost = 30\nreserve_up_max = 0\n'
        '[reserve_requirement]\nup = { file = "up.csv", column = "MW" }\n'
    )
    result = compare(tmp_path / "a.toml")
    data = json.loads(to_json(result))
    assert data["designs"]["sequential"]["reserves"]["price_up"] == approx([20, 0])
    assert data["designs"]["sequential"]["reserves"]["up"]["A"] == approx([30, 5])
    (tmp_path / "result.json").write_text(to_json(result), "utf-8")
    assert json.loads(to_json(load_result(tmp_path / "result.json"))) == data
    rolled = roll(tmp_path / "a.toml", jobs=1, progress=False)
    assert rolled.summary["cost"]["sequential"] == approx(24 * (1300 + 900))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"up": -1}, "up: must not be negative"),
        ({"up": 1, "shortage_price": 3000}, "shortage_price: must be below"),
        ({"cover_wind_errors": True}, "cover_wind_errors: needs wind errors"),
    ],
)
def test_a_bad_requirement_is_named(keys, message):
    with pytest.raises(n.CaseError, match=message):
        compare(market(**keys))
