from itertools import pairwise

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyomo.mpec import Complementarity
from scipy import sparse

from market import SolverError, best_responses, self_scheduling
from market.designs.clearing import Designs
from market.equilibrium import big_m, iterative, kkt
from market.equilibrium.exchange import Exchange
from market.equilibrium.factors import MOST_UPDATES, Factors
from market.equilibrium.pivoting import pivot
from market.game.certificate import check
from market.game.inequalities import Inequalities
from market.game.options import Options
from market.programs.compiler import constraints_of
from market.programs.solver import Deadline
from network import CaseError, MarketWarning
from tests.fleets import degenerate_fleet, random_fleet

quietly = pytest.mark.filterwarnings("ignore::network.MarketWarning")
STALLS = random_fleet(11)


def game_of(case):
    return Designs(case, Options()).game("self_scheduling")


@pytest.fixture
def early_pivoting(monkeypatch):
    monkeypatch.setattr(iterative, "rounds_before_pivoting", lambda _: 8)


def test_the_trace_keeps_each_rounds_gap_prices_and_schedules(early_pivoting):
    outcome = self_scheduling(STALLS)
    rounds, steps = outcome.trace.rounds, list(outcome.trace.summary["step"])
    assert outcome.certified
    assert steps[0] == "exchange"
    assert {"damped exchange", "pivoting", "cheapest tie"} <= set(steps)
    assert rounds[0].gap > 1 > 1e-3 > rounds[-1].gap
    assert rounds[0].prices.power.shape == (24, 1)
    assert list(rounds[0].dispatch.heat.sum(axis=1)) == pytest.approx(STALLS.demand("heat"))
    assert rounds[-1].cost == pytest.approx(outcome.cost)
    for before, after in pairwise(rounds):
        assert after.step != "exchange" or after.gap <= before.gap + 1e-6
        assert after.step != "cheapest tie" or after.cost < before.cost


@given(st.integers(0, 10**6), st.booleans())
def test_pivoting_alone_reaches_an_equilibrium(seed, degenerate):
    case = degenerate_fleet(seed).replace(price_forecast=20) if degenerate else random_fleet(seed, 5, 8)
    game = game_of(case)
    step = Exchange(game).respond(pivot(game, Deadline(60)), "pivoting")
    assert check(game, step.point).objections() == []


@quietly
def test_pivoting_scales_to_a_week(monkeypatch):
    monkeypatch.setattr(iterative, "rounds_before_pivoting", lambda _: 1)
    outcome = self_scheduling(random_fleet(1, 6, 168))
    assert "pivoting" in list(outcome.trace.summary["step"])
    assert outcome.certified


@quietly
@pytest.mark.parametrize("seed", [0, 1])
def test_exchange_closes_a_week_without_pivoting(seed):
    outcome = self_scheduling(random_fleet(seed, 10, 168))
    steps = set(outcome.trace.summary["step"])
    assert outcome.certified
    assert {"averaged exchange", "drift"} <= steps
    assert "pivoting" not in steps


def test_updated_factors_solve_like_a_dense_inverse():
    random = np.random.default_rng(0)
    matrix = np.eye(30) * 10 + random.normal(size=(30, 30))
    factors, inverse = Factors(sparse.csr_array(matrix)), np.linalg.inv(matrix)
    for _ in range(MOST_UPDATES):
        u, v = random.normal(size=30) / 10, random.normal(size=30) * (random.random(30) < 0.2)
        factors.update(u, v)
        inverse = (np.eye(30) - np.outer(u, v)) @ inverse
    assert factors.solve(np.arange(30.0)) == pytest.approx(inverse @ np.arange(30.0))


def test_a_search_that_is_cut_short_is_not_called_an_equilibrium():
    with pytest.warns(MarketWarning) as caught:
        outcome = self_scheduling(STALLS, time_limit=0)
    assert not outcome.certified
    assert "NOT CERTIFIED" in repr(outcome)
    assert "would gain" in str(caught[0].message)
    assert outcome.notes == ("the time limit of 0 s ended the search",)


@quietly
def test_failed_pivoting_leaves_the_round_with_the_least_gap(monkeypatch, early_pivoting):
    def ray(*_):
        raise SolverError("the pivoting ended on a ray")

    monkeypatch.setattr(iterative, "pivot", ray)
    outcome = self_scheduling(STALLS)
    rounds = outcome.trace.summary
    assert not outcome.certified
    assert outcome.cost == pytest.approx(rounds.loc[rounds["gap"].idxmin(), "cost"])
    assert "the pivoting ended on a ray" in outcome.warnings


