"""Offers under uncertain prices."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import network as n
from market import simulate_pipes
from market.offering.risk import Stance, closed_form, full_form, selling
from market.programs.program import Program
from market.programs.solver import solve
from scenarios import offer, roll
from tests.faults import fault

approx = pytest.approx
quiet = pytest.mark.filterwarnings("ignore::network.MarketWarning")


def seller(least, most, cost):
    """Sells between two amounts in each period, at a cost."""
    size = len(cost)
    nothing = np.zeros(0)
    program = Program(
        np.array(cost, float),
        sparse.csr_array((0, size)),
        nothing,
        nothing,
        *(np.full(size, float(end)) for end in (least, most)),
    )
    return program, sparse.eye_array(size, format="csr")


def worth(program):
    return -program.cost @ solve(program).x


def small(periods=2):
    chp = n.CornerCHP(
        name="C",
        corners=[[0, 0], [0, 10], [5, 10], [5, 0]],
        power_cost=20,
        heat_cost=0,
        must_run=True,
        self_scheduling=True,
    )
    return n.Case(periods=periods, units=[chp], loads=[n.HeatLoad(name="town", demand=5)])


@pytest.mark.parametrize(
    ("beta", "radius", "tail", "objective"),
    [
        (0, 0, 0.05, 28.28),
        (0.5, 0, 0.05, -20854.35),
        (0.5, 0.15, 0.05, -26868.30),
        (1, 0.15, 0.05, -46785.51),
        (0.5, 0.15, 0.95, -3205.95),
    ],
)
def test_reference_objectives(two_chp, shared, beta, radius, tail, objective):
    prices = pd.read_csv(shared / "data" / "dk_2017_hourly.csv")["dk1_price_eur_mwh"].to_numpy()[:1200].reshape(50, 24)
    for bounds in ({}, {"price_min": -1e4}):
        assert offer(two_chp, prices, beta=beta, radius=radius, tail=tail, **bounds).objective == approx(
            objective, abs=0.006
        )


@given(st.integers(0, 10_000), st.floats(0, 1), st.floats(0.02, 1), st.floats(0, 3), st.sampled_from([0, -4]))
def test_the_closed_form_and_the_full_lp_agree(seed, beta, tail, radius, least):
    random = np.random.default_rng(seed)
    prices, stance = random.normal(10, 20, (random.integers(1, 12), 3)), Stance(beta=beta, tail=tail, radius=radius)
    program, sales = seller(least, 5, random.normal(5, 20, 3))
    assert worth(closed_form(program, sales, prices, stance)) == approx(
        worth(full_form(program, sales, prices, stance)), abs=1e-5
    )


def test_price_bounds_and_whole_day_risk_by_hand():
    program, sales = seller(1, 1, [0, 0])
    prices = np.array([[10.0, 30], [30, 10]])
    assert worth(selling(program, sales, prices, Stance(beta=1, tail=0.5))) == approx(20)
    # The hours hedge each other, so every day brings 40. The ball takes radius / tail from the worse half.
    assert worth(selling(program, sales, prices, Stance(beta=1, tail=0.5, whole_day=True, radius=3))) == approx(34)
    assert worth(selling(program, sales, prices, Stance(beta=0, radius=99, price_min=4))) == approx(8)
    with pytest.raises(n.CaseError, match="price_min: must hold the past prices, from 10 to 30"):
        selling(program, sales, prices, Stance(price_min=15))


def test_negative_prices_and_a_one_day_history():
    with pytest.warns(n.MarketWarning, match="one-day history"):
        result = offer(small(), [[-15, 50]])
    assert list(result.market["offer"]) == approx([0, 10])
    assert result.objective == approx(300)
    with pytest.raises(n.CaseError, match="radius: cannot be chosen from a one-day history"):
        offer(small(), [[-15, 50]], radius="auto")


def test_days_of_23_and_25_hours_go_by_the_clock():
    times = pd.date_range("2017-03-25", "2017-10-31", freq="h", tz="Europe/Copenhagen", inclusive="left")
    result = offer(small(24), pd.Series(times.hour * 2.0, times))
    assert result.settings["days"] == 220
    assert list(result.market["low"]) == approx(list(2.0 * np.arange(24)))


def test_cross_validation_finds_the_radius_that_avoids_a_rare_loss():
    # Without the one bad day, selling looks good.
    prices = [[21 + day % 2] for day in range(9)] + [[-40]]
    result = offer(small(1), prices, beta=0, radius="auto")
    assert result.validation["objective"][0] < result.validation["objective"].max() == approx(0)
    assert result.radius > 0


@pytest.mark.filterwarnings("ignore:a promise fails")
def test_an_assessment_only_looks_back():
    # Prices fall for good on day 7. The first trial has not seen that, and loses 10 x 10 on each of its four days.
    table = offer(small(1), [[30]] * 7 + [[10]] * 8, beta=0, assess=True).assessment.loc[7, "0"]
    assert (table["profit"], table["holds"]) == approx((-50, 0.5))
    assert table["promised"] == approx(50)


def test_variable_flows_end_confirmed_and_between_fixed_flows_and_the_bound(two_chp):
    case, prices = two_chp.window(4, 5), [[10, 15, 60, 70, 20]] * 2
    fixed, varied = (offer(case, prices, network=network) for network in ("fixed-flow", "variable-flow"))
    assert varied.certified
    assert fixed.objective + 10 < varied.objective < varied.bound
    run = simulate_pipes(case.with_flows(varied.mass_flows), varied.heat)
    assert run.within_limits
    assert run.balance["stored"].iloc[-1] >= case.pipework.final_stored_heat() - 1e-4
    assert run.temperatures.supply.to_numpy() == approx(varied.supply_temperatures.to_numpy(), abs=1e-3)


def test_drained_pipes_are_not_counted_as_their_value(two_chp):
    prices = np.random.default_rng(0).normal([15, 20, 45, 50], 1, (14, 4))
    table = offer(two_chp.window(4, 4), prices, beta=0, assess=True).network_value
    assert table["drained"]["fixed flows"] <= 1e-6 < table["drained"]["fixed flows, drained"]
    assert 0 < table["value"]["fixed flows"] < table["value"]["fixed flows, drained"]


def test_an_offer_in_a_roll_knows_only_past_prices():
    # Days at 30, 30 and 10. On the last, the offer still expects 30, and makes 10 MW at 20 for 24 hours.
    market = n.Trade(name="market", price=[30, 30, 10], export_max=50, import_max=50)
    case = small(3).replace(step_hours=24, units=[*small().units, market], price_forecast=30)
    result = roll(case, offer=True, jobs=1, progress=False)
    assert result.certified
    costs = result.daily.pivot(index="day", columns="design", values="cost")
    assert list(costs["self_scheduling"]) == approx([-2400, -2400, 0])
    assert list(costs["offering"]) == approx([-2400, -2400, 2400])
    # A curve sells nothing below its cost of 20.
    assert list(costs["offering_curves"]) == approx([-2400, -2400, 0], abs=1e-6)


def test_on_identical_days_curves_do_no_worse_than_sequential_clearing_and_fixed_quantities_do():
    result = roll(fault("identical-days"), 4, offer=True, beta=0, samples=1, jobs=1, progress=False)
    costs = result.daily.pivot(index="day", columns="design", values="cost")
    assert result.certified
    assert list(costs["offering_curves"]) == approx(list(costs["sequential"]), abs=0.01)
    assert list(costs["offering_curves"]) == approx(list(costs["self_scheduling"]), abs=0.01)
    assert costs["offering"].sum() > costs["sequential"].sum() + 10_000


def test_an_offer_warns_when_the_last_days_break_its_promise():
    steady, fallen = [[60.0, 60, 60]] * 10, [[60.0, 60, 60]] * 8 + [[5.0, 5, 5]] * 2
    kept = offer(small(3), steady).promises.iloc[0]
    assert (kept["kept"], kept["happened"]) == (True, approx(kept["promised"]))
    with pytest.warns(n.MarketWarning, match="a promise fails: the objective on the last 2 days"):
        broken = offer(small(3), fallen).promises.iloc[0]
    sold = offer(small(3), steady).market["offer"].sum()
    assert broken["promised"] - broken["happened"] == approx(55 * sold)
