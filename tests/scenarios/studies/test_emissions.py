"""Fuel use, CO2 and social cost in every study, against hand calculations."""

import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from market import integrated, sequential
from network import (
    BackPressureCHP,
    Boiler,
    Case,
    CaseError,
    FlexibleLoad,
    Fuel,
    Generator,
    HeatLoad,
    HeatPump,
    MarketWarning,
    PowerLoad,
    Tank,
    Trade,
)
from scenarios import compare, diff, load_case, load_result, roll, save_result, sweep
from scenarios.report.emissions import FuelFigures
from scenarios.report.phrases import listing
from scenarios.report.result_json import to_json
from scenarios.report.study import describe
from tests.test_project import blocks

pytestmark = pytest.mark.usefixtures("no_pictures")
CITY_FUEL_PRICES = {
    "Harbour 1": 19,
    "Harbour 2": 22,
    "Westport": 20.5,
    "Northgate": 33,
    "Waste plant": 2,
    "Straw plant": 24,
}
CITY_MARGINAL_COSTS = {"Centre boilers": 48, "North boilers": 52, "West boilers": 50, "Peaker": 105}


def town(**pump):
    """Power costs 20 / 0.5 = 40 and emits 0.6 t/MWh. The boiler's heat costs 24 / 0.8 = 30 and emits 0.25 t/MWh."""
    return Case(
        price_forecast=200,
        fuels=[Fuel(name="coal", price=20, co2=0.3), Fuel(name="gas", price=24, co2=0.2)],
        units=[
            Generator(name="G", power_max=100, fuel="coal", efficiency=0.5),
            Boiler(name="B", heat_max=100, fuel="gas", efficiency=0.8),
            HeatPump(name="HP", heat_max=40, cop=4, **pump),
        ],
        loads=[PowerLoad(name="p", demand=50), HeatLoad(name="q", demand=40)],
    )


def test_the_answer_gives_the_change_in_co2_beside_the_saving(tmp_path):
    result = load_result(save_result(compare(town()), tmp_path))
    assert dict(result.summary["cost"]) == pytest.approx({"sequential": 3200, "integrated": 2400})
    assert dict(result.summary["emissions"]) == pytest.approx({"sequential": 40, "integrated": 36})
    assert dict(result["sequential"].fuel_use) == pytest.approx({"coal": 100, "gas": 50})
    assert result["integrated"].accounts.loc["G", "emissions"] == pytest.approx(36)
    assert "Of CO2, integration emits 4.00 t (10.0 %) less." in describe(result).answer
    saved = json.loads(to_json(result))["designs"]["sequential"]
    assert (saved["emissions"], saved["social_cost"], saved["units"]["B"]["fuel_use"]) == pytest.approx((40, 3200, 50))


def test_a_subsidy_can_make_the_cheaper_design_dearer_for_society():
    case = town(heat_tax=-50).replace_unit("HP", cop=1)
    # The pump's heat costs 40 - 50 to its owner, and 40 to society, against the boiler's 30.
    for result in (compare(case), roll(case, jobs=1)):
        assert dict(result.summary["cost"]) == pytest.approx({"sequential": 3200, "integrated": 1600})
        assert dict(result.summary["social_cost"]) == pytest.approx({"sequential": 3200, "integrated": 3600})
        assert "ranking by social cost differs; from the cheapest it is sequential" in describe(result).answer
    swept = sweep(case, "HP.heat_tax", [-50, 0], jobs=1)
    assert swept.summary.loc[(-50, "integrated"), "transfers"] == pytest.approx(-2000)
    assert "At level -50" in describe(swept).answer
    assert "ranking by social cost" not in describe(compare(town(power_tax=8))).answer


def test_designs_within_their_gap_get_no_ranking_by_social_cost():
    result = compare(town(heat_tax=-50).replace_unit("HP", cop=1))
    assert FuelFigures(result.case, result.summary, {"integrated": 399}).ranking_differs()
    assert not FuelFigures(result.case, result.summary, {"integrated": 401}).ranking_differs()


def test_ties_that_change_the_co2_are_stated(tmp_path):
    twin = Generator(name="twin", power_max=100, fuel="gas", efficiency=0.6)
    case = town().replace(units=[*town().units, twin])
    for result in (load_result(save_result(compare(case), tmp_path)), roll(case, jobs=1)):
        # 60 MWh from gas at a third of a tonne, or from coal at 0.6.
        assert list(result.summary.loc["integrated", ["emissions_low", "emissions_high"]]) == pytest.approx([20, 36])
        assert "20.00 to 36.00 t in integrated" in describe(result).answer
    assert "ties change the CO2" not in describe(compare(town())).answer


def test_units_without_a_fuel_are_named():
    case = town().replace(units=[*town().units, Boiler(name="old", heat_max=5, marginal_cost=1)])
    assert "CO2 leaves out what has no fuel: old." in describe(compare(case)).notes


