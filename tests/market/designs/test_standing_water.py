"""Pipes without flow in some periods, against hand calculations and the simulator."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import network as n
from market import integrated, self_scheduling, sequential, simulate_pipes
from scenarios import dispatch, offer, reserve, roll
from tests.systems import changed

approx = pytest.approx
C = 4182e-6
LIMITS = {"supply_min": 60, "supply_max": 120, "return_min": 10, "return_max": 80}
BEGUN = n.HeatNetwork(**LIMITS, initial_supply=80, initial_return=40)


def pipe(a, b, flow, hours=1.0, loss=10):
    """Water takes `hours` at 100 kg/s."""
    length = hours * 360 * 4 / math.pi
    return n.Pipe(name=a + b, from_node=a, to_node=b, diameter=1, length=length, mass_flow=flow, loss=loss)


def load(node, flow):
    return n.HeatLoad(name=node, node=node, demand=C * 30 * np.array(flow))


def one_pipe(flow, shared=BEGUN, **keys):
    boiler = n.Boiler(name="B", node="a", heat_max=99, marginal_cost=10)
    return n.Case(units=[boiler], loads=[load("b", flow)], network=[shared, pipe("a", "b", flow, **keys)])


def branched(near, far, shared=BEGUN):
    """A CHP at a feeds a load at b, and beyond the junction j one at c."""
    chp = n.BackPressureCHP(name="C", node="a", heat_max=99, power_per_heat=0.5, efficiency=1, fuel_price=20)
    market = n.Trade(name="T", price=np.resize([10, 50, 30], len(near)), import_max=99, export_max=99)
    pipes = [pipe("a", "b", np.add(near, far), 1.5, 2), pipe("b", "j", far, 0.4, 2), pipe("j", "c", far, 1, 2)]
    units = [chp.replace(self_scheduling=True), market]
    return n.Case(units=units, loads=[load("b", near), load("c", far)], network=[shared, *pipes])


def test_standing_water_cools_by_the_exponential_law():
    case = one_pipe([100, 0, 0, 0, 100, 100])
    hourly = math.exp(-10 * 3600 / (4182 * 1000 * math.pi / 4))
    for temperatures in (integrated(case).temperatures, simulate_pipes(integrated(case)).temperatures):
        sent, arriving = list(temperatures.supply["a"]), list(temperatures.supply["b"])
        assert arriving[:5] == approx([10 + 70 * hourly, 10, 10, 10, 10 + (sent[0] - 10) * hourly**4])


flows = st.lists(st.sampled_from([0, 0, 40, 100]), min_size=5, max_size=5)


@given(flows, flows, st.booleans(), st.sampled_from([integrated, sequential, self_scheduling]))
@settings(max_examples=30)
@pytest.mark.filterwarnings("ignore::network.MarketWarning")
def test_every_design_agrees_with_the_simulator_and_energy_balances(near, far, cyclic, design):
    case = branched(near, far, n.HeatNetwork(**LIMITS) if cyclic else BEGUN)
    outcome = design(case)
    replay = simulate_pipes(outcome)
    assert outcome.certified
    assert replay.within_limits
    for side in ("supply", "return"):
        assert replay.temperatures[side].to_numpy() == approx(outcome.temperatures[side].to_numpy(), abs=1e-5)
    stored = outcome.stored_heat.to_numpy()
    first = stored[-1] if cyclic else 100 * C * 2.9 * 120
    assert np.diff([first, *stored]) == approx((replay.balance["added"] - replay.balance["lost"]).to_numpy(), abs=1e-6)


def test_a_load_without_water_is_served_on_the_spot_or_not_at_all():
    case = changed(branched([50, 0], [50, 50]), n.HeatLoad, "b", demand=5)
    with pytest.warns(n.MarketWarning, match="not met"):
        assert list(integrated(case).shortage.heat["b"]) == approx([0, 5])
    with pytest.raises(n.CaseError, match=r'node "b": no water passes its station in period 2, .* -5 MW'):
        simulate_pipes(case, {"C": 10})
    local = n.Boiler(name="B", node="b", heat_max=9, marginal_cost=70)
    assert integrated(case.replace(units=[*case.units, local])).prices.heat.loc[2, "b"] == approx(70)


def test_rounded_flows_leave_a_shut_station_shut():
    case = changed(branched([50, 0], [50, 50]), n.Pipe, "jc", mass_flow=[50.2, 50.2])
    assert case.pipework.stations["b"][1] == 0
    assert simulate_pipes(integrated(case)).within_limits


@pytest.mark.parametrize(
    ("near", "far"),
    [
        ([10] * 12, [10] * 4 + [0] * 4 + [10] * 4),
        ([10] * 4 + [0] * 5 + [10] * 3, [10] * 4 + [0] * 5 + [10] * 3),
        ([0] * 4 + [10] * 8, [0] * 7 + [10, 0, 10, 0, 10]),
        ([10] * 12, [0] * 12),
    ],
)
@pytest.mark.filterwarnings("ignore::network.MarketWarning")
def test_a_roll_leaves_water_warm_enough_for_the_stop_ahead(near, far):
    case = changed(branched(near, far).replace(step_hours=6), n.HeatNetwork, final_stored_heat=0)
    days = roll(case, jobs=1)
    assert days.certified
    for design in ("integrated", "sequential", "self_scheduling"):
        assert simulate_pipes(case, days.dispatch["heat"].xs(design).unstack()).within_limits


def test_a_branch_that_is_idle_on_a_cyclic_first_day_brings_no_free_heat():
    case = branched([10] * 8, [10] * 8, n.HeatNetwork(**LIMITS)).replace(step_hours=6)
    case = case.replace(network=[*case.network, pipe("a", "d", 0)], loads=[*case.loads, load("d", 0)])
    state = roll(case, jobs=1).records[0]["designs"]["integrated"]["state"]
    second = case.window(4, 4, state).pipework
    assert second.final_stored_heat() == approx(second.stored_heat({}, -1))


def test_an_earlier_flow_holds_for_the_first_day_of_a_roll_only():
    case = changed(one_pipe(10, hours=1.5, loss=2), n.Pipe, earlier_flow=5).replace(step_hours=6, periods=8)
    days = roll(case, jobs=1)
    replay = simulate_pipes(case, days.dispatch["heat"].xs("integrated").unstack())
    end = days.records[-1]["designs"]["integrated"]["state"]['node "b"']["initial_supply"][-1]
    assert end == approx(replay.temperatures.supply["b"].iloc[-1])


def test_pipes_that_may_not_store_and_a_target_that_standing_water_misses():
    case = one_pipe([0, 0, 100, 0, 100], loss=0)
    assert list(integrated(case.without_pipe_storage()).stored_heat) == approx([100 * C * 120] * 5)
    with pytest.raises(n.CaseError, match="final_stored_heat: cannot be kept: no water moves up to period 2"):
        integrated(changed(one_pipe([0, 0]), n.HeatNetwork, final_stored_heat=99))


def test_water_that_stands_until_it_is_too_cold_is_explained():
    with pytest.raises(n.CaseError, match=r'supply_temperature of node "b" in period 41'):
        integrated(one_pipe([0] * 40 + [100]))


@pytest.mark.filterwarnings("ignore::network.MarketWarning")
@pytest.mark.parametrize("shared", [BEGUN, n.HeatNetwork(**LIMITS)])
def test_studies_at_given_flows_take_stops_and_the_others_refuse_them(shared):
    case = branched([50, 0, 0, 50], [50, 50, 0, 50], shared)
    case = case.replace(units=[*case.units, n.Wind(name="W", available=20, error_std=1)])
    # The neighbour answers the errors for nothing.
    assert dispatch(case).cost == approx(integrated(case).cost, abs=0.01)
    assert offer(case, [[10, 50, 30, 10], [20, 40, 30, 0]], network="fixed-flow").certified
    assert reserve(case).cost == approx(integrated(case).cost, abs=0.01)
    with pytest.raises(n.CaseError, match='pipe "ab": mass_flow: is 0 in some periods, but the study reserve'):
        reserve(changed(case, n.Pipe, mass_flow_max=200))
    with pytest.raises(n.CaseError, match='node "b": its station has no flow in some periods'):
        reserve(changed(branched([50, 0, 0, 50], [50] * 4), n.Pipe, mass_flow_max=200).replace(units=case.units))


def test_an_offer_at_variable_flows_refuses_a_stop():
    case = changed(branched([50, 50], [50, 0]), n.Pipe, mass_flow_max=200)
    with pytest.raises(n.CaseError, match='pipe "bj": mass_flow: is 0 in some periods'):
        offer(case, [[10, 50], [20, 40]], network="variable-flow")


def test_a_rule_that_rounds_delays_refuses_a_stop():
    with pytest.raises(n.CaseError, match='mass_flow: may be 0 only with delay_rule = "fractional"'):
        one_pipe(0, BEGUN.replace(delay_rule="ceil"))
