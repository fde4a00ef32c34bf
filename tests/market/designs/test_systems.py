"""What must hold for any system of all kinds of units and both networks."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from market import certify, integrated, self_scheduling, simulate_pipes
from network import ReserveRequirement
from network.entry import TABLES
from network.units import Committed, Store
from scenarios import compare, load_case, load_result, roll, save_result
from scenarios.report.result_json import to_json
from tests.systems import random_system, real_system

pytestmark = pytest.mark.filterwarnings("ignore::network.MarketWarning")
approx = pytest.approx
small = st.builds(
    random_system, st.integers(0, 10**6), st.integers(1, 6), st.integers(0, 7), st.sampled_from([0.5, 1, 2])
)
real = st.builds(real_system, st.integers(0, 10**6), st.integers(1, 5), st.integers(0, 6), st.sampled_from([0.5, 1, 2]))


def test_the_systems_hold_every_kind_of_unit_and_branch():
    tables = {entry.table for seed in range(8) for entry in real_system(seed).entries}
    assert tables >= {table for table, kind in TABLES.items() if kind.__module__.startswith("network.")} - {
        "node",
        "firm",
        "wind_error",
        "chance",
        "balancing",
        "reserve_requirement",
        "security",
    }


def check(case, **options):
    result = compare(case, **options)
    assert result.certified
    for outcome in result.designs.values():
        assert outcome.cost >= result["integrated"].cost - outcome.certificate.tolerance
        spent = outcome.cost + outcome.profit.sum() + outcome.congestion_rent.sum()
        assert outcome.payment.sum() == approx(spent, rel=1e-6, abs=1e-3)
        assert outcome.congestion_rent["power"] >= -1e-3
        assert not case.pipework or simulate_pipes(outcome).within_limits
    return result


@pytest.mark.parametrize("seed", range(8))
def test_whole_days_are_certified(seed):
    check(random_system(seed))


@given(small, st.sampled_from(["relaxed", "relaxed", "binary"]))
@settings(max_examples=30)
def test_small_systems_are_certified_and_money_balances(case, commitment):
    check(case, commitment=commitment)


@given(real, st.sampled_from(["relaxed", "binary"]), st.booleans())
@settings(max_examples=12)
def test_real_systems_are_certified_and_their_fuel_accounts_add_up(case, commitment, reserves):
    if reserves:
        case = case.assuming(ReserveRequirement, up=20, down=10)
    result = compare(case, commitment=commitment) if reserves else check(case, commitment=commitment)
    assert result.certified
    for design, outcome in result.designs.items():
        assert outcome.cost >= result["integrated"].cost - outcome.certificate.tolerance
        burnt = outcome.fuel_burnt
        tonnes = sum(burnt[name].to_numpy() * case.fuel_of(case.unit(name)).co2 for name in burnt)
        assert outcome.cost_parts.get("co2", 0) == approx(np.sum(tonnes * np.array(case.co2_price)), abs=1e-4)
        low, high = result.emission_ranges.get(design, (0, 0))
        assert low <= outcome.emissions <= high


@given(real)
@settings(max_examples=8)
def test_no_taxed_outcome_costs_society_less_than_the_untaxed_optimum(case):
    untaxed = case.replace(
        units=[unit.replace(power_tax=0, heat_tax=0) for unit in case.units],
        fuels=[fuel.replace(tax=0) for fuel in case.fuels],
    )
    best = integrated(untaxed)
    assert best.transfers == 0
    assert integrated(case).social_cost >= best.cost - best.certificate.tolerance


@given(small | real)
@settings(max_examples=20)
def test_with_everyone_self_scheduling_it_is_the_integrated_market(case):
    outcome = self_scheduling(case, "all")
    assert outcome.cost == approx(integrated(case).cost, rel=1e-7)
    assert certify(outcome.case, outcome.dispatch, outcome.prices, units="all").certified


@pytest.mark.parametrize("system", [random_system, real_system])
@pytest.mark.parametrize("seed", range(4))
def test_the_kkt_milp_is_certified_too(system, seed):
    outcome = self_scheduling(system(seed, 2, 4), method="kkt-milp", start="iterative")
    assert outcome.certified
    assert outcome.trace.rounds[-1].step == "kkt-milp"


@pytest.mark.parametrize(("system", "seed"), [(random_system, 1), (random_system, 2), (real_system, 5)])
def test_results_load_back_whole(system, seed, tmp_path):
    result = compare(system(seed, 3, 12))
    save_result(result, tmp_path)
    assert to_json(load_result(tmp_path)) == to_json(result)


@pytest.mark.parametrize("seed", range(4))
def test_rolling_days_join_into_a_schedule_that_the_whole_horizon_allows(seed):
    case = random_system(seed, 18, 8, 4)
    case = case.replace(
        units=[u.replace(min_up=16, min_down=12) if isinstance(u, Committed) else u for u in case.units]
    )
    days = roll(case, commitment="binary", self_schedule=[], jobs=1)
    assert days.certified
    for design in ("sequential", "integrated"):
        schedule = days.dispatch.loc[design]
        for unit in case.every(Committed):
            on = schedule["on"].unstack()[unit.name].to_numpy()
            switches = np.flatnonzero(np.diff(on)) + 1
            outage = np.logical_not(unit.can_run(case.horizon))
            for begins, ends in pairwise(switches):
                assert outage[ends] or ends - begins >= (4 if on[begins] else 3)
        for store in case.every(Store):
            levels = days.levels[design, store.name].to_numpy()
            output = schedule[store.carriers[0]].unstack()[store.name].to_numpy()
            gain = levels - store.kept(4) * np.array([store.first_level, *levels[:-1]])
            assert gain == approx(-4 * output) if store.charge_efficiency == 1 else (gain <= -4 * output + 1e-6).all()


@pytest.mark.parametrize(("seed", "commitment"), [(0, "relaxed"), (1, "binary"), (5, "relaxed")])
def test_real_systems_roll_above_their_lower_bound(seed, commitment):
    days = roll(real_system(seed, 12, 6, 6), commitment=commitment, look_ahead=6, jobs=1, progress=False)
    assert days.certified
    assert days.lower_bound <= days.summary["cost"].min() + 1e-3


def test_the_city_is_certified_in_every_design():
    result = check(load_case("city"))
    assert result["sequential"].cost > result["self_scheduling"].cost > result["integrated"].cost
    assert [len(result.case.places(carrier)) for carrier in ("power", "heat")] == [24, 3]
