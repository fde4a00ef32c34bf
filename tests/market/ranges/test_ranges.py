import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from market import SolverError, cost_range, sequential
from market.designs.clearing import Designs
from market.equilibrium.walk import Walk
from market.game.options import Options
from market.ranges import extremes, proof
from network import CaseError
from tests import oracle
from tests.fleets import random_fleet

pytestmark = pytest.mark.filterwarnings("ignore::network.MarketWarning")


def assert_valid(outcome):
    regrets = oracle.regrets(outcome.case, outcome.dispatch, outcome.prices, outcome.self_schedulers)
    assert outcome.certified
    assert max(regrets.values()) <= 1e-6 * max(1, outcome.cost)


@pytest.mark.parametrize(
    ("forecast", "design", "low", "high"),
    [
        ([20, 20], "sequential", 16_425.00, 18_322.50),
        ([20, 20], "self_scheduling", 14_722.85, 17_021.67),
        ([40, 20], "sequential", 16_980.61, 20_069.06),
        ([40, 20], "self_scheduling", 14_735.00, 16_051.41),
    ],
)
def test_the_two_hour_ranges_are_proven(two_hour, forecast, design, low, high):
    found = cost_range(two_hour.replace(price_forecast=forecast), design, range_time=120)
    assert (found.low, found.high) == pytest.approx((low, high), abs=0.005)
    assert found.proven
    assert found.big_m > 0
    assert_valid(found.cheapest)
    assert_valid(found.dearest)


def test_the_milp_finds_the_dearest_without_the_search(two_hour, monkeypatch):
    monkeypatch.setattr(Walk, "records", lambda *_: ())
    found = cost_range(two_hour.replace(price_forecast=[40, 20]), range_time=120)
    assert (found.high, found.proven) == (pytest.approx(20_069.06, abs=0.005), True)


def test_the_search_reaches_the_papers_tie_on_day_and_claims_no_proof(day, monkeypatch):
    monkeypatch.setattr(proof.Proof, "fits", lambda *_: False)
    found = cost_range(day, range_time=120)
    assert (found.low, found.high) == pytest.approx((138_802.59, 142_063.65), abs=0.005)
    assert (found.low_proven, found.high_proven, found.big_m) == (True, False, None)
    assert_valid(found.dearest)


def test_a_milp_that_runs_out_of_time_proves_nothing(two_hour, monkeypatch):
    monkeypatch.setattr(proof.Proof, "fits", lambda *_: True)
    assert not cost_range(two_hour, "self_scheduling", range_time=0).high_proven


def test_big_ms_that_cut_off_a_known_equilibrium_prove_nothing(two_hour, monkeypatch):
    monkeypatch.setattr(proof, "_MARGIN", 1e-5)
    found = cost_range(two_hour.replace(price_forecast=[40, 20]), range_time=120)
    assert (found.high, found.high_proven) == (pytest.approx(20_069.06, abs=0.005), False)


def test_a_point_that_is_no_equilibrium_never_widens_a_range(two_hour):
    designs = Designs(two_hour, Options())
    cleared = designs.clear("sequential")
    wrong = designs.game("sequential", forecast=[500, -500])
    dearer = extremes.best_response(wrong, "heat_operator", wrong.origin())
    dearer = extremes.best_response(wrong, "power_operator", dearer)
    assert cleared.game.total_cost(dearer.x) > cleared.outcome.cost
    assert extremes._best(cleared, extremes.DEAREST, [dearer], Options()) is cleared


@given(st.integers(0, 10**6))
@settings(max_examples=6)
def test_a_quick_dearer_tie_lies_within_the_range(seed):
    case = random_fleet(seed, 4, 2)
    found = cost_range(case, range_time=120)
    quick = extremes.dearer_tie(Designs(case, Options()).clear("sequential"), Options())
    assert found.low == pytest.approx(oracle.sequential_cost(case), rel=1e-7)
    assert found.low <= (quick or found.low) <= found.high * (1 + 1e-7)
    assert_valid(found.dearest)


def test_binary_ties_are_certified_as_binary_and_not_proven(two_hour):
    case = two_hour.replace(price_forecast=[40, 20])
    found = cost_range(case, commitment="binary", range_time=120)
    assert found.low == sequential(case, commitment="binary").cost < found.high
    assert not found.proven
    regrets = oracle.regrets(case, found.dearest.dispatch, found.dearest.prices, binary=True)
    assert max(regrets.values()) < 1e-3


def test_the_integrated_cost_has_no_range(two_hour):
    found = cost_range(two_hour, "integrated")
    assert (found.low, found.high, found.proven) == (pytest.approx(14_696.17, abs=0.005), found.low, True)


def test_bad_requests(two_hour):
    with pytest.raises(CaseError, match="range_time"):
        cost_range(two_hour, range_time=-1)
    with pytest.raises(CaseError, match='did you mean "sequential"'):
        cost_range(two_hour, "sequental")
    with pytest.raises(SolverError, match="NOT CERTIFIED"):
        cost_range(random_fleet(0), "self_scheduling", time_limit=0)
