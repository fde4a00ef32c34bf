"""What must hold for any fleet."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from market import integrated, self_scheduling, sequential
from network.units import Coupling
from scenarios import compare
from tests import oracle
from tests.fleets import degenerate_fleet, random_fleet

pytestmark = pytest.mark.filterwarnings("ignore::network.MarketWarning")

seeds = st.integers(0, 10**6)
small_fleets = seeds.map(degenerate_fleet) | st.builds(random_fleet, seeds, st.integers(4, 7), st.integers(2, 8))
commitments = st.sampled_from(["relaxed", "binary"])


def same(cost):
    return pytest.approx(cost, rel=1e-7, abs=1e-5)


@pytest.mark.parametrize(("seed", "size"), [(0, 4), (1, 6), (2, 9), (3, 12), (5, 15), (6, 20)])
def test_day_long_fleets_are_certified_and_a_second_model_agrees(seed, size):
    case = random_fleet(seed, size)
    result = compare(case)
    assert result.certified
    assert result["integrated"].cost == same(oracle.integrated_cost(case))
    outcome = result["self_scheduling"]
    regrets = oracle.regrets(case, outcome.dispatch, outcome.prices, outcome.self_schedulers)
    assert max(regrets.values()) <= 1e-7 * outcome.cost


@given(small_fleets, commitments)
def test_all_are_certified_none_beats_integrated_and_money_balances(case, commitment):
    result = compare(case, commitment=commitment)
    assert result.certified
    best = result["integrated"]
    assert best.cost == same(oracle.integrated_cost(case, commitment == "binary"))
    for outcome in result.designs.values():
        assert outcome.cost >= best.cost - best.certificate.tolerance
        assert outcome.payment.sum() == same(outcome.cost + outcome.profit.sum())
        for carrier in ("power", "heat"):
            net = outcome.shortage[carrier]["system"] - outcome.surplus[carrier]["system"]
            assert list(outcome.dispatch[carrier].sum(axis=1) + net) == same(case.demand(carrier))


@given(small_fleets)
def test_sequential_is_the_heat_operators_cheapest_tie(case):
    outcome = sequential(case)
    assert outcome.cost == pytest.approx(oracle.sequential_cost(outcome.case), rel=1e-6, abs=1e-3)


@given(small_fleets)
def test_all_self_scheduling_equals_integrated_and_none_equals_sequential(case):
    everyone = [unit.name for unit in case.units if isinstance(unit, Coupling)]
    assert self_scheduling(case, everyone).cost == same(integrated(case).cost)
    assert self_scheduling(case, []).cost == same(sequential(case).cost)


@given(small_fleets, st.randoms(use_true_random=False))
def test_any_subset_may_self_schedule_and_none_of_it_loses_money_from_a_cold_start(case, random):
    chosen = [unit for unit in case.units if isinstance(unit, Coupling) and random.random() < 0.5]
    outcome = self_scheduling(case, [unit.name for unit in chosen])
    assert outcome.certified
    for unit in chosen:
        if not getattr(unit, "initial_power", None):
            assert outcome.profit[unit.name] >= -outcome.certificate.tolerance


@given(small_fleets, commitments, st.randoms(use_true_random=False))
@settings(max_examples=25)
def test_order_and_names_of_units_do_not_matter(case, commitment, random):
    shuffled = random.sample(case.units, len(case.units))
    other = case.replace(units=[unit.replace(name=f"plant {n}") for n, unit in enumerate(shuffled)])
    for design in (integrated, sequential):
        assert design(other, commitment=commitment).cost == same(design(case, commitment=commitment).cost)


@pytest.mark.parametrize(("energy", "money"), [(1000, 1), (0.001, 1), (1, 1000), (1, 0.001), (1000, 0.001)])
def test_the_size_of_the_figures_does_not_matter(energy, money):
    factors = dict.fromkeys(["marginal_cost", "fuel_price", "price_forecast", "shortage_price"], money)
    sizes = ["heat_max", "fuel_max", "fuel_min", "power_max", "power_min", "ramp", "initial_power"]
    factors |= dict.fromkeys([*sizes, "available", "demand"], energy) | {"startup_cost": energy * money}

    def scaled(record):
        return {key: np.multiply(value, factors[key]) for key, value in record if key in factors and value is not None}

    case = random_fleet(32, 6)
    units, loads = ([entry.replace(**scaled(entry)) for entry in entries] for entries in (case.units, case.loads))
    result = compare(case.replace(**scaled(case), units=units, loads=loads))
    assert result.certified
    assert result["sequential"].cost == pytest.approx(energy * money * sequential(case).cost, rel=1e-7)