def test_the_answer_gives_the_size_of_imports_that_could_undo_the_change_in_co2(tmp_path):
    # The pump's 10 MWh are imported, so integration seems to save all 10 t of the boiler.
    case = town().replace(units=[*town().units, Trade(name="cable", price=35, import_max=100)])
    results = (
        load_result(save_result(compare(case), tmp_path)),
        roll(case, jobs=1),
        sweep(case, "co2_price", [0], jobs=1),
    )
    for result in results:
        assert list(result.summary["uncounted_output"]) == pytest.approx([50, 60])
        assert "net output of cable, which is 10.00 MWh more with integration." in describe(result).answer
    assert "No CO2 is counted" not in describe(compare(case.replace_unit("cable", import_max=5))).answer


def test_the_fuels_of_the_city_add_up_to_its_costs_in_round_figures():
    city = load_case("city")
    plain = {name: {"fuel_price": price} for name, price in CITY_FUEL_PRICES.items()}
    plain |= {name: {"marginal_cost": cost, "efficiency": None} for name, cost in CITY_MARGINAL_COSTS.items()}
    for name, (power, heat) in {"Gas turbine": (68, 10), "Engines": (74, 1)}.items():
        plain[name] = {"power_cost": power, "heat_cost": heat, "fuel_per_power": None, "fuel_per_heat": None}
    units = [u.replace(fuel=None, heat_tax=0, **plain[u.name]) if u.name in plain else u for u in city.units]
    without = city.replace(units=units, fuels=[], co2_price=0)
    for clear in (integrated, sequential):
        assert clear(city).cost == pytest.approx(clear(without).cost, rel=1e-9)


def test_the_example_of_the_manual_costs_what_its_table_says(tmp_path):
    page = Path(__file__).parents[3] / "docs" / "fuels.md"
    (tmp_path / "town.toml").write_text(blocks(page, "toml")[0])
    outcome = integrated(load_case(tmp_path / "town.toml"))
    assert list(outcome.cost_parts[["production", "trade", "co2", "tax"]]) == pytest.approx([1500, 700, 500, 450])
    assert (outcome.cost, outcome.social_cost) == pytest.approx((3150, 2700))


def test_a_served_bid_needs_no_make_whole_payment():
    bid = FlexibleLoad(name="bid", carrier="power", demand=10, value=90)
    outcome = integrated(town().replace(units=[*town().units, bid]))
    assert (outcome.profit["bid"], outcome.make_whole["bid"]) == pytest.approx((-400, 0))


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.lists(st.floats(0, 200), min_size=2, max_size=2), st.sampled_from([0.25, 1, 3]))
def test_co2_costs_its_price_and_never_rises_with_it(prices, hours):
    low, high = (integrated(town().replace(co2_price=price, step_hours=hours)) for price in sorted(prices))
    assert high.emissions <= low.emissions + 1e-6
    assert high.cost_parts.get("co2", 0) == pytest.approx(max(prices) * high.emissions, abs=1e-6)
    assert high.social_cost == high.cost


def two_boilers(**second):
    """Heat from the first costs 30 and emits 0.2 t/MWh."""
    fuels = [Fuel(name="gas", price=30, co2=0.2), Fuel(name="other", **second)]
    units = [Boiler(name=fuel.name + " boiler", heat_max=100, fuel=fuel.name, efficiency=1) for fuel in fuels]
    return Case(price_forecast=10, fuels=fuels, units=units, loads=[HeatLoad(name="q", demand=50)])


def all_words(result):
    words = describe(result)
    return " ".join([words.answer, *words.notes])


def test_a_tie_is_not_taken_for_a_difference_in_social_cost(tmp_path):
    case = two_boilers(price=50, tax=-20, co2=0.2)
    for result in (load_result(save_result(compare(case), tmp_path)), roll(case, jobs=1)):
        assert list(result.summary["social_cost_low"]) == pytest.approx([1500, 1500])
        assert list(result.summary["social_cost_high"]) == pytest.approx([2500, 2500])
        assert "come to 1,500.00 to 2,500.00 EUR in sequential; 1,500.00 to 2,500.00 EUR" in all_words(result)
        words = describe(result).answer
        assert ("In social cost" in words) == ("But ties change the social cost" in words)
        with pytest.warns(MarketWarning) as caught:
            diff(compare(two_boilers(price=50, co2=0.2)), result)
        assert any("social cost changes by 0.00 to 1,000.00 EUR" in str(one.message) for one in caught)


def test_the_range_of_social_cost_leaves_out_what_is_only_looked_ahead_to():
    case = two_boilers(price=50, tax=-20).replace(periods=4, step_hours=12)
    daily = roll(case, look_ahead=12, jobs=1).daily
    assert list(daily["social_cost_low"]) == pytest.approx([24 * 1500] * 4)
    assert list(daily["social_cost_high"]) == pytest.approx([24 * 2500] * 4)


