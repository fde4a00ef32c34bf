"""Each kind of unit against hand calculations and enumeration. Trade at a price series stands for the market."""

from itertools import groupby, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import network as n
from market import integrated, self_scheduling, sequential

approx = pytest.approx


def facing(prices, *units, heat=None, **settings):
    market = n.Trade(name="market", price=prices, import_max=1000, export_max=1000)
    loads = [n.HeatLoad(name="town", demand=heat)] if heat is not None else []
    return n.Case(units=[market, *units], loads=loads, **settings)


def plant(**keys):
    return n.Generator(**{"name": "G", "power_max": 100, "power_min": 40, "marginal_cost": 30, **keys})


def power(case, name="G", commitment="binary"):
    outcome = integrated(case, commitment=commitment)
    assert outcome.certified
    return list(outcome.dispatch.power[name])


@given(
    st.lists(st.sampled_from([0, 20, 35, 60]), min_size=6, max_size=6),
    st.integers(0, 4),
    st.integers(0, 4),
    st.booleans(),
    st.integers(1, 4),
    st.sampled_from([0.5, 1.0]),
)
def test_minimum_times_and_switching_costs_equal_enumeration(prices, up, down, was_on, since, hours):
    keys = {"min_up": up * hours, "min_down": down * hours, "initial_on": was_on, "initial_hours": since * hours}
    unit = plant(**keys, startup_cost=300, shutdown_cost=70, no_load_cost=90)

    def cost(pattern):
        spells = [(on, len(list(run))) for on, run in groupby([was_on] * since + list(pattern))]
        if any(length < (up if on else down) for on, length in spells[:-1]):
            return np.inf
        running = sum(90 + min(40 * (30 - p), 100 * (30 - p)) for on, p in zip(pattern, prices, strict=True) if on)
        return hours * running + sum(300 if on else 70 for on, _ in spells[1:])

    best = min(map(cost, product([False, True], repeat=6)))
    assert integrated(facing(prices, unit, step_hours=hours), commitment="binary").cost == approx(best, abs=1e-6)


def test_four_separate_ramps():
    unit = plant(ramp_up=20, ramp_down=15, startup_ramp=50, shutdown_ramp=70, initial_power=0)
    assert power(facing([90, 90, 90, 90, 90, 90, -900], unit)) == approx([50, 70, 90, 100, 85, 70, 0])
    gentle = plant(power_min=10, ramp=60, startup_ramp=20, shutdown_ramp=30, initial_power=0)
    assert power(facing([90, 90, 90, 90, -900], gentle)) == approx([20, 80, 90, 30, 0])
    assert power(facing([90, 90], plant(startup_ramp=45, initial_power=0))) == approx([45, 100])


def test_an_outage_overrides_ramps_and_the_duty_to_run():
    unit = plant(availability=[1, 0.5, 0, 1], ramp=5, initial_power=100, must_run=True)
    assert power(facing([90] * 4, unit)) == approx([100, 50, 0, 100])
    assert power(facing([90] * 3, plant(availability=[1, 0, 1], min_up=3, initial_power=0))) == approx([100, 0, 100])
    assert power(facing([0, 0], plant(must_run=True))) == approx([40, 40])


def test_curved_costs():
    # The marginal cost 30 + 0.2 p meets the price of 44 at 70 MW, which is the end of a chord.
    outcome = integrated(facing([44], plant(quadratic_cost=0.1, cost_segments=6, must_run=True)))
    assert outcome.dispatch.power["G"].item() == approx(70)
    assert outcome.cost == approx(30 * 70 + 0.1 * 70**2 - 44 * 70)
    curve = plant(marginal_cost=0, cost_curve=[[40, 1000], [60, 1400], [100, 3000]])
    outcome = integrated(facing([10, 30, 50], curve), commitment="binary")
    assert list(outcome.dispatch.power["G"]) == approx([0, 60, 100])
    assert outcome.profit["G"] == approx(1800 - 1400 + 5000 - 3000)


def test_a_chps_curve_follows_its_real_power_in_the_sequential_design():
    chp = n.CHP(
        name="C", heat_max=100, fuel_max=200, fuel_per_power=2, fuel_per_heat=0.5, min_power_per_heat=0.5, fuel_price=0
    ).replace(quadratic_cost=0.5, cost_segments=10, must_run=True)
    # Its load is p + 10, and at a price of 60 the best load is 60, whatever the heat operator expected.
    outcome = sequential(facing([60], chp, heat=40, price_forecast=90))
    assert outcome.dispatch.power["C"].item() == approx(50)
    assert outcome.cost == approx(0.5 * 60**2 - 60 * 50)


@pytest.mark.parametrize("design", [integrated, sequential, self_scheduling])
def test_back_pressure_and_corner_regions(design):
    fixed = n.BackPressureCHP(name="C", heat_max=100, power_per_heat=0.5, efficiency=0.75, fuel_price=[10, 20])
    outcome = design(facing([30, 30], fixed.replace(self_scheduling=True), heat=[60, 80]))
    assert list(outcome.dispatch.power["C"]) == approx([30, 40])
    assert list(outcome.prices.heat["system"]) == approx([2 * 10 - 15, 2 * 20 - 15])
    corners = [[100, 80], [0, 20], [0, 100], [20, 10]]
    free = n.CornerCHP(name="C", corners=corners, power_cost=30, heat_cost=5, must_run=True, self_scheduling=True)
    assert list(design(facing([90, 0, 0], free, heat=[50, 60, 10])).dispatch.power["C"]) == approx([90, 45, 15])


