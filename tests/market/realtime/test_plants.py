"""Fuels, taxes and what real plants have, under wind errors and outages."""

import numpy as np
import pytest

import network as n
from market import SolverError, integrated
from market.realtime.balancing import market_orders
from market.realtime.days import Days
from market.realtime.simulator import simulate
from scenarios import compare, dispatch, offer, reserve, secure
from tests.market.realtime.test_simulator import orders_of
from tests.systems import real_system

approx = pytest.approx
pytestmark = pytest.mark.filterwarnings("ignore::network.MarketWarning")
K = 2
"""The safety factor of the moment risk at an epsilon of 0.2."""


def windy(*units, demand=100, periods=2, network=(), **wind):
    return n.Case(
        periods=periods,
        units=[n.Wind(name="W", available=40, error_std=5, **wind), *units],
        loads=[n.PowerLoad(name="town", demand=demand, bus=wind.get("bus"))],
        network=network,
        assumptions=[n.Chance(epsilon=0.2), n.Balancing(days=20, redispatch_price=0)],
    )


def gas(**keys):
    return n.Generator(**{"name": "G", "power_max": 200, "marginal_cost": 30, **keys})


FIXED = gas(power_min=60, power_max=60, must_run=True)


def test_real_time_pays_fuel_co2_taxes_and_the_cost_of_wind():
    case = windy(periods=1, marginal_cost=-3, power_tax=-4).replace(fuels=[n.Fuel(name="gas", price=20, co2=0.2)])
    case = case.replace(co2_price=50, units=[*case.units, gas(fuel="gas", efficiency=0.5, marginal_cost=0)])
    assert simulate(orders_of(case), Days(np.array([[30.0], [55.0]]))).cost == approx([70 * 60 - 210, 45 * 60 - 385])


def test_a_bid_gives_way_in_real_time_before_load_is_shed():
    bid = n.FlexibleLoad(name="bid", carrier="power", demand=10, value=90)
    found = simulate(orders_of(windy(FIXED, bid, demand=90, periods=1)), Days(np.array([[34.0]])))
    assert (found.cost[0], found.shortage.sum()) == approx((1800 + 6 * 90, 0))


def test_an_error_reaches_a_cyclic_store_only_after_it_is_made():
    battery = n.Battery(name="B", capacity=100, charge_max=50, cyclic=True)
    result = dispatch(windy(FIXED, battery), policy="published", days=200)
    levels, std = result.outcome.storage.level["B"], 5 * np.sqrt([1, 2])
    assert result.certified
    assert list(result.reserves["B"]) == approx([K * 5] * 2)
    assert (np.minimum(levels, 100 - levels) >= K * std - 1e-4).all()
    # The second level needs 2 K std either way, so 28.3 MWh in all.
    dispatch(windy(FIXED, battery.replace(capacity=28.4)), policy="published", days=200)
    with pytest.raises(SolverError, match="too small for the limits of storage"):
        dispatch(windy(FIXED, battery.replace(capacity=28.2)), policy="published", days=200)


def test_real_time_begins_at_the_level_that_a_cycle_chose():
    battery = n.Battery(name="B", capacity=10, charge_max=50, cyclic=True)
    orders = orders_of(windy(FIXED, battery, demand=[110, 90]))
    found = simulate(orders, Days(np.array([[36.0, 40.0]])))
    assert found.levels["B"][0] == approx([0, 10])
    assert found.shortage[0] == approx([4, 0])


@pytest.mark.parametrize("study", [dispatch, reserve, secure, compare])
def test_a_cycle_of_one_period_is_refused_by_name(study):
    with pytest.raises(n.CaseError, match='battery "B": cyclic: needs two periods'):
        study(windy(gas(), n.Battery(name="B", capacity=10, charge_max=5, cyclic=True), periods=1))


@pytest.mark.parametrize("ends", [("far", "here"), ("here", "far")])
def test_errors_cross_a_lossy_link_either_way_at_its_loss(ends):
    link = n.PowerLink(name="DC", from_bus=ends[0], to_bus=ends[1], limit=150, loss=0.2)
    case = windy(gas(bus="far"), network=[link], bus="here")
    for result in (dispatch(case, days=200), reserve(case, days=200)):
        assert result.cost == approx(2 * 30 * 60 / 0.8)
        assert list(result.reserves["G"]) == approx([K * 5 / 0.8] * 2, rel=1e-4)
        assert "storage" not in result.replay.index
        assert not any("dumps" in warning for warning in result.warnings)


def test_a_policy_that_may_turn_a_lossy_link_round_says_what_it_burns():
    link = n.PowerLink(name="DC", from_bus="far", to_bus="here", limit=150, loss=0.2)
    market = n.Trade(name="market", bus="far", price=30, import_max=99, export_max=99)
    result = dispatch(windy(market, demand=40, network=[link], bus="here"), policy="published", days=200)
    assert result.certified
    assert any('power_link "DC" dumps' in warning for warning in result.warnings)


def test_a_bid_holds_reserve_in_secure_but_not_in_reserve():
    case = windy(gas(reserve_cost=100), n.FlexibleLoad(name="bid", carrier="power", demand=30, value=40))
    secured = secure(case)
    assert secured.reserve_up["bid"].min() > 0
    assert secured.reserve_up["G"].max() == approx(0, abs=1e-6)
    assert list(reserve(case, days=200).reserves["G"]) == approx([K * 5] * 2, rel=1e-4)


