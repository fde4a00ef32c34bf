"""Keys in hours mean the same at every step and across the days of a roll. So does a derated must-run unit."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import network as n
from market import integrated, self_scheduling, sequential
from scenarios import roll

approx = pytest.approx
STEPS = [0.25, 1, 3]


def plant(**keys):
    return n.Generator(**{"name": "G", "power_max": 100, "power_min": 40, "marginal_cost": 30, **keys})


def facing(price, unit, step, hours):
    market = n.Trade(name="market", price=price, import_max=1000, export_max=1000)
    return n.Case(units=[market, unit], step_hours=step, periods=round(hours / step))


def rolled(case, name="G", **options):
    days = roll(case, jobs=1, **options)
    assert days.certified
    return list(days.dispatch.loc["integrated"].xs(name, level="unit")["power"])


@given(
    st.sampled_from(STEPS),
    st.sampled_from([0.25, 1, 2, 3, 4.5, 7]),
    st.sampled_from([0, 0.25, 0.5, 1, 2.5, 3, 8]),
    st.booleans(),
    st.sampled_from(["relaxed", "binary"]),
)
def test_the_initial_state_lasts_until_its_minimum_time_is_over(step, minimum, since, on, commitment):
    unit = plant(initial_on=on, initial_hours=since, **{"min_up" if on else "min_down": minimum})
    outcome = integrated(facing(0 if on else 90, unit, step, 9), commitment=commitment)
    held = [since + t * step < minimum for t in range(round(9 / step))]
    expected = np.where(held, 40, 0) if on else np.where(held, 0, 100)
    assert list(outcome.dispatch.power["G"]) == approx(list(expected))


@pytest.mark.parametrize("step", STEPS)
@pytest.mark.parametrize("since", [0, 0.25, 4])
def test_an_initial_minimum_time_runs_on_past_midnight(step, since):
    power = rolled(facing(90, plant(initial_on=False, initial_hours=since, min_down=30), step, 48))
    off = math.ceil((30 - since) / step)
    assert power == approx([0] * off + [100] * (len(power) - off))


@pytest.mark.parametrize("step", STEPS)
def test_a_start_before_midnight_binds_the_next_day(step):
    price = np.repeat([0] * 7 + [90] + [0] * 8, 3 / step)
    power = rolled(facing(price, plant(initial_on=False, min_up=9), step, 48), commitment="binary")
    assert power == approx(list(np.repeat([0] * 7 + [100, 40, 40] + [0] * 6, 3 / step)))


@pytest.mark.parametrize("step", STEPS)
def test_rates_per_hour_hold_across_midnight(step):
    unit = plant(power_min=0, ramp=2, initial_power=0, no_load_cost=7, must_run=True)
    case, expected = facing(90, unit, step, 48), 2 * step * np.arange(1, 48 / step + 1)
    assert rolled(case) == approx(list(expected))
    assert integrated(case).cost == approx(48 * 7 - 60 * step * expected.sum())
    battery = n.Battery(name="B", capacity=9, charge_max=0, initial_level=8, final_level=0, standing_loss=0.01)
    days = roll(facing(0, battery, step, 48), jobs=1)
    assert days.records[-1]["designs"]["integrated"]["state"]["B"]["initial_level"] == approx(8 * 0.99**48)


@pytest.mark.parametrize("step", [*STEPS, 5])
def test_a_tariff_keeps_its_hours_in_a_roll(step):
    trade = n.Trade(name="T", tariff=[[0, 10], [7.5, 50]], import_max=1)
    case = n.Case(units=[trade], loads=[n.PowerLoad(name="L", demand=1)], step_hours=step, periods=round(120 / step))
    assert list(roll(case, jobs=1).summary["cost"]) == approx([5 * (75 + 16.5 * 50)] * 2)


def test_an_outage_before_midnight_ends_the_duty_to_stay_on():
    unit = plant(initial_on=False, min_up=24, availability=[1, 1, 1, 0, 1, 1, 1, 1])
    assert rolled(facing([0, 0, 90] + [0] * 5, unit, 6, 48), commitment="binary") == approx([0, 0, 100] + [0] * 5)


@pytest.mark.parametrize("design", [integrated, sequential, self_scheduling])
@pytest.mark.parametrize("commitment", ["relaxed", "binary"])
def test_a_must_run_unit_that_is_derated_below_its_minimum_runs_at_what_is_left(design, commitment):
    base = plant(marginal_cost=10, must_run=True, availability=[1, 0.3, 1])
    peak = n.Generator(name="peak", power_max=100, marginal_cost=50)
    case = n.Case(units=[base, peak], loads=[n.PowerLoad(name="town", demand=80)])
    outcome = design(case, commitment=commitment)
    assert outcome.certified
    assert list(outcome.dispatch.power["G"]) == approx([80, 30, 80])
    assert outcome.cost == approx(4400)


@pytest.mark.parametrize(("must_run", "said"), [(True, "runs at what is left"), (False, "is off")])
def test_a_derating_below_the_minimum_is_said(must_run, said):
    (doubt,) = facing(0, plant(must_run=must_run, availability=[0, 0.3]), 1, 2).doubts()
    assert doubt.endswith(f"0.3 in period 2 leaves 30 MW, below the unit's least power of 40 MW, so it {said}")


@pytest.mark.parametrize(
    "chp",
    [
        n.BackPressureCHP(name="C", heat_max=200, heat_min=80, power_per_heat=0.5, efficiency=1, fuel_price=9),
        n.CornerCHP(name="C", corners=[[80, 40], [0, 60], [0, 100], [90, 80]], power_cost=9, heat_cost=0),
        n.CHP(
            name="C",
            heat_max=99,
            fuel_max=200,
            fuel_min=96,
            fuel_per_power=2,
            fuel_per_heat=0.2,
            min_power_per_heat=0.5,
            fuel_price=9,
        ),
    ],
    ids=lambda chp: chp.table,
)
@pytest.mark.parametrize("design", [integrated, sequential])
def test_a_derated_chp_keeps_the_shape_of_its_region(chp, design):
    """Each has its least power at 80 MW of heat and 40 MW of power, and half of that is left."""
    case = facing(0, chp.replace(must_run=True, availability=0.2), 1, 1)
    outcome = design(case.replace(loads=[n.HeatLoad(name="town", demand=40)]))
    assert (outcome.dispatch.power["C"].item(), outcome.dispatch.heat["C"].item()) == approx((20, 40))


def test_a_derated_unit_pays_the_mean_cost_of_its_least_power():
    unit = plant(marginal_cost=0, quadratic_cost=1, must_run=True, availability=0.1)
    assert integrated(facing(0, unit, 1, 1)).cost == approx(10 * 40)


@given(st.lists(st.sampled_from([0, 0.1, 0.3, 1]), min_size=4, max_size=4), st.booleans())
@settings(max_examples=20)
def test_a_slow_must_run_unit_follows_its_availability_through_midnight(shares, cold):
    unit = plant(must_run=True, ramp=0.1, availability=shares, initial_power=0 if cold and not shares[0] else None)
    assert rolled(facing(0, unit, 12, 48)) == approx([min(40, 100 * share) for share in shares])
