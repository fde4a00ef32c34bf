"""Secure dispatch, against hand calculations and brute force."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import network as n
from market.designs.clearing import Designs
from market.game.options import Options
from market.security.bands import band_cost, weather_of
from market.security.design import first_stage
from market.security.outages import Probabilities
from market.security.redispatch import Redispatch
from scenarios import secure
from tests.systems import changed

approx = pytest.approx
# Twenty samples and eight days are too few for a promise of cost.
pytestmark = pytest.mark.filterwarnings("ignore:a promise fails. expected cost")


def triangle(periods=2):
    """Three buses in a loop, and a village at the end of one line."""
    plant = {"must_run": True, "outage_rate": 0.01, "reserve_cost": 2}
    units = [
        n.Generator(name="A", bus=1, power_max=80, marginal_cost=10, **plant),
        n.Generator(name="B", bus=2, power_max=90, marginal_cost=30, **plant),
        n.Generator(name="C", bus=3, power_max=40, marginal_cost=50, **plant),
        n.Wind(name="W", bus=1, available=[30, 20][:periods], error_std=6),
    ]
    ends = [(1, 2, 60), (1, 3, 60), (2, 3, 70), (3, 4, 50)]
    lines = [
        n.Line(name=f"{a}{b}", from_bus=a, to_bus=b, reactance=1, limit=most, outage_rate=0.005) for a, b, most in ends
    ]
    loads = [n.PowerLoad(name="town", bus=3, demand=80), n.PowerLoad(name="village", bus=4, demand=5)]
    return n.Case(
        periods=periods, shortage_price=1000, units=units, loads=loads, network=lines, assumptions=[n.Balancing(days=8)]
    )


@settings(max_examples=15)
@given(st.integers(0, 10_000), st.integers(0, 3), st.integers(0, 2))
def test_the_worst_expectation_is_that_of_the_worst_corner(seed, period_budget, budget):
    random = np.random.default_rng(seed)
    units = [
        n.Generator(name="G", power_max=1, marginal_cost=1, outage_rate=rate) for rate in random.uniform(0, 0.1, 3)
    ]
    costs, nominal = random.normal(5, 10, (3, 2)), np.array([[1 - math.exp(-unit.outage_rate)] for unit in units])
    moves = (np.reshape(move, (3, 2)) for move in itertools.product((-1, 0, 1), repeat=6))
    corners = [
        v for v in moves if np.abs(v).sum(axis=0).max() <= period_budget and np.abs(v).sum(axis=1).max() <= budget
    ]
    worst = Probabilities(units, n.Security(period_budget=period_budget, budget=budget), 2).worst(costs.ravel())
    assert worst @ costs.ravel() == approx(max((nominal * (1 + 0.5 * v) * costs).sum() for v in corners))


@pytest.mark.parametrize(("reserve_cost", "held"), [(2, 50), (20, 0)])
def test_reserve_is_held_if_it_is_cheaper_than_the_worst_expected_shedding(reserve_cost, held):
    units = [
        n.Generator(name="A", power_max=60, marginal_cost=10, outage_rate=0.01),
        n.Generator(name="B", power_max=60, marginal_cost=40, reserve_cost=reserve_cost),
    ]
    case = n.Case(shortage_price=1000, units=units, loads=[n.PowerLoad(name="town", demand=50)])
    result, worst = secure(case, outages=True, gap=0), 1.5 * (1 - math.exp(-0.01))
    assert result.reserve_up["B"].item() == approx(held)
    repair = (40 + 5 - 10) if held else (1000 - 10)
    assert result.cost == approx(500 + reserve_cost * held + worst * 50 * repair)
    assert result.replay["expected_cost"].item() == approx(500 + reserve_cost * held + worst / 1.5 * 50 * repair)


def test_both_ends_of_every_band_are_feasible_in_every_outage():
    case = triangle()
    result = secure(case, outages=True, dne=True, gap=1e-6)
    assert (result.band_upper - result.band_lower).to_numpy().min() > 5
    lines, names = case.every(n.Line), ["A", "B", "C"]
    for t, failed in itertools.product((1, 2), [None, *names, *(line.name for line in lines)]):
        # By hand, for both ends at once: each has three outputs and four angles, and they share two sheddings.
        incidence = np.array(
            [[(k.from_bus == str(b)) - (k.to_bus == str(b)) for b in range(1, 5)] for k in lines if k.name != failed]
        )
        one = np.hstack([np.eye(4)[:, :3], -incidence.T @ incidence])
        balance = np.hstack([np.kron(np.eye(2), one), np.tile(np.eye(4)[:, 2:], (2, 1))])
        wanted = [[-band["W"][t], 0, 80, 5] for band in (result.band_lower, result.band_upper)]
        flows = np.hstack(
            [
                np.kron(np.eye(2), np.hstack([np.zeros((len(incidence), 3)), incidence])),
                np.zeros((2 * len(incidence), 2)),
            ]
        )
        limits = np.tile([line.limit for line in lines if line.name != failed], 4) + 1e-5
        power, up, down = (table.loc[t] for table in (result.power, result.reserve_up, result.reserve_down))
        room = [(0, 0) if u == failed else (max(0, power[u] - down[u]) - 1e-5, power[u] + up[u] + 1e-5) for u in names]
        bounds = [*room, *[(None, None)] * 4] * 2 + [(0, 80 if failed else 0), (0, 5 if failed else 0)]
        found = linprog(np.zeros(16), np.vstack([flows, -flows]), limits, balance, np.ravel(wanted), bounds)
        assert found.success, (t, failed)


@pytest.mark.parametrize(
    ("key", "values"), [("budget", [0, 0.5, 2]), ("period_budget", [0, 1, 7]), ("radius", [0, 0.1, 1])]
)
def test_cost_rises_with_each_budget_and_the_radius(key, values):
    costs = [secure(triangle().assuming(n.Security, **{key: v}), outages=True, dne=True, gap=1e-7).cost for v in values]
    assert costs[0] + 0.01 < costs[1] < costs[2] - 0.01


def test_an_islanded_load_is_shed_at_its_price():
    case = changed(changed(triangle(1), n.Generator, outage_rate=0), n.Line, outage_rate=0)
    result = secure(changed(case, n.Line, "34", outage_rate=0.005), outages=True, gap=1e-7)
    assert result.certified
    # 5 MW at 1,000, less the fuel that is saved, and with redispatch.
    assert result.outages["mean_cost"].item() == approx(5 * 1000, rel=0.03)
    assert result.replay["unserved"].item() >= 5 * (1 - math.exp(-0.005)) - 1e-9


def test_a_farm_that_an_outage_cuts_off_keeps_its_band():
    case = triangle(1).replace_unit("W", bus=4)
    assert secure(case, outages=True, dne=True).band_upper["W"].item() > 25


def test_the_worst_errors_in_the_ball_equal_a_transport_problem():
    case = triangle(1).assuming(n.Security, radius=0.8, samples=4)
    first = first_stage(Designs(case, Options()).game("integrated"))
    weather, z = weather_of(first), np.zeros(first.size)
    z[[*first.wind, *first.ends["lower"], *first.ends["upper"]]] = 30, 22, 35
    grid = np.union1d(np.linspace(weather.least.item(), weather.most.item(), 50), weather.samples)
    # The price at the farm is 10, and redispatch costs 5.
    loss = np.where(
        grid < 30, 15 * (30 - np.maximum(grid, 22)) + 1000 * np.maximum(22 - grid, 0), -5 * (np.minimum(grid, 35) - 30)
    )
    moved = np.abs(weather.samples - grid).ravel()
    best = linprog(-np.tile(loss, 4), [moved], [0.8], np.kron(np.eye(4), np.ones(len(grid))), [0.25] * 4)
    assert Redispatch(band_cost(first, weather, 0.8), 0).cost(z).values.item() == approx(-best.fun)


def test_the_variants_on_the_same_days():
    replay = secure(triangle().assuming(n.Balancing, days=60), variants=True).replay
    assert replay["load_served"]["neither"] < replay["load_served"]["outages"]
    assert replay["renewable_use"]["outages"] < replay["renewable_use"]["outages and bands"]
    assert replay["reserves"].is_monotonic_increasing


def test_a_plant_is_started_for_security_and_stays_its_minimum_time():
    units = [
        n.Generator(name="A", power_max=60, marginal_cost=10, outage_rate=0.02),
        n.Generator(name="B", power_max=60, power_min=5, marginal_cost=40, min_up=2, initial_on=False),
    ]
    case = n.Case(shortage_price=1000, units=units, loads=[n.PowerLoad(name="town", demand=[50, 5, 0])])
    assert list(secure(case).on["B"]) == [0, 0, 0]
    assert list(secure(case, outages=True).on["B"]) == [1, 1, 0]
