"""DC flow, zones and heat areas."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import network as n
from market import Prices, certify, integrated, self_scheduling, sequential
from scenarios import compare, load_result, roll, save_result, sweep
from tests.systems import random_system

approx = pytest.approx


def line(a, b, **keys):
    return n.Line(**{"name": a + b, "from_bus": a, "to_bus": b, "reactance": 0.1, **keys})


def plant(bus, cost):
    return n.Generator(name=f"G{bus}", bus=bus, power_max=500, marginal_cost=cost)


TRIANGLE = n.Case(
    units=[plant("a", 10), plant("b", 30)],
    loads=[n.PowerLoad(name="town", bus="c", demand=150)],
    network=[line("a", "b"), line("b", "c"), line("a", "c", limit=80)],
)


def test_the_congested_triangle():
    # Two thirds of a's power and one third of b's take the direct line: 2/3 * 90 + 1/3 * 60 = 80.
    outcome = integrated(TRIANGLE)
    assert outcome.dispatch.power.loc[1].to_dict() == approx({"Ga": 90, "Gb": 60})
    assert outcome.flows.power.loc[1].to_dict() == approx({"ab": 10, "bc": 70, "ac": 80})
    assert outcome.prices.power.loc[1].to_dict() == approx({"a": 10, "b": 30, "c": 2 * 30 - 10})
    assert outcome.congestion_rent.to_dict() == approx({"power": 150 * 50 - 900 - 1800, "heat": 0})
    assert sorted(key for *_, key in TRIANGLE.graph().edges(keys=True)) == ["ab", "ac", "bc"]


def test_prices_that_only_the_grid_disagrees_with_are_not_certified():
    outcome = integrated(TRIANGLE)
    assert certify(TRIANGLE, outcome.dispatch, outcome.prices, design="integrated").certified
    wrong = Prices(outcome.prices.power.assign(c=35.0), outcome.prices.heat)
    certificate = certify(TRIANGLE, outcome.dispatch, wrong, design="integrated")
    assert max(*certificate.regret.values(), *certificate.unit_regret.values()) < 1e-6
    assert not certificate.certified


def test_parallel_lines_islands_and_zones():
    network = [
        line("a", "b"),
        line("b", "a", reactance=0.3),
        n.PowerLink(name="dc", from_bus="b", to_bus="c", limit=20),
    ]
    loads = [n.PowerLoad(name=bus, bus=bus, demand=60) for bus in "bcd"]
    units = [plant("a", 10), plant("c", 30), plant("d", 70)]
    outcome = integrated(n.Case(units=units, loads=loads, network=[*(n.Bus(name=bus) for bus in "abcd"), *network]))
    assert outcome.flows.power.loc[1].to_dict() == approx({"ab": 60, "ba": -20, "dc": 20})
    assert outcome.prices.power.loc[1].to_dict() == approx({"a": 10, "b": 10, "c": 30, "d": 70})


def test_heat_areas_with_one_way_limits_and_nothing_going_round():
    links = [
        n.HeatLink(name=a + b, from_node=a, to_node=b, limit=[500, 10], limit_back=0) for a, b in ("ab", "bc", "ca")
    ]
    units = [n.Boiler(name=node, node=node, heat_max=99, marginal_cost=cost) for node, cost in (("a", 5), ("b", 9))]
    outcome = sequential(n.Case(units=units, loads=[n.HeatLoad(name="town", node="b", demand=30)], network=links))
    assert outcome.flows.heat.to_dict("list") == {"ab": [30, 10], "bc": [0, 0], "ca": [0, 0]}
    assert list(outcome.prices.heat["b"]) == approx([5, 9])
    assert outcome.congestion_rent["heat"] == approx(40)


@given(st.integers(0, 10**6))
@settings(max_examples=12)
@pytest.mark.filterwarnings("ignore::network.MarketWarning")
def test_flows_are_those_of_voltage_angles(seed):
    case = random_system(seed, 2)
    outcome, buses, lines = integrated(case), list(case.places("power")), case.every(n.Line)
    net = (
        outcome.shortage.power
        - outcome.surplus.power
        - pd.DataFrame({b: case.demand("power", b) for b in buses}, [1, 2])
    )
    for unit in case.units:
        net[unit.bus or buses[0]] += outcome.dispatch.power[unit.name]
    for link in case.every(n.PowerLink):
        net[link.from_bus] -= outcome.flows.power[link.name]
        net[link.to_bus] += outcome.flows.power[link.name]
    incidence = np.array([[(x.from_bus == b) - (x.to_bus == b) for b in buses] for x in lines]).reshape(-1, len(buses))
    by_angle = incidence / np.array([x.reactance for x in lines])[:, None]
    flows = by_angle @ np.linalg.pinv(incidence.T @ by_angle) @ net.to_numpy().T
    assert approx(flows, abs=1e-6) == outcome.flows.power[[x.name for x in lines]].to_numpy(float).T


@pytest.fixture
def with_pump():
    pump = n.HeatPump(name="P", bus="c", heat_max=6, cop=2)
    units = [*TRIANGLE.units, pump, n.Boiler(name="B", heat_max=9, marginal_cost=20)]
    return TRIANGLE.replace(units=units, loads=[*TRIANGLE.loads, n.HeatLoad(name="town", demand=6)])


def test_the_heat_operator_expects_the_price_at_each_units_bus(with_pump, tmp_path):
    # At 50 the pump's heat costs 25, and at the mean price of 30 it would beat the boiler.
    assert sequential(with_pump).dispatch.heat["P"].item() == 0
    assert sequential(with_pump.replace(price_forecast=30)).dispatch.heat["P"].item() == 6
    own = with_pump.with_forecast({"c": 50}).replace(price_forecast=30)
    assert sequential(own).dispatch.heat["P"].item() == 0
    assert self_scheduling(with_pump.replace(price_forecast=30), ["P"]).dispatch.heat["P"].item() == 0
    save_result(compare(with_pump), tmp_path)
    assert load_result(tmp_path)["sequential"].case.forecasts() == {"a": (10,), "b": (30,), "c": (50,)}


def test_sweeps_and_rolls_keep_the_differences_between_buses(with_pump):
    assert list(sweep(with_pump, levels=[0], samples=1, jobs=1).runs["cost"]) == approx([2700 + 120] * 2)
    days = roll(with_pump.replace(step_hours=24, periods=2), forecast="yesterday", jobs=1)
    assert list(days.summary["cost"]) == approx([48 * 2820] * 2)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (lambda: {"units": [plant("x", 1)]}, 'generator "Gx": bus: there is no bus "x"'),
        (lambda: {"units": [plant("a", 1).replace(bus=None)]}, 'generator "Ga": bus: is missing'),
        (lambda: {"network": [line("a", "c", reactance=0)]}, 'line "ac": reactance: must not be 0'),
        (lambda: {"network": [line("a", "b")]}, r'no bus "c".*list it and every other bus in \[\[bus\]\] tables'),
        (
            lambda: {"network": [line("a", "c", availability=0.5)]},
            "availability: is a share of limit",
        ),
        (lambda: {"network": [line("a", "a")]}, 'to_bus: is "a", the same as from_bus'),
        (lambda: {"network": [*TRIANGLE.network, line("a", "x")]}, 'line "ax": to_bus: nothing else names the bus "x"'),
        (lambda: {"network": [*TRIANGLE.network, line("a", "b")]}, "duplicate name"),
        (lambda: {"network": [n.Bus(name="a"), *TRIANGLE.network]}, 'there is no bus "c"'),
        (lambda: {"network": [line("a", "b"), line("b", "c", limit=0)]}, 'town": bus: no source of power reaches'),
        (lambda: {"network": [n.Bus(name=bus) for bus in "abc"]}, 'no source of power reaches the bus "c"'),
    ],
)
def test_bad_topology_is_refused_by_name(changes, message):
    with pytest.raises(n.CaseError, match=message):
        TRIANGLE.replace(**changes())
