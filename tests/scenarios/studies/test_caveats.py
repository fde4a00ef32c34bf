"""An answer claims no more than its gap, its span and its rounding allow."""

from dataclasses import replace

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import network as n
from market import sequential
from market.offering import design
from market.results.excess import ExcessCost
from scenarios import compare, roll
from scenarios.report.checks import excess_sentence, gap_sentence
from scenarios.report.study import describe

pytestmark = [pytest.mark.filterwarnings("ignore::network.MarketWarning"), pytest.mark.usefixtures("no_pictures")]


def town(power, heat, forecast, step_hours, generator, chp):
    units = [
        n.Generator(name="G", power_max=100, power_min=50, marginal_cost=20, initial_on=False, **generator),
        n.Generator(name="peaker", power_max=200, marginal_cost=60),
        n.BackPressureCHP(
            name="C",
            heat_max=100,
            heat_min=20,
            power_per_heat=0.5,
            efficiency=0.75,
            fuel_price=20,
            self_scheduling=True,
            **chp,
        ),
        n.Boiler(name="B", heat_max=200, marginal_cost=30),
    ]
    loads = [n.PowerLoad(name="P", demand=power), n.HeatLoad(name="H", demand=heat)]
    return n.Case(step_hours=step_hours, price_forecast=forecast, units=units, loads=loads)


@pytest.fixture
def slow_plant():
    """G must run for two days once it starts, and the second day takes too little power for it."""
    return town([100] * 4 + [10] * 4 + [100] * 4, 60, None, 6, {"min_up": 48}, {})


@given(st.randoms(use_true_random=False), st.sampled_from([0.05, 0.2, 0.5]))
@settings(max_examples=15)
def test_sequential_clearing_is_certified_at_any_gap(random, gap):
    power, heat, forecast = ([random.randint(*span) for _ in range(12)] for span in ((40, 200), (25, 125), (15, 70)))
    case = town(power, heat, forecast, 4, {"startup_cost": 1000, "min_down": 8}, {"startup_cost": 1700, "min_up": 12})
    case = case.replace(units=[*case.units, n.Tank(name="T", capacity=300, charge_max=30)])
    outcome = sequential(case, commitment="binary", gap=gap)
    assert outcome.certified
    assert outcome.gap <= gap + 1e-6


def test_designs_within_the_gap_are_not_ranked():
    costs = {"sequential": 1000, "integrated": 900, "self_scheduling": 905}
    assert gap_sentence(costs, dict.fromkeys(costs, 4), "EUR") == ""
    some = gap_sentence(costs, dict.fromkeys(costs, 0) | {"integrated": 9}, "EUR")
    assert some.startswith("Some designs cannot be ranked (integrated against self-scheduling): the gap leaves 9.00")
    assert gap_sentence(costs, dict.fromkeys(costs, 101), "EUR").startswith("The designs cannot be ranked")


def test_a_day_that_prepares_for_later_ones_is_not_told_to_look_further(slow_plant):
    answer = describe(roll(slow_plant, 1, look_ahead=48, commitment="binary", jobs=1)).answer
    assert answer.startswith("The designs cannot be ranked")
    assert "Try more --days" in answer
    assert "--look-ahead" not in answer


def test_a_surplus_from_rounding_is_in_the_answer_and_the_table(slow_plant):
    assert "Rounding commitment up adds" in describe(compare(slow_plant, commitment="binary", quick=True)).answer
    totals = describe(roll(slow_plant, commitment="binary", jobs=1, quick=True)).tables["Totals"]
    # G makes 50 MW for a load of 10, for a day.
    assert totals.loc["  shortage and surplus", "integrated"] == f"{40 * 24 * 3000:,.2f}"


def test_most_of_a_stores_part_is_most_of_what_it_loses():
    units = pd.DataFrame({"T": [5.0, -4, 4, -4, 3, 3, -4]})
    excess = {"sequential": ExcessCost(units, 0 * units["T"], 0 * units["T"])}
    assert excess_sentence(excess, "EUR").endswith("T causes 3.00 EUR, mostly in periods 1, 3.")


def test_an_offer_that_the_time_limit_cuts_short_is_flagged(slow_plant, monkeypatch):
    solve = design.solve_mixed
    assert not any(design.CUT_SHORT in warning for warning in roll(slow_plant, offer=True, jobs=1).warnings)
    monkeypatch.setattr(design, "solve_mixed", lambda *given, **keys: replace(solve(*given, **keys), optimal=False))
    flagged = [warning for warning in roll(slow_plant, offer=True, jobs=1).warnings if design.CUT_SHORT in warning]
    assert [warning.split(":")[0] for warning in flagged] == ["offering", "offering_curves"]
