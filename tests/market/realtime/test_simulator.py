"""The real-time simulator, against hand calculations and loops that share no code with it."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import linprog
from scipy.stats import genlogistic

import network as n
from market import integrated
from market.designs.clearing import Designs
from market.game.options import Options
from market.programs.program import Program
from market.realtime.balancing import market_orders
from market.realtime.bunching import solve_each
from market.realtime.days import Days, unseen_days
from market.realtime.orders import Orders
from market.realtime.period import Operator
from market.realtime.promises import tank_promises
from market.realtime.simulator import simulate
from network.simulation import run_pipes
from scenarios import load_case
from tests.faults import fault
from tests.market.security.test_security import triangle
from tests.systems import random_system

approx = pytest.approx


def orders_of(case, **options):
    cleared = Designs(case, Options(commitment="binary")).clear("integrated")
    return Orders(cleared.game, cleared.point, **options)


@settings(max_examples=15)
@given(st.integers(0, 10_000))
def test_days_that_share_a_basis_get_their_own_optimum(seed):
    random = np.random.default_rng(seed)
    matrix, cost = np.hstack([random.integers(-2, 3, (3, 5)), np.eye(3), -np.eye(3)]), random.integers(-3, 4, 11) + 0.0
    cost[5:] = 10
    # Some variables are fixed on some days and not on others.
    most = np.vstack([random.integers(0, 3, (5, 30)), np.full((6, 30), np.inf)])
    sides = random.normal(0, 1, (3, 30))
    program = Program(cost, sparse.csr_array(matrix), np.zeros(3), np.zeros(3), np.zeros(11), np.ones(11))
    x = solve_each(program, np.vstack([np.zeros((11, 30)), sides]), np.vstack([most, sides]))
    best = [
        linprog(cost, A_eq=matrix, b_eq=sides[:, k], bounds=[(0, top) for top in most[:, k]]).fun for k in range(30)
    ]
    assert cost @ x == approx(best, abs=1e-7)
    assert matrix @ x == approx(sides, abs=1e-7)


def test_a_battery_runs_empty_as_a_plain_loop_says():
    case = fault("battery-reserve")
    days = unseen_days(case)
    found = simulate(orders_of(case, follows=True, policy=_battery_takes_all(case)), days)
    for day, wind in enumerate(days.wind[:40]):
        level = 5.0
        for t, power in enumerate(wind):
            given = min(max(20 - power, -5, level - 10), 5, level)
            level -= given
            assert found.levels["B"][day, t] == approx(level, abs=1e-6)
            assert found.shortage[day, t] == approx(max(0, 20 - power - given), abs=1e-6)
    assert (found.levels["B"].min(axis=1) < 1e-6).mean() > 0.4


def _battery_takes_all(case):
    own = Designs(case, Options()).game("integrated")
    policy = np.zeros((len(own.variables), 24))
    policy[own.delivered["B"]["power"]], policy[own.delivered["W"]["power"]] = -np.eye(24), np.eye(24)
    return policy


def test_a_ramp_starts_from_the_real_power_and_nothing_is_foreseen():
    units = [
        n.Generator(name="G", power_max=100, marginal_cost=10, ramp=5, must_run=True),
        n.Wind(name="W", available=[30, 30, 30]),
    ]
    case = n.Case(shortage_price=1000, units=units, loads=[n.PowerLoad(name="town", demand=80)])
    found = simulate(orders_of(case), Days(np.array([[30.0, 18, 18]])))
    # With foresight it would have spilt wind to ramp early, and shed nothing.
    assert found.shortage[0] == approx([0, 7, 2])
    assert found.cost[0] == approx(10 * (50 + 55 + 60) + 1000 * 9)


@pytest.mark.filterwarnings("ignore::network.MarketWarning")
@settings(max_examples=10)
@given(st.integers(0, 10_000))
def test_the_forecast_changes_nothing_and_later_wind_changes_nothing_earlier(seed):
    case = random_system(seed, 4)
    outcome = integrated(case, commitment="binary")
    orders = market_orders(outcome, case)
    wind = unseen_days(case).wind[:2]
    wind[1, 3::4] *= 0.5
    found = simulate(orders, Days(wind))
    assert found.cost[0] == approx(outcome.cost, rel=1e-6, abs=1e-4)
    assert found.shortage[1, :3] == approx(found.shortage[0, :3], abs=1e-6)
    assert found.breach.max() < 1e-6


def test_an_outage_lasts_one_period():
    case = triangle()
    outages = {1: (case.unit("A"), 0), 2: (case.every(n.Line)[1], 0), 3: (case.every(n.Line)[3], 1)}
    found = simulate(orders_of(case), Days(np.tile([30.0, 20], (4, 1)), outages=outages))
    # A makes 55 and 65 MW. B stands in for it; without line 13 only 60 MW leave bus 1, and 70 MW leave bus 2.
    extra = [0, 55 * (30 - 10), -25 * 10 + 10 * 30 + 15 * 50, 5 * (1000 - 10)]
    assert found.cost - found.cost[0] == approx(extra)
    assert found.shortage[3] == approx([0, 5])


def test_the_water_carries_what_the_tanks_could_not_take():
    case = load_case("four-node").assuming(n.Balancing, days=2)
    case = case.replace_entry(case.pipework.shared, initial_supply=95, initial_return=50)
    orders, days = orders_of(case, follows=True), unseen_days(case).with_heat_errors(case)
    x, game = Operator(orders).operate(days)[0][:, 0], orders.game
    added = {node: x[at.shortage] - x[at.surplus] for (carrier, node), at in game.balances.items() if carrier == "heat"}
    added["1"] += x[game.delivered["CHP"]["heat"]]
    for load in case.every(n.HeatLoad):
        added[load.node] += x[game.delivered[load.tank]["heat"]] - load.demand - days.heat_errors[load.name][0]
    returns = game.networks["heat"]["return"]
    assert run_pipes(case.pipework, added, {}).temperatures["return"]["1"] == approx(x[returns["1"]], abs=1e-5)
    assert np.abs(x - orders.schedule.x)[returns["1"]].max() > 0.1


def test_tanks_that_hold_for_one_hour_fail_far_more_often_in_time_order():
    case = load_case("four-node")
    orders, random = orders_of(case), np.random.default_rng(1)
    promise = tank_promises(orders, unseen_days(case))[0]
    planned = orders.schedule.x[orders.game.delivered["North tank"]["heat"]]
    level, failures = np.full(4000, 3.75), []
    for output, forecast in zip(planned, case.every(n.HeatLoad)[0].demand, strict=True):
        shapes = [(76.081, 0.354, 0.533), (66.364, 0.623, 0.635), (34.211, 1.063, 0.752)]
        alpha, beta, gamma = shapes[math.floor(forecast / 3) - 5]
        wanted = output + 30 * genlogistic.rvs(beta, gamma, 1 / alpha, 4000, random_state=random) - forecast
        given = np.clip(wanted, np.maximum(-5.25, level - 7.5), np.minimum(5.25, level))
        level -= given
        failures.append(np.mean(np.abs(given - wanted) > 1e-3))
    assert failures[0] <= 0.1 + 0.02
    assert (promise.promised, promise.kept) == (approx(10), False)
    assert promise.happened == approx(100 * np.mean(failures), abs=3)
    assert 38 < promise.happened < 50
