"""Days that see beyond midnight, and the bound that shows what they still miss."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import network as n
from market import integrated
from market.ranges import lower_bound
from scenarios import load_case, load_result, new_case, roll
from scenarios.report.result_json import to_json
from scenarios.report.study import describe
from tests.country import country
from tests.systems import random_system

approx = pytest.approx
pytestmark = [pytest.mark.filterwarnings("ignore::network.MarketWarning"), pytest.mark.usefixtures("no_pictures")]


@pytest.mark.parametrize(
    ("hours", "costs"),
    [
        (0, [695_716.36, 701_216.36, 707_780.95]),
        (24, [687_730.51, 689_847.10, 689_852.66]),
        (None, [686_889.59, 686_358.53, 686_591.32]),
    ],
)
def test_the_week_at_each_look_ahead(hours, costs):
    result = roll("week", look_ahead=hours, jobs=1)
    assert list(result.summary["cost"]) == approx(costs, abs=0.005)
    assert (result.lower_bound, result.bound.exact) == (approx(686_011.26, abs=0.005), True)
    assert describe(result).answer.startswith("Integration saves 531" if hours is None else "The designs cannot be")
    for design, excess in result.excess.items():
        assert excess.total.sum() == approx(result.summary["cost"][design] - costs[1], abs=0.01)


def battery_town(prices, **settings):
    """Each period is a day. 1 MW is bought at that day's price, and an empty battery can hold a day of it."""
    battery = n.Battery(name="B", capacity=24, charge_max=1, initial_level=0)
    units = [n.Trade(name="grid", price=prices, import_max=5), battery]
    return n.Case(step_hours=24, units=units, loads=[n.PowerLoad(name="L", demand=1)], **settings)


def test_a_store_carries_energy_over_midnight_and_only_the_day_is_paid():
    blind, seeing = (roll(battery_town([10, 50, 20]), look_ahead=hours, jobs=1) for hours in (0, 1))
    assert list(blind.daily.query("design == 'integrated'")["cost"]) == approx([240, 1200, 480])
    assert list(seeing.daily.query("design == 'integrated'")["cost"]) == approx([480, 0, 480])
    assert list(seeing.levels["integrated", "B"]) == approx([24, 0, 0])
    assert (blind.lower_bound, blind.horizon_loss, seeing.horizon_loss) == approx((960, 960, 0))
    assert "cannot be ranked" not in describe(seeing).answer


def test_the_last_day_sees_as_far_as_the_data_goes():
    result = roll(battery_town([10, 20, 50, 5], look_ahead=500), days=2, jobs=1)
    assert (result.periods, result.settings["hours_seen_after_end"]) == (2, 48)
    # It ends full for the third day. The bound is that of the two days alone.
    assert (result.summary["cost"]["integrated"], result.lower_bound) == approx((960, 480))


def test_yesterdays_forecast_does_not_see_the_future():
    case = load_case("week").window(0, 72)
    changed = case.replace(price_forecast=[*case.price_forecast[:24], *[500] * 48])
    first, second = (roll(one, forecast="yesterday", jobs=1, quick=True).summary for one in (case, changed))
    assert first.equals(second)


@given(st.integers(0, 10**6))
@settings(max_examples=4)
def test_a_day_that_sees_everything_is_one_horizon(seed):
    case = random_system(seed)
    case = case.replace(step_hours=48 / case.periods) if case.periods > 1 and not case.pipework else case
    result = roll(case, look_ahead=1000, self_schedule="none", jobs=1)
    best = integrated(case).cost
    assert result.certified
    # A roll also keeps the water that is under way at its end within limits.
    assert result.summary["cost"]["integrated"] == approx(best, rel=1e-3 if case.pipework else 1e-6)
    assert result.lower_bound <= best + 1e-6 * abs(best)


@pytest.mark.parametrize("commitment", ["relaxed", "binary"])
def test_minimum_times_hold_over_midnight(commitment):
    plant = n.Generator(name="G", power_max=10, power_min=10, marginal_cost=20, min_up=18, initial_on=False)
    market = n.Trade(name="grid", price=[10, 10, 10, 60, 10, 10, 10, 10], import_max=10)
    case = n.Case(step_hours=6, look_ahead=12, units=[plant, market], loads=[n.PowerLoad(name="L", demand=10)])
    result = roll(case, commitment=commitment, jobs=1)
    # Three periods at 20, of which one is the dear one, and five at 10.
    assert result.summary["cost"]["integrated"] == result.lower_bound == approx(60 * (3 * 20 + 5 * 10))


@pytest.mark.parametrize(
    ("case", "pieces"), [(country(2, days=6, generators=6), 3), (load_case("week"), 4)], ids=["country", "week"]
)
def test_the_bound_in_pieces_is_valid_and_tight(case, pieces, monkeypatch):
    best = integrated(case).cost
    monkeypatch.setattr(lower_bound, "MAX_UNIT_PERIODS", 0)
    monkeypatch.setattr(lower_bound, "_PIECE_UNIT_PERIODS", 48 * (len(case.units) + len(case.network)))
    result = roll(case, look_ahead=0, self_schedule="none", jobs=1)
    assert (len(lower_bound.pieces_of(case)), result.bound.exact) == (pieces, False)
    assert best * 0.998 < result.lower_bound <= best + 1e-3


def test_workers_and_a_resume_give_the_same_roll(tmp_path):
    case = country(0, days=3, generators=6)
    options = {"look_ahead": 2, "rounded": True, "forecast": "yesterday"}
    alone = to_json(roll(case, jobs=1, out=tmp_path, **options))
    journal = tmp_path / "clearings.jsonl"
    journal.write_text("".join(journal.read_text().splitlines(keepends=True)[:8]))
    assert to_json(roll(case, jobs=2, out=tmp_path, **options)) == alone == to_json(load_result(tmp_path))
    designs = json.loads(alone)["designs"]
    assert designs["integrated"]["rounded_cost"] > designs["integrated"]["cost"]


def test_a_new_case_looks_ahead(tmp_path):
    assert load_case(new_case(tmp_path / "town", "day")).look_ahead == 48
    assert load_case("day").look_ahead == 0
    with pytest.raises(n.CaseError, match="look_ahead: must not be negative"):
        roll("day", look_ahead=-1)