def test_a_region_may_be_a_line_or_a_point():
    line = n.CornerCHP(name="C", corners=[[10, 10], [50, 30]], power_cost=0, heat_cost=0, must_run=True)
    assert power(facing([90, -90], line, heat=30), "C") == approx([20, 20])
    assert power(facing([90, -90], line.replace(corners=[[30, 7]]), heat=30), "C") == approx([7, 7])


def test_a_heat_pump_is_scheduled_at_the_forecast_and_its_draw_is_then_fixed():
    units = n.HeatPump(name="P", heat_max=60, cop=[3, 2]), n.Boiler(name="B", heat_max=60, marginal_cost=25)
    case = facing([90, 40], *units, heat=60, price_forecast=[30, 60])
    assert list(sequential(case).dispatch.power["P"]) == approx([-20, 0])
    assert list(self_scheduling(case, ["P"]).dispatch.power["P"]) == approx([0, -30])
    electric = n.ElectricBoiler(name="P", heat_max=60, efficiency=0.8, availability=[1, 0.5])
    assert power(facing([0, 0], electric, units[1], heat=60), "P") == approx([-75, -37.5])


@pytest.mark.parametrize("hours", [0.5, 1, 2])
def test_a_battery_buys_low_and_sells_high_with_its_losses(hours):
    battery = n.Battery(name="B", capacity=99, charge_max=10, initial_level=0, standing_loss=0.1)
    battery = battery.replace(charge_efficiency=0.9, discharge_efficiency=0.8)
    outcome = integrated(facing([10, 100], battery, step_hours=hours))
    sold = 10 * 0.9 * 0.9**hours * 0.8
    assert list(outcome.storage.level["B"]) == approx([9 * hours, 0])
    assert outcome.profit["B"] == approx(hours * (100 * sold - 10 * 10))


def test_a_store_ends_as_full_as_it_began_unless_told_otherwise():
    battery = n.Battery(name="B", capacity=20, charge_max=50)
    assert power(facing([50, 40], battery), "B") == approx([10, -10])
    assert power(facing([50, 40], battery.replace(final_level=0)), "B") == approx([10, 0])


def test_a_chp_schedules_its_tank_and_one_agent_answers_for_both():
    chp = n.BackPressureCHP(name="C", heat_max=100, power_per_heat=1, efficiency=1, fuel_price=20)
    tank = n.Tank(name="T", capacity=100, charge_max=100, initial_level=0, owner="C")
    case = facing([70, 10], chp, tank, heat=50, price_forecast=[10, 70])
    # At its forecast the heat operator loses on the first hour and gains on the second, and so fills the tank last.
    assert list(sequential(case).dispatch.heat["C"]) == approx([50, 100])
    outcome = self_scheduling(case, ["C"])
    assert list(outcome.dispatch.heat["T"]) == approx([-50, 50])
    assert set(outcome.regret) == {"C", "heat_operator", "power_operator"}
    assert outcome.cost == approx(100 * (40 - 70))


def test_dumping_heat_through_a_tank_is_flagged():
    chp = n.BackPressureCHP(name="C", heat_max=100, power_per_heat=1, efficiency=1, fuel_price=10)
    tank = n.Tank(name="T", capacity=0, charge_max=40, charge_efficiency=0.5)
    with pytest.warns(n.MarketWarning, match=r"T dumps heat by charging and discharging at once in period 1 \(20 MW"):
        outcome = integrated(facing([90], chp, tank, heat=10))
    assert outcome.dispatch.heat["C"].item() == approx(30)


def test_trade_with_a_spread_and_curtailed_sun():
    border = n.Trade(name="border", price=50, export_price=20, import_max=30, export_max=[30, 10])
    units = [border, n.Solar(name="sun", available=[0, 45])]
    outcome = integrated(n.Case(units=units, loads=[n.PowerLoad(name="town", demand=25)]))
    assert outcome.cost_parts["trade"] == approx(25 * 50 - 10 * 20)
    assert outcome.curtailment == approx(10)
    assert list(outcome.prices.power["system"]) == approx([50, 0])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: plant(cost_curve=[[0, 0], [50, 900], [100, 1000]]), "cost_curve: is not convex: at 50 MW"),
        (lambda: plant(cost_curve=[[0, 0], [9, 9]], quadratic_cost=1), "cannot go with quadratic_cost"),
        (lambda: plant(availability=[1, 90]), "period 2 must be a share from 0 to 1"),
        (lambda: plant(node="a"), "node: does not apply"),
        (lambda: facing([1], plant(must_run=True, ramp=5, initial_power=0)), "cannot leave its initial state"),
        (
            lambda: n.CornerCHP(name="C", corners=[[0, 0], [9, 0], [0, 9], [2, 2]], power_cost=1, heat_cost=1),
            r"\[2, 2\] lies inside the others",
        ),
        (lambda: n.Tank(name="T", capacity=5, charge_max=1, initial_level=6), "initial_level: 6 is above capacity"),
        (lambda: facing([1], n.Tank(name="T", capacity=9, charge_max=1, final_level=9)), "9 MWh is out of reach"),
        (lambda: facing([1], n.Tank(name="T", capacity=9, charge_max=1, owner="X")), 'no CHP or heat pump "X"'),
        (lambda: n.Case(units=[n.Trade(name="T", price=[9, 1], export_price=5, import_max=1)]), "5 in period 2"),
        (lambda: n.Trade(name="T", price=1), "import_max: is missing"),
    ],
)
def test_bad_units_are_refused_with_the_cause(make, message):
    with pytest.raises(n.CaseError, match=message):
        make()
