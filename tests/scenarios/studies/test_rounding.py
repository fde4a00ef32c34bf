"""Whole commitment on the heat side, where rounding up would force output that nobody takes."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import network as n
from scenarios import compare, load_result, roll, save_result, sweep
from scenarios.report.study import describe

pytestmark = [pytest.mark.filterwarnings("ignore::network.MarketWarning"), pytest.mark.usefixtures("no_pictures")]


def village(demand=5, *boilers):
    """The pump's heat seems to cost 50 / 3 and costs 150 / 3, and it cannot make less than 10 MW."""
    units = [
        n.Trade(name="T", price=150, import_max=50),
        n.HeatPump(name="P", heat_max=30, heat_min=10, cop=3, committable=True),
    ]
    return n.Case(price_forecast=50, units=[*units, *boilers], loads=[n.HeatLoad(name="H", demand=demand)])


BOILER = n.Boiler(name="B", heat_max=20, marginal_cost=40)


def studies(case, folder):
    results = (
        compare(case),
        roll(case, rounded=True, jobs=1),
        sweep(case, "shortage_price", [case.shortage_price], rounded=True, jobs=1),
    )
    return [load_result(save_result(result, folder / str(at))) for at, result in enumerate(results)]


@pytest.mark.parametrize(("forecast", "price"), [(50, 150), (150, 50)])
def test_a_unit_whose_least_output_is_too_much_stays_off(forecast, price, tmp_path):
    case = village(5, BOILER).replace(price_forecast=forecast).replace_unit("T", price=price)
    for result in studies(case, tmp_path):
        assert list(result.summary["rounded_cost"]) == pytest.approx([200, 200])
        assert "commitment whole, integration saves nothing" in describe(result).answer
        assert "penalty" not in describe(result).answer


def test_the_cheapest_unit_is_started_in_its_place():
    boilers = [
        n.Boiler(name=f"B{cost}", heat_max=20, heat_min=2, marginal_cost=cost, committable=True, no_load_cost=1)
        for cost in (70, 60, 80)
    ]
    assert compare(village(5, *boilers)).rounded_costs["sequential"] == pytest.approx(5 * 60 + 1)


def test_an_imbalance_that_no_commitment_avoids_is_given_with_its_size(tmp_path):
    # Off, 2 MW are short; on, 8 MW are in surplus.
    for result in studies(village(2).replace(shortage_price=1000), tmp_path):
        assert list(result.summary["rounded_cost"]) == pytest.approx([2000, 2000])
        assert "surplus of 2,000.00 EUR in sequential, and 2,000.00 EUR in integrated" in describe(result).answer


def test_a_power_surplus_that_the_heat_operator_prefers_is_kept():
    # At its least heat, 20 MW, the CHP makes 5 MW of power too much. The heat operator stores the heat, and is content.
    units = [
        n.BackPressureCHP(name="C", heat_max=40, heat_min=20, power_per_heat=1, efficiency=1, fuel_price=5),
        n.Tank(name="tank", capacity=50, charge_max=50, initial_level=0),
        n.Generator(name="G", power_max=50, marginal_cost=30),
        BOILER,
    ]
    loads = [n.HeatLoad(name="H", demand=10), n.PowerLoad(name="L", demand=15)]
    case = n.Case(price_forecast=0, shortage_price=1000, units=units, loads=loads)
    result = compare(case)
    assert result.rounded_costs == pytest.approx({"sequential": 200 + 5000, "integrated": 400 + 450})
    assert compare(case, commitment="binary")["sequential"].cost == pytest.approx(5200)
    assert "surplus of 5,000.00 EUR in sequential." in describe(result).answer


@settings(max_examples=8, derandomize=True, deadline=None)
@given(st.lists(st.integers(1, 30), min_size=1, max_size=4))
def test_the_pump_runs_in_just_the_periods_in_which_it_can(demand):
    by_hand = sum(heat * (50 if heat >= 10 else 40) for heat in demand)
    assert compare(village(demand, BOILER)).rounded_costs["sequential"] == pytest.approx(by_hand)


def summer(demand):
    """Heat costs 25 from wood, of at least 15 MW, 30 from the pump, of at least 10, and 90 from oil."""
    units = [
        n.Trade(name="T", price=90, import_max=100),
        n.Boiler(name="wood", heat_max=40, heat_min=15, marginal_cost=25, committable=True),
        n.HeatPump(name="P", heat_max=20, heat_min=10, cop=3, committable=True),
        n.Boiler(name="oil", heat_max=50, marginal_cost=90),
        n.BackPressureCHP(name="C", heat_max=1, power_per_heat=1, efficiency=1, fuel_price=500, self_scheduling=True),
    ]
    return n.Case(price_forecast=90, units=units, loads=[n.HeatLoad(name="H", demand=demand)])


@settings(max_examples=8, derandomize=True, deadline=None)
@given(st.lists(st.integers(1, 30), max_size=3))
def test_an_idle_plant_takes_over_from_one_that_is_too_large(demand):
    demand = [12, *demand]
    by_hand = sum(heat * (25 if heat >= 15 else 30 if heat >= 10 else 90) for heat in demand)
    assert list(compare(summer(demand)).rounded_costs.values()) == pytest.approx([by_hand] * 3)
    assert list(compare(summer(demand), commitment="binary", quick=True).summary["cost"]) == pytest.approx(
        [by_hand] * 3
    )