@quietly
@pytest.mark.parametrize("name", ["two_hour", "day"])
def test_plain_best_responses_cycle_with_period_two(name, request):
    outcome = best_responses(request.getfixturevalue(name))
    assert not outcome.certified
    assert outcome.trace.cycle_length == 2
    earlier, between, again = (item.dispatch.heat for item in outcome.trace.rounds[-3:])
    assert np.allclose(earlier, again)
    assert not np.allclose(earlier, between)


@quietly
def test_best_responses_stop_when_settled_or_out_of_rounds(two_hour):
    settled = best_responses(two_hour, [])
    assert (settled.certified, len(settled.trace.rounds), settled.trace.cycle_length) == (True, 1, None)
    assert best_responses(two_hour, rounds=1).notes == ("best responses did not settle in 1 rounds",)


@pytest.mark.parametrize(
    ("changes", "commitment", "cost"),
    [({}, "relaxed", 14_722.85), ({"price_forecast": [40, 20]}, "relaxed", 14_735.00), ({}, "binary", 15_270.00)],
)
def test_the_kkt_milp_solves_two_hour_cold(two_hour, monkeypatch, changes, commitment, cost):
    monkeypatch.delattr(kkt, "iterate")
    outcome = self_scheduling(two_hour.replace(**changes), method="kkt-milp", commitment=commitment)
    assert outcome.certified
    assert outcome.cost == pytest.approx(cost, abs=0.005)
    assert list(outcome.trace.summary["step"]) == ["kkt-milp"]


def test_the_kkt_milp_solves_day_from_the_iterative_start(day):
    outcome = self_scheduling(day, method="kkt-milp")
    assert outcome.certified
    assert outcome.cost == pytest.approx(132_694.36, abs=0.005)
    assert list(outcome.trace.summary["step"]) == ["exchange", "kkt-milp"]


@quietly
@given(st.integers(0, 10**6))
@settings(max_examples=6)
def test_the_cold_milp_is_certified_and_never_dearer_than_the_iterative_method(seed):
    case = random_fleet(seed, 4, 2)
    cold = self_scheduling(case, method="kkt-milp", start="cold")
    assert cold.certified
    assert cold.cost <= self_scheduling(case).cost + cold.certificate.tolerance


def test_big_ms_that_are_too_small_are_widened(two_hour):
    game = game_of(two_hour)
    search = kkt.solve_kkt(game, Deadline(60), "cold", money_bound=100)
    assert game.total_cost(search.point.x) == pytest.approx(14_722.85, abs=0.005)
    assert "too small" in kkt.solve_kkt(game, Deadline(60), "cold", money_bound=1e-6).notes[0]


def test_a_multiplier_at_its_bound_is_noticed(two_hour):
    game = game_of(two_hour)
    system, x = Inequalities.of(game), iterative.iterate(game, Deadline(60)).point.x
    # The multiplier that holds surplus at zero in hour 2 is the shortage price plus the power price.
    assert kkt.bound_binds(game, system, x, np.full(len(system.limit), 3000 + 38.34))
    assert not kkt.bound_binds(game, system, x, np.full(len(system.limit), 1e5))


@quietly
def test_a_milp_out_of_time_gives_an_uncertified_point(two_hour):
    outcome = self_scheduling(two_hour, method="kkt-milp", time_limit=0)
    assert not outcome.certified
    assert "the KKT MILP gave no equilibrium" in outcome.notes[0]


def test_complementarity_is_stated_with_mpec_and_never_dropped(two_hour):
    game = game_of(two_hour)
    system = Inequalities.of(game)
    model = big_m.kkt_conditions(game, system, np.ones(len(system.limit)))
    assert model.complementarity.ctype is Complementarity
    assert len(model.stationarity) == len(list(model.x.values())) == len(game.variables)
    with pytest.raises(TypeError, match="never linearised"):
        constraints_of(model)
    assert not list(model.component_objects(pyo.Objective))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "kkt"}, "method.*choose from iterative, kkt-milp"),
        ({"commitment": "Binary"}, 'commitment.*did you mean "binary"'),
        ({"time_limit": float("nan")}, "time_limit"),
        ({"units": ["G1"]}, 'generator "G1" cannot self-schedule'),
    ],
)
def test_bad_options_are_refused(two_hour, options, message):
    with pytest.raises(CaseError, match=message):
        self_scheduling(two_hour, **options)
