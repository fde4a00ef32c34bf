"""Planned outages of lines and links, and reactances far apart, against hand calculations and voltage angles."""

import math
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import network as n
from market import integrated, self_scheduling, sequential
from scenarios import dispatch, reserve, roll, secure

approx = pytest.approx


def line(name, a="N", b="S", **keys):
    return n.Line(**{"name": name, "from_bus": a, "to_bus": b, "reactance": 0.1, **keys})


def north_and_south(*network, units=(), **settings):
    plants = [
        n.Generator(name="cheap", bus="N", power_max=200, marginal_cost=10, must_run=True),
        n.Generator(name="dear", bus="S", power_max=200, marginal_cost=50, must_run=True),
    ]
    loads = [n.PowerLoad(name="town", bus="S", demand=80)]
    return n.Case(units=[*plants, *units], loads=loads, network=network, **settings)


@pytest.mark.parametrize("design", [integrated, sequential, self_scheduling])
@pytest.mark.parametrize("commitment", ["relaxed", "binary"])
def test_a_line_that_is_out_leaves_its_loop(design, commitment):
    pump = n.HeatPump(name="P", bus="S", heat_max=1, cop=2, self_scheduling=True)
    case = north_and_south(line("a", limit=100, availability=[1, 0]), line("b", limit=100), units=[pump])
    outcome = design(case, commitment=commitment)
    assert outcome.certified
    assert outcome.cost == approx(1600)
    assert outcome.flows.power.to_numpy() == approx(np.array([[40, 40], [0, 80]]))


def test_a_share_lowers_the_limit_and_keeps_the_reactance():
    outcome = integrated(north_and_south(line("a", limit=100, availability=0.3), line("b")))
    assert outcome.flows.power.loc[1].to_dict() == approx({"a": 30, "b": 30})


def test_links_and_the_days_of_a_roll():
    link = n.PowerLink(name="dc", from_bus="S", to_bus="N", limit=0, limit_back=100, availability=[1, 0.5, 0, 1])
    days = roll(north_and_south(link, step_hours=12), jobs=1)
    assert list(days.summary["cost"]) == approx([12 * (800 + 2000 + 4000 + 800)] * 2)
    boilers = [n.Boiler(name=node, node=node, heat_max=9, marginal_cost=cost) for node, cost in (("a", 1), ("b", 5))]
    main = n.HeatLink(name="main", from_node="a", to_node="b", availability=[0, 1])
    outcome = sequential(n.Case(units=boilers, loads=[n.HeatLoad(name="town", node="b", demand=3)], network=[main]))
    assert list(outcome.prices.heat["b"]) == approx([5, 1])


def test_a_limit_of_0_is_doubted_unless_the_line_is_out():
    (doubt,) = north_and_south(line("a", limit=[100, 0]), line("b")).doubts()
    assert doubt.startswith('line "a": limit: 0 in period 2')
    assert "availability" in doubt
    meant = line("a", limit=[100, 0], availability=[1, 0]), line("b", limit=0, limit_back=5), line("c")
    assert north_and_south(*meant).doubts() == []


def flows_by_angles(lines, injections):
    """In exact fractions, so that no spread of reactances matters. Bus 0 takes the rest, and has the angle 0."""
    size = len(injections)
    rows = [[Fraction(0)] * size + [Fraction(power)] for power in injections]
    for each in lines:
        a, b = map(int, each.ends)
        for near, far in ((a, b), (b, a)):
            rows[near][near] += 1 / Fraction(each.reactance)
            rows[near][far] -= 1 / Fraction(each.reactance)
    for pivot in range(1, size):
        rows[pivot] = [value / rows[pivot][pivot] for value in rows[pivot]]
        for other in set(range(1, size)) - {pivot}:
            rows[other] = [x - rows[other][pivot] * y for x, y in zip(rows[other], rows[pivot], strict=True)]
    angles = [0, *(row[-1] for row in rows[1:])]
    return {x.name: float((angles[int(x.from_bus)] - angles[int(x.to_bus)]) / Fraction(x.reactance)) for x in lines}


@given(st.integers(0, 10**6), st.sampled_from([1, 9, 18]))
@settings(max_examples=30)
def test_flows_are_those_of_the_lines_in_service_at_any_spread_of_reactances(seed, orders):
    random, lines = np.random.default_rng(seed), []
    for number, (a, b) in enumerate([*combinations(range(5), 2), (1, 0), (4, 3)]):
        # The chain from 0 to 4 stays, so that the grid holds together.
        availability = 1 if b == a + 1 else random.integers(0, 2, 3).tolist()
        reactance = random.uniform(0.1, 1) * 10.0 ** (orders * (random.choice([0, 0.5, 1]) - 0.5))
        lines.append(line(str(number), a, b, reactance=reactance, availability=availability))
    demands = random.integers(1, 100, 4).tolist()
    loads = [n.PowerLoad(name=str(bus), bus=bus, demand=demand) for bus, demand in enumerate(demands, 1)]
    plant = n.Generator(name="G", bus=0, power_max=999, marginal_cost=1)
    outcome = integrated(n.Case(periods=3, units=[plant], loads=loads, network=lines))
    assert outcome.certified
    for t in range(3):
        expected = flows_by_angles([x for x in lines if x.in_service(t)], [0, *(-demand for demand in demands)])
        assert outcome.flows.power.iloc[t].to_dict() == approx({x.name: 0 for x in lines} | expected, abs=1e-5)


@pytest.mark.parametrize("study", [dispatch, reserve])
@pytest.mark.parametrize(("other", "imported"), [(1, 50), (0, 0)])
def test_wind_errors_take_the_lines_that_are_left(study, other, imported):
    """The wind in the north errs by K = 3 times 2 MW, which the plant beside it answers if the line is full or out."""
    wind = n.Wind(name="W", bus="N", available=20, error_std=2)
    lines = line("a", limit=50, availability=[1, 0]), line("b", limit=50, availability=[1, other])
    case = north_and_south(*lines, units=[wind], assumptions=[n.Chance(epsilon=0.1)])
    case = case.replace(loads=[*case.loads, n.PowerLoad(name="village", bus="N", demand=30)])
    result = study(case)
    assert result.certified
    assert result.cost == approx(10 * 90 + 10 * (10 + imported) + 50 * (80 - imported), abs=0.01)


@pytest.mark.filterwarnings("ignore::network.MarketWarning")
@pytest.mark.parametrize("reactance", [0.1, 2e-9])
def test_a_failure_meets_the_grid_as_it_is_in_that_period(reactance):
    """If a fails while b is out, 80 MW move to the dear plant. While b is in, it takes them over for nothing."""
    lines = line("a", outage_rate=0.01, reactance=reactance), line("b", availability=[1, 0])
    result = secure(north_and_south(*lines), outages=True, gap=0)
    assert result.cost == approx(1600 + 1.5 * -math.expm1(-0.01) * 80 * (40 + 2 * 5))
    out_anyway = line("a", outage_rate=0.01, availability=0), line("b")
    assert secure(north_and_south(*out_anyway), outages=True, gap=0).cost == approx(800)


def test_the_failure_of_a_negligible_reactance_is_refused():
    with pytest.raises(n.CaseError, match='line "a": reactance: 1e-12 is too small beside'):
        secure(north_and_south(line("a", outage_rate=0.01, reactance=1e-12), line("b")), outages=True)
