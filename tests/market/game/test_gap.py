"""Binary commitment to a gap, and the certificate's use of duality."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import network as n
from market import certify, integrated, sequential
from market.designs.clearing import Designs
from market.game.certificate import check
from market.game.commitment import commit_after_leader
from market.game.game import Point
from market.game.options import Options
from market.programs.solver import Deadline, solve
from tests.country import country
from tests.fleets import random_fleet

pytestmark = pytest.mark.filterwarnings("ignore::network.MarketWarning")


@given(st.integers(0, 10**6))
@settings(max_examples=15)
def test_no_duals_can_hide_a_gain(seed):
    game, random = Designs(random_fleet(seed, 4, 3), Options()).game("integrated"), np.random.default_rng(seed)
    program = game.program
    best, other = solve(program), solve(program.with_cost(program.cost * random.uniform(0, 2, len(program.cost)))).x
    gain = program.cost @ (other - best.x)
    for duals in (best.duals, random.normal(0, 30, len(best.duals)), 0 * best.duals):
        assert sum(part.sum() for part in program.slack_values(other, duals)) >= gain - 1e-6
        assert check(game, Point(other, duals)).regret["integrated_operator"] == pytest.approx(gain, abs=1e-3)


@pytest.mark.parametrize("design", [integrated, sequential])
def test_an_outcome_at_a_gap_is_within_it(design):
    case = country(2, generators=8).window(0, 8)
    outcome = design(case, commitment="binary", gap=0.01)
    # The audit solves each operator's MILP to the end.
    exact = certify(case, outcome.dispatch, outcome.prices, design=outcome.design, commitment="binary")
    assert outcome.certified
    assert 0 < outcome.gap <= 0.01
    assert "to a gap of" in repr(outcome)
    for agent, gain in exact.regret.items():
        assert gain <= outcome.regret[agent] + 1e-3


def test_a_gap_does_not_excuse_more_than_itself():
    units = [
        n.Generator(name=name, power_max=10, marginal_cost=10, no_load_cost=idle)
        for name, idle in (("A", 0.5), ("B", 2))
    ]
    case = n.Case(units=units, loads=[n.PowerLoad(name="L", demand=5)])
    dear = integrated(case.replace_unit("A", availability=0), commitment="binary")
    audit = partial(certify, case, dear.dispatch, dear.prices, design="integrated", commitment="binary")
    # B costs 52 where A would cost 50.5, which is 2.9 % less.
    assert [audit(gap=gap).certified for gap in (0.0, 0.028, 0.03)] == [False, False, True]


def test_the_default_gap_goes_by_size(day):
    assert [Options().gap_for(size) for size in (1_000, 1_001)] == [0, 0.001]
    assert Options(gap=0).gap_for(10**6) == 0
    assert sequential(day, commitment="binary").certificate.allowance == {}
    for bad in (-0.1, 1, float("nan"), "0.1"):
        with pytest.raises(n.CaseError, match="gap: must be a share"):
            integrated(day, gap=bad)


def test_a_rounding_error_of_the_heat_operator_is_no_infeasibility(two_hour):
    cleared = Designs(two_hour, Options(commitment="binary")).clear("sequential")
    game = cleared.game
    nudged = cleared.point.x.copy()
    nudged[game.unit_columns("heat")] += 5e-8
    x = commit_after_leader(game, nudged[game.agents["heat_operator"].columns], Deadline(60))
    assert game.total_cost(x) == pytest.approx(17_123.11, abs=0.01)