def test_a_ranking_that_a_tie_can_undo_is_not_stated():
    result = compare(town(heat_tax=-50).replace_unit("HP", cop=1))
    for highest, differs in ((3599, True), (3601, False)):
        table = result.summary.assign(social_cost_high=[highest, 3600])
        assert FuelFigures(result.case, table).ranking_differs() == differs


def test_a_sweep_gives_ties_at_every_level():
    # The other fuel costs as much as gas only without a price on CO2.
    swept = sweep(two_boilers(price=30, co2=0.4), "co2_price", [-10, 0, 10], jobs=1)
    assert "At level 0: Of CO2" in describe(swept).answer
    assert "10.00 to 20.00 t in sequential" in describe(swept).answer
    assert "move a design's CO2 by 10.00 t at level 0;" in all_words(swept)
    assert list(swept.summary.loc[(0, "integrated"), ["emissions_tie_low", "emissions_tie_high"]]) == pytest.approx(
        [10, 20]
    )
    assert not {"emissions_low", "social_cost_low"} & {*swept.summary, *swept.runs}


def test_a_quick_comparison_says_that_ties_were_not_checked():
    case = two_boilers(price=30, co2=0.4)
    assert "Ties were not checked" in describe(compare(case, quick=True)).answer
    assert "Ties were not checked" not in describe(compare(case)).answer


@pytest.mark.parametrize(("forecasts", "differs"), [([200, 200, 10], False), ([200] * 3, True)])
def test_a_sweep_claims_no_more_than_its_samples_show(forecasts, differs):
    # At a forecast of 200 the pump stays off: 14 t less, and 400 less in social cost. At 10 the designs agree.
    case = town(heat_tax=-50).replace_unit("HP", cop=1)
    answer = describe(sweep(case, forecasts=[[price] for price in forecasts], jobs=1)).answer
    assert ("ranking by social cost differs" in answer) == differs
    # The standard error of (d, d, 0) is d / 3, and Student's factor for three samples is 4.3027.
    assert ("(± 20.08 t, so the samples leave the sign open)" in answer) != differs
    assert ("(± 573.69 EUR, so the samples leave the sign open)" in answer) != differs


def with_own_price():
    chp = BackPressureCHP(name="C", heat_max=50, power_per_heat=1, efficiency=0.8, fuel="gas", fuel_price=20)
    return town().replace(units=[*town().units, chp])


@pytest.mark.parametrize(("over", "said"), [("gas.price", True), ('fuel."gas".price', True), ("gas.tax", False)])
def test_a_sweep_over_a_fuel_price_names_the_units_that_have_their_own(over, said):
    answer = describe(sweep(with_own_price(), over, [10], jobs=1)).answer
    assert ("does not apply to what has its own fuel_price: C." in answer) == said


def test_the_row_of_co2_stays_when_nothing_is_emitted():
    case = two_boilers(price=10)
    assert list(describe(compare(case)).tables["Overview"].loc["CO2, t"]) == ["0.00", "0.00"]


def test_a_bid_is_served_up_to_its_value_with_tax_and_loses_that_value_if_not():
    # Power costs 40.
    for tax, profit in ((4, -10 * 44), (6, -10 * 45)):
        bid = FlexibleLoad(name="bid", carrier="power", demand=10, value=45, power_tax=tax)
        assert integrated(town().replace(units=[*town().units, bid])).profit["bid"] == pytest.approx(profit)


@pytest.mark.parametrize(
    ("keys", "hint"),
    [
        ({"tax": 5}, "use heat_tax, or tax on its [[fuel]]"),
        ({"subsidy": 5}, "a subsidy is a negative tax"),
        ({"fuel_price": 5}, "give price in a [[fuel]]"),
        ({"startup_cost_after": [8, 500]}, "pairs [hours off, cost], such as [[8, 500]]"),
    ],
)
def test_a_likely_mistake_on_a_boiler_gets_its_own_hint(keys, hint):
    with pytest.raises(CaseError) as caught:
        Boiler(name="B", heat_max=10, marginal_cost=1, **keys)
    assert hint in str(caught.value)


def test_several_clauses_make_one_list():
    assert [listing("abc"[:count]) for count in (1, 2, 3)] == ["a", "a, and b", "a, b, and c"]


def test_a_roll_cannot_empty_the_same_tank_on_every_day():
    """The tank may be used at any time, but all heat comes from gas."""
    case = two_boilers(price=99, tax=1).replace(periods=8, step_hours=12, look_ahead=24)
    result = roll(case.replace(units=[*case.units, Tank(name="T", capacity=200, charge_max=50)]), 3, jobs=1)
    for key in ("emissions", "social_cost"):
        for end in ("low", "high"):
            assert list(result.summary[f"{key}_{end}"]) == pytest.approx(list(result.summary[key]))
