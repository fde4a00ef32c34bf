import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from market import Prices, certify, self_scheduling
from network import CHP, Case, CaseError, Generator, PowerLoad
from tests import oracle
from tests.fleets import degenerate_fleet, random_fleet


def plant_against(marginal_cost):
    """A plant of 50 MW at 20 a MWh, and a generator that sets the price."""
    plant = CHP(
        name="plant",
        heat_max=0,
        fuel_max=100,
        fuel_per_power=2,
        fuel_per_heat=1,
        min_power_per_heat=1,
        fuel_price=10,
        self_scheduling=True,
    )
    generator = Generator(name="G", power_max=200, marginal_cost=marginal_cost)
    return Case(units=[plant, generator], loads=[PowerLoad(name="town", demand=100)], price_forecast=0)


@pytest.mark.parametrize(
    ("price", "error", "cost", "profit"),
    [(30, 0, 2500, 500), (30, -0.3, 2500, 500), (30, -0.5, 3000, 0), (15, 0, 1500, 0), (15, 0.5, 1750, -250)],
)
def test_a_plant_acts_on_what_it_sees_and_is_paid_the_real_price(price, error, cost, profit):
    outcome = self_scheduling(plant_against(price), price_error=error)
    assert outcome.certified
    assert (outcome.cost, outcome.profit["plant"]) == pytest.approx((cost, profit))
    assert outcome.prices.power.iloc[0, 0] == pytest.approx(price)


def test_it_is_certified_only_against_the_prices_seen():
    case = plant_against(15)
    outcome = self_scheduling(case, price_error=0.5)
    assert certify(case, outcome.dispatch, outcome.prices, price_error=0.5).certified
    assert certify(case, outcome.dispatch, outcome.prices).regret["plant"] == pytest.approx(250)


def test_both_methods_take_the_error():
    assert self_scheduling(plant_against(15), price_error=0.5, method="kkt-milp").cost == pytest.approx(1750)


@pytest.mark.filterwarnings("ignore::network.MarketWarning")
@given(st.integers(0, 10**6), st.sampled_from([0.05, 0.4, 1.5]))
@settings(max_examples=15)
def test_nobody_regrets_at_the_prices_seen(seed, level):
    case = random_fleet(seed, 5, 8) if seed % 2 else degenerate_fleet(seed)
    error = np.random.default_rng(seed).normal(0, level, case.periods)
    outcome = self_scheduling(case, price_error=error)
    seen = Prices(outcome.prices.power.mul(1 + error, axis=0), outcome.prices.heat)
    assert outcome.certified
    regrets = oracle.regrets(outcome.case, outcome.dispatch, seen, outcome.self_schedulers)
    assert max(regrets.values()) <= 1e-6 * max(1, abs(outcome.cost))


def test_an_error_of_the_wrong_length(two_hour):
    with pytest.raises(CaseError, match=r"price_error: .*3 values"):
        self_scheduling(two_hour, price_error=[0, 0, 0])
