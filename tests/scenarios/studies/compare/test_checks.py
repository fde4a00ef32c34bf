"""Whether a saving holds: whole commitments, the shortage price, its causes, regret, and other equilibria."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import network as n
from market import self_scheduling
from scenarios import compare, load_result, plot_excess, save_result, sweep
from scenarios.report.study import describe
from tests.fleets import random_fleet
from tests.systems import random_system

approx = pytest.approx
pytestmark = [pytest.mark.filterwarnings("ignore::network.MarketWarning"), pytest.mark.usefixtures("no_pictures")]


@pytest.fixture(scope="module")
def compared(day):
    return compare(day)


def parts(excess):
    return {name: money for name, money in excess.units.sum().items() if abs(money) > 0.005}


def test_who_causes_the_excess(compared, two_hour):
    assert parts(compared.excess["sequential"]) == approx({"CHP1": 2_899.44, "CHP2": 3_311.87}, abs=0.005)
    assert parts(compared.excess["self_scheduling"]) == approx({"CHP1": 103.09}, abs=0.005)
    small = compare(two_hour)
    assert parts(small.excess["sequential"]) == approx({"G1": 1_588.83, "CHP2": 140}, abs=0.005)
    assert "G1 causes 1,588.83 EUR, mostly in period 2" in describe(small).answer
    bars = plot_excess(small).axes[0].patches
    assert [bar.get_width() for bar in bars] == approx([1_588.83, 140], abs=0.005)


@given(st.integers(0, 10**6))
@settings(max_examples=12)
def test_the_parts_sum_to_the_excess_and_none_is_negative(seed):
    result = compare(random_system(seed), quick=True)
    noise = 1e-6 * max(1, abs(result["integrated"].cost))
    for design, excess in result.excess.items():
        assert excess.total.sum() == approx(result[design].cost - result["integrated"].cost, abs=noise)
        assert min(*excess.units.sum(), excess.shortage.sum(), excess.network.sum()) > -noise


def test_a_saving_that_whole_commitment_moves_is_given_twice(compared):
    assert compared.rounded_costs["sequential"] == approx(143_608.22, abs=0.005)
    # Between the relaxed optimum and the one in which generators are whole too.
    assert 132_591.27 < compared.rounded_costs["integrated"] <= 139_935.91
    assert "6,211.32 EUR (4.5 %)" in describe(compared).answer
    assert "commitment whole, integration saves 4,187.87 EUR" in describe(compared).answer
    swept = sweep(compared.case, "shortage_price", [3000], rounded=True, jobs=1)
    assert swept.summary["rounded_cost"].droplevel(0).to_dict() == approx(compared.rounded_costs)
    assert "4,187.87" in describe(swept).answer


def heat_pump_in_a_shortage():
    """The heat operator runs the pump on a cheap forecast, which leaves 5 MW of power unserved."""
    units = [
        n.Generator(name="G", power_max=100, marginal_cost=20),
        n.HeatPump(name="pump", heat_max=30, cop=3),
        n.Boiler(name="boiler", heat_max=30, marginal_cost=40),
    ]
    loads = [n.PowerLoad(name="P", demand=95), n.HeatLoad(name="H", demand=30)]
    return n.Case(price_forecast=20, shortage_price=1000, units=units, loads=loads)


def test_a_saving_that_is_penalty_says_so(compared):
    # 5 MWh at 1,000, less 15 MWh from the boiler at 40.
    result = compare(heat_pump_in_a_shortage())
    assert result.saving("integrated") == approx(4_400)
    assert "penalty on shortage and surplus is 5,000.00 EUR (114 %) of integration's saving" in describe(result).answer
    assert result.excess["sequential"].shortage.sum() == approx(4_400)
    assert "penalty" not in describe(compared).answer


@pytest.mark.parametrize(("name", "gain"), [("two-hour", 1_993), ("day", 14_943)])
def test_binary_self_scheduling_says_who_would_gain(name, gain):
    result = compare(name, commitment="binary")
    assert result.lost_opportunity.loc["CHP2", "self_scheduling"] == approx(gain, abs=0.5)
    assert f"CHP2 would gain {gain:,}." in describe(result).answer


def test_lost_opportunity_and_make_whole_by_hand():
    # The dear unit runs at its minimum of 30, and the cheap one sets the price at 10.
    units = [
        n.Generator(name="cheap", power_max=50, marginal_cost=10),
        n.Generator(name="dear", power_max=50, power_min=30, marginal_cost=25, startup_cost=100, initial_on=False),
        n.Generator(name="large", power_max=200, power_min=150, marginal_cost=8),
    ]
    outcome = compare(n.Case(units=units, loads=[n.PowerLoad(name="L", demand=60)]), commitment="binary")["integrated"]
    assert outcome.make_whole.tolist() == approx([0, 30 * 15 + 100, 0])
    assert outcome.lost_opportunity.tolist() == approx([0, 30 * 15 + 100, 200 * 2])


def test_the_least_regret_is_less_than_that_of_rounding():
    case = random_fleet(4, 5, 12)
    rounded, steady = (self_scheduling(case, commitment="binary", least_regret=choice) for choice in (False, True))
    names = list(rounded.self_schedulers)
    assert steady.certified
    assert steady.lost_opportunity[names].sum() < 1 < 10_000 < rounded.lost_opportunity[names].sum()
    with pytest.raises(n.CaseError, match='needs commitment "binary"'):
        self_scheduling(case, least_regret=True)


@pytest.mark.parametrize(("seed", "cost"), [(40, 271_650), (46, 2_574_128), (81, 642_094), (180, 378_675)])
def test_compare_finds_the_cheaper_equilibria(seed, cost):
    result = compare(random_fleet(seed, 4 + seed % 17))
    assert result.certified
    assert result["self_scheduling"].cost <= cost + 0.5
    assert result.ties["self_scheduling"] > result["self_scheduling"].cost


def test_quick_skips_the_checks_and_says_so(heatwatt):
    data = json.loads(heatwatt("compare", "day", "--quick", "--json").stdout)
    sequential = data["designs"]["sequential"]
    assert (data["quick"], sequential["rounded_cost"], sequential["dearer_tie"]) == (True, None, None)
    assert sequential["units"]["CHP2"]["lost_opportunity"] is None
    assert "--quick skipped" in heatwatt("compare", "day", "--quick").stdout
    assert heatwatt("compare", "day", "--quick", "--range").exit_code == 2


def test_a_saved_comparison_keeps_its_checks(compared, tmp_path):
    loaded = load_result(save_result(compared, tmp_path))
    saved = json.loads((tmp_path / "result.json").read_text())["designs"]["sequential"]
    assert describe(loaded).answer == describe(compared).answer
    assert loaded.accounts.equals(compared.accounts)
    assert saved["excess_cost"]["units"]["CHP1"] == approx(2_899.44, abs=0.005)
    assert (saved["excess_cost"]["shortage"], saved["excess_cost"]["network"]) == approx((0, 0), abs=1e-6)
    assert saved["units"]["CHP2"]["make_whole"] == approx(-saved["units"]["CHP2"]["profit"])