def test_variable_flows_are_confirmed_with_a_lossy_link_and_a_committed_boiler(two_chp):
    case = two_chp.window(4, 4)
    source = next(unit.node for unit in case.units if unit.node)
    boiler = n.Boiler(name="B", node="far", heat_max=5, heat_min=1, fuel="straw", efficiency=0.9, startup_cost=1)
    link = n.HeatLink(name="L", from_node=source, to_node="far", limit=5, loss=0.1)
    listed = {node.name for node in case.every(n.Node)}
    nodes = [n.Node(name=name) for name in (*case.places("heat"), "far") if name not in listed]
    case = case.replace(
        units=[*case.units, boiler], network=[*case.network, *nodes, link], fuels=[n.Fuel(name="straw", price=-9)]
    )
    fixed, varied = (offer(case, [[10, 15, 60, 20]] * 2, network=model) for model in ("fixed-flow", "variable-flow"))
    assert varied.certified
    assert varied.heat["B"].max() == approx(5)
    assert fixed.objective - 1e-6 <= varied.objective <= varied.bound


def test_a_lossy_link_that_has_failed_dumps_nothing():
    link = n.PowerLink(name="DC", from_bus="a", to_bus="b", limit=150, loss=0.2, outage_rate=0.01)
    units = [FIXED.replace(bus="a"), gas(name="spare", bus="b", marginal_cost=50)]
    case = n.Case(units=units, loads=[n.PowerLoad(name="town", bus="b", demand=48)], network=[link])
    extra = 60 * case.shortage_price + 48 * (50 + case.assumed(n.Balancing).redispatch_price)
    assert secure(case, outages=True, gap=1e-6).outages["worst_cost"].iloc[0] == approx(extra)
    assert simulate(orders_of(case), Days(np.zeros((1, 0)), outages={0: (link, 0)})).surplus.sum() == approx(60)


def test_a_cold_start_is_as_sunk_in_an_outage_as_a_warm_one():
    def costs(**start):
        failing = gas(initial_on=False, outage_rate=0.01, power_min=10, **start)
        result = secure(windy(failing, gas(name="spare", marginal_cost=80)), outages=True, gap=1e-6)
        return [result.cost, result.outages["worst_cost"].iloc[0], result.replay["expected_cost"].iloc[0]]

    assert costs(startup_cost=100, startup_cost_after=[[3, 900]]) == approx(costs(startup_cost=900))


def test_a_tax_on_a_battery_is_paid_only_on_what_its_schedule_moves():
    battery = n.Battery(name="B", capacity=100, charge_max=50, final_level=0, power_tax=4)
    assert dispatch(windy(FIXED, battery), policy="published", days=200).outcome.transfers == approx(0, abs=1e-6)


@pytest.mark.parametrize("key", ["marginal_cost", "power_tax"])
def test_bands_count_the_cost_of_the_wind_itself(key):
    """Making every source of power 20 cheaper changes no decision, and saves 20 on each MWh."""
    plain = windy(gas(must_run=True, reserve_cost=1))
    cheaper = plain.replace_unit("W", **{key: -20}).replace_unit("G", marginal_cost=10)
    cheaper = cheaper.replace(shortage_price=plain.shortage_price - 20)
    first, second = (secure(case, dne=True, gap=1e-7) for case in (plain, cheaper))
    assert second.cost == approx(first.cost - 20 * 200)
    assert second.cost_parts["renewable_errors"] == approx(first.cost_parts["renewable_errors"])


def test_a_started_heat_plant_that_idles_for_free_stays_on_for_real_time():
    boiler = n.Boiler(name="B", heat_max=50, marginal_cost=20, startup_cost=10, initial_on=False)
    case = windy(gas(), boiler, periods=3)
    case = case.replace(loads=[*case.loads, n.HeatLoad(name="town", demand=[50, 0, 0])])
    orders = market_orders(integrated(case, commitment="binary"), case)
    assert list(orders.schedule.x[orders.game.delivered["B"]["on"]]) == [1, 1, 1]


def test_an_offer_pays_its_fuel_and_taxes_whoever_owns_the_other_units():
    chp = n.BackPressureCHP(name="C", heat_max=50, power_per_heat=0.5, efficiency=0.75, fuel="gas", power_tax=-10)
    case = n.Case(
        co2_price=50,
        fuels=[n.Fuel(name="gas", price=20, co2=0.2)],
        units=[chp, gas()],
        loads=[n.HeatLoad(name="town", demand=40)],
        firms=[n.Firm(name="both", units=["C", "G"], price_slope=0.1)],
    )
    assert offer(case, [[60], [60]]).profit == approx(20 * (60 + 10) - 80 * 30)


def test_offer_and_secure_say_when_relaxed_commitment_blurs_cold_starts():
    pump = n.HeatPump(name="P", heat_max=100, cop=3, initial_on=False, startup_cost_after=[[2, 600]])
    case = n.Case(units=[pump, gas()], loads=[n.HeatLoad(name="town", demand=[50, 50, 100])])
    for result in (offer(case, [[30] * 3] * 2, commitment="relaxed"), secure(case, commitment="relaxed")):
        assert any("blurs the hours off of P" in warning for warning in result.warnings)


@pytest.mark.parametrize("seed", range(4))
def test_without_errors_real_time_costs_what_the_schedule_does(seed):
    orders = orders_of(real_system(seed, 4, 6, [0.5, 1, 2][seed % 3]))
    wind = orders.game.program.upper[orders.wind]
    assert simulate(orders, Days(wind[None])).cost[0] == approx(orders.game.total_cost(orders.schedule.x), rel=1e-6)
