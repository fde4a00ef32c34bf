"""Two results side by side, against hand calculations."""

import json
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

import network as n
from scenarios import compare, diff, load_result, plot_diff, roll, save_result, what_if
from scenarios.report.result_json import to_json
from scenarios.report.study import describe
from tests.systems import random_system

pytestmark = [pytest.mark.usefixtures("no_pictures"), pytest.mark.filterwarnings("ignore::network.MarketWarning")]
FORMAT_1 = Path(__file__).parents[2] / "format_1"

TOWN = n.Case(
    name="town",
    price_forecast=200,
    fuels=[n.Fuel(name="coal", price=20, co2=0.3), n.Fuel(name="gas", price=24, co2=0.2)],
    units=[
        n.Generator(name="G", power_max=100, fuel="coal", efficiency=0.5),
        n.Boiler(name="B", heat_max=100, fuel="gas", efficiency=0.8),
        n.HeatPump(name="HP", heat_max=20, cop=4),
    ],
    loads=[n.PowerLoad(name="p", demand=50), n.HeatLoad(name="q", demand=40)],
)
"""Power costs 40 and emits 0.6 t/MWh. The boiler's heat costs 30 and emits 0.25 t/MWh, and the pump's costs 10."""


def quick(case, set=None, without=(), **options):
    return compare(what_if(case, set, without), quick=True, **options)


def kinds(result, design=None):
    return {caveat.kind: caveat.text for caveat in result.caveats if caveat.design == design}


def edited(result, folder, edit):
    data = json.loads(to_json(result))
    edit(data)
    (folder / "edited.json").write_text(json.dumps(data))
    return folder / "edited.json"


@pytest.mark.parametrize("study", [compare, partial(roll, jobs=1, progress=False)], ids=["compare", "roll"])
def test_a_tax_on_gas(study):
    """The boiler's 20 MWh burn 25 of gas, so a tax of 8 costs 200. It adds 10 to the price of all 40 MWh of heat."""
    result = diff(study(TOWN), study(what_if(TOWN, {"gas.tax": 8})))
    assert result.inputs.to_dict("index") == {('fuel "gas"', "tax"): {"a": "0", "b": "8", "note": ""}}
    figures = result.summary.loc["integrated"]
    by_hand = {"cost": 200, "social_cost": 0, "transfers": 200, "emissions": 0, "heat_price": 10, "power_price": 0}
    assert dict(figures[list(by_hand)]) == pytest.approx(by_hand)
    gains = result.gains["change"]["integrated"].droplevel("group")
    assert dict(gains[gains != 0]) == pytest.approx({"heat": -400, "HP": 200, "transfers": 200})
    words = describe(result)
    assert "Integrated: cost rises by 200.00 EUR (7.1 %), social cost stays the same, CO2 stays" in words.answer
    assert dict(words.tables["Who gains and loses"]["integrated"]) == {
        "Heat consumers": "-400.00",
        "HP": "+200.00",
        "Together: the fall in cost": "-200.00",
        "The state": "+200.00",
        "With the state: the fall in social cost": "0.00",
    }


@pytest.mark.parametrize("study", [compare, partial(roll, jobs=1, progress=False)], ids=["compare", "roll"])
def test_a_higher_posted_price_moves_money_from_the_operators_and_not_from_the_network(study):
    """The pump gets 10 more for each of its 20 MWh, and nothing else changes."""
    grid = [n.Bus(name="a"), n.Bus(name="b"), n.PowerLink(name="ab", from_bus="a", to_bus="b", limit=500)]
    generator, boiler, pump = TOWN.units
    case = TOWN.replace(
        network=grid,
        units=[generator.replace(bus="a"), boiler, pump.replace(bus="b", self_scheduling=True)],
        loads=[TOWN.loads[0].replace(bus="b"), TOWN.loads[1]],
    )
    sides = (
        study(what_if(case, {"posted_heat_price": price}), designs="posted-price", quick=True) for price in (15, 25)
    )
    result = diff(*sides)
    gains = result.gains["change"]["posted_price"].droplevel("group")
    assert dict(gains[gains != 0]) == pytest.approx({"HP": 200, "operator_margin": -200})
    assert "the largest loss is 200.00 EUR (Operators, from posted prices)" in describe(result).answer


def test_a_co2_price_is_told_apart_from_what_it_does():
    """At 100 a tonne, 20 MWh go from gas at 30 + 25 to wood at 35. That saves 5 t worth 500, for 100 more in fuel."""
    case = TOWN.replace(units=[*TOWN.units, n.Boiler(name="wood", heat_max=50, marginal_cost=35)])
    result = diff(quick(case), quick(case, {"co2_price": 100}))
    assert result.summary.loc["integrated", "social_cost"] == pytest.approx(100 + 100 * 55 * 0.6)
    assert "-400.00 EUR in integrated" in next(note for note in result.notes if "both at B's price" in note)


@pytest.mark.parametrize("study", [compare, partial(roll, jobs=1, progress=False)], ids=["compare", "roll"])
def test_co2_that_moves_abroad_is_not_called_saved_without_a_word(study):
    """Imports at 35 replace all 55 MWh from coal."""
    case = TOWN.replace(units=[*TOWN.units, n.Trade(name="abroad", price=35, import_max=0)])
    result = diff(study(case, quick=True), study(what_if(case, {"abroad.import_max": 100}), quick=True))
    assert "changes by 55.00 MWh, and no CO2 is counted" in kinds(result, "integrated")["uncounted"]
    assert "CO2 falls by 33.00 t (86.8 %, not counting what has no fuel)" in describe(result).answer


def test_a_unit_that_is_taken_out_loses_its_profit():
    result = diff(quick(TOWN), quick(TOWN, without="HP"))
    assert list(result.inputs.loc[('heat_pump "HP"', ""), ["a", "b"]]) == ["present", "absent"]
    assert result.gains.loc[("integrated", "units", "HP"), "change"] == pytest.approx(-20 * (30 - 10))
    assert result.summary.loc["integrated", "emissions"] == pytest.approx(20 * 0.25 - 5 * 0.6)
    assert dict(result.fuel_use["change"]["integrated"]) == pytest.approx({"coal": -10, "gas": 25})
    assert "-400.00 in integrated" in plot_diff(result).description


def test_a_series_is_told_by_where_it_differs():
    before = TOWN.replace(periods=6)
    result = diff(quick(before), quick(before, {"q.demand": [40, 40, 43, 40, 41, 40], "p.demand": [50] * 6}))
    assert result.inputs.to_numpy().tolist() == [["40", "mean 40.6667", "in 2 of 6 periods, by up to 3"]]
    assert "Demand for heat changes by 4.00 MWh" in " ".join(result.notes)


@pytest.mark.parametrize("seed", range(6))
def test_the_gains_add_up_and_a_roll_of_one_day_gives_the_same(seed):
    before = random_system(seed, periods=4)
    taxes = {f"{unit.name}.power_tax": 3 for unit in before.every(n.Generator)}
    after = what_if(before, taxes | {"shortage_price": 900})
    compared = diff(quick(before), quick(after))
    assert "rest" not in compared.gains.index.unique("group")
    for design, gains in compared.gains["change"].groupby("design"):
        falls = -compared.figures["change"][design]
        assert gains.drop("state", level="group").sum() == pytest.approx(falls["cost"], abs=0.1)
        assert gains.sum() == pytest.approx(falls["social_cost"], abs=0.1)
    if not before.pipework:  # A roll ends its pipes on other terms.
        rolled = diff(*(roll(case, quick=True, jobs=1, progress=False) for case in (before, after)))
        expected = dict(compared.gains["change"]["integrated"])
        assert dict(rolled.gains["change"]["integrated"]) == pytest.approx(expected, abs=0.1)


def test_the_command_prints_saves_and_loads(heatwatt, tmp_path):
    for folder, case in (("a", TOWN), ("b", what_if(TOWN, {"gas.price": 32, "HP.name": "=<b>"}))):
        save_result(quick(case), tmp_path / folder)
    ran = heatwatt("diff", "a", "b/result.json", "--out", "d")
    assert ran.exit_code == 0
    assert ran.stdout.index('fuel "gas": price') < ran.stdout.index("Cost in A") < ran.stdout.index("Gain, EUR")
    data = json.loads(heatwatt("diff", "a", "b/result.json", "--json").stdout)
    assert data == json.loads((tmp_path / "d/result.json").read_text()) == json.loads(to_json(load_result("d")))
    assert data["designs"]["integrated"]["cost"] == pytest.approx({"a": 2800, "b": 3000, "change": 200})
    assert "gas.price = 32" in data["b"]["changes"]
    page = (tmp_path / "d/report.html").read_text()
    assert "=&lt;b&gt;" in page
    assert "=<b>" not in page
    assert "'=<b>" in list(pd.read_csv(tmp_path / "d/gains.csv")["party"])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["a", "nothing"], "nothing: cannot be read"),
        (["a", "a", "--out", "a"], "holds a result that is compared"),
        (["a", FORMAT_1 / "case.toml"], "case.toml: is a case, not a result"),
        (["a", FORMAT_1 / "studies/sweep.json"], "B is from sweep, which has no single outcome"),
        ([FORMAT_1 / "studies/offer.json", "a"], "A is from offer and B from compare"),
    ],
)
def test_what_cannot_be_compared_is_refused(heatwatt, tmp_path, arguments, cause):
    before = (save_result(quick(TOWN), tmp_path / "a") / "result.json").read_text()
    ran = heatwatt("diff", *arguments)
    assert (ran.exit_code, ran.stdout) == (2, "")
    assert cause in ran.stderr
    assert (tmp_path / "a/result.json").read_text() == before


@pytest.mark.parametrize(
    "name", ["result", *(f"studies/{s}" for s in ["dispatch", "drcc", "offer", "reserve", "roll", "secure"])]
)
def test_a_result_of_the_first_format_equals_itself(tmp_path, name):
    result = load_result(save_result(diff(*[FORMAT_1 / f"{name}.json"] * 2), tmp_path))
    assert describe(result).answer.startswith("No input differs.")
    assert set(result.figures["change"].dropna()) == {0}


def test_no_change_is_given_for_what_is_not_certified(heatwatt, tmp_path):
    def spoil(data):
        data["designs"]["integrated"]["certificate"]["unit_regret"]["HP"] = 5.0

    broken = edited(quick(TOWN, {"gas.price": 32}), tmp_path, spoil)
    result = diff(quick(TOWN), broken)
    assert result.figures["change"]["integrated"].isna().all()
    assert "integrated" not in result.gains.index.unique("design")
    assert "Integrated is NOT CERTIFIED" in describe(result).answer
    assert "NOT CERTIFIED in B (HP would gain 5.00 from" in kinds(result, "integrated")["uncertified"]
    assert heatwatt("diff", broken, broken).exit_code == 1


def test_a_roll_says_how_many_days_are_not_certified():
    good, bad = (roll(TOWN.replace(step_hours=24, periods=3), quick=True, jobs=1, progress=False) for _ in "ab")
    bad.records[1]["designs"]["integrated"]["certified"] = False
    result = diff(replace(bad), good)
    assert "NOT CERTIFIED in A (on 1 of 3 days)" in kinds(result, "integrated")["uncertified"]
    assert result.figures["change"]["integrated"].isna().all()


def test_a_design_that_is_not_registered_is_compared(tmp_path):
    def add(data):
        data["designs"]["mine"] = data["designs"]["integrated"]

    before = load_result(edited(quick(TOWN), tmp_path, add))
    result = diff(before, edited(quick(TOWN, {"gas.price": 32}), tmp_path, add))
    assert "Mine: cost rises by 200.00 EUR" in describe(result).answer
    assert "-200.00 in mine" in plot_diff(result).description
    assert "Only A has mine." in diff(before, quick(TOWN)).notes


def test_other_spans_and_currencies():
    longer = diff(quick(TOWN), quick(TOWN, {"periods": 3}))
    assert "A covers 1 period of 1 h, but B 3 periods" in kinds(longer)["span"]
    assert "An hour of sequential costs 3,200.00 EUR in A and 3,200.00 EUR in B." in longer.notes
    foreign = diff(quick(TOWN), quick(TOWN, {"currency": "DKK"}, "HP"))
    assert foreign.gains.empty
    assert foreign.summary["cost"].isna().all()
    assert foreign.summary.loc["integrated", "emissions"] == pytest.approx(2)


def test_a_change_within_the_gaps_is_marked(tmp_path):
    def loosen(data):
        data["designs"]["integrated"]["gap"] = data["designs"]["integrated"]["certificate"]["gap"] = 0.1

    result = diff(edited(quick(TOWN), tmp_path, loosen), quick(TOWN, {"gas.price": 32}))
    assert "200.00 EUR is within the solver's gaps of 280.00" in kinds(result, "integrated")["gap"]
    assert kinds(result, "sequential") == {}


@pytest.mark.parametrize(("dearer", "hidden"), [(3700, True), (3300, False)])
def test_a_change_within_known_ties_is_marked(tmp_path, dearer, hidden):
    """A costs 3,200 or, in a tie, more. B costs 3,600."""
    tied = edited(quick(TOWN), tmp_path, lambda data: data["designs"]["sequential"].update(dearer_tie=dearer))
    result = diff(tied, quick(TOWN, {"gas.price": 32}))
    assert ("within known ties" in describe(result).answer) == hidden
    assert f"cost changes by {3600 - dearer:.2f} to 400.00 EUR" in " ".join(result.warnings if hidden else result.notes)


def test_a_change_that_is_mostly_the_penalty_is_marked():
    result = diff(quick(TOWN), quick(TOWN, {"B.heat_max": 19}))
    assert "changes by 3,000.00 EUR, and all other cost by -30.00" in kinds(result, "integrated")["penalty"]


def test_a_change_that_relaxed_commitment_hides_is_marked():
    """A boiler that gives a fifth of its heat is a fifth on, so it pays a fifth of its cost without load."""
    before, after = (what_if(TOWN, {"B.no_load_cost": money}) for money in (10, 110))
    result = diff(compare(before), compare(after))
    assert "cost changes by 100.00 EUR, not 20.00" in kinds(result, "integrated")["rounding"]
    assert "but +100.00 with whole commitment" in describe(result).answer
    assert any("Commitment is relaxed" in note for note in diff(quick(before), quick(after)).notes)
    assert (
        "relaxed in A and binary in B" in kinds(diff(quick(before), quick(before, commitment="binary")))["commitment"]
    )


def test_a_change_that_the_horizon_hides_is_marked():
    """The tank could carry 240 MWh from a day at 10 to a day at 30, but no day sees the next."""
    boiler, load = n.Boiler(name="B", heat_max=50, marginal_cost=[10, 30]), n.HeatLoad(name="q", demand=10)
    tank = n.Tank(name="T", capacity=240, charge_max=10, initial_level=0)
    after = n.Case(step_hours=24, units=[boiler, tank], loads=[load])
    result = diff(*(roll(case, jobs=1, progress=False) for case in (what_if(after, without="T"), after)))
    assert "changes by -4,800.00 EUR, not 0.00" in kinds(result, "integrated")["horizon"]
    assert "Integrated: cost stays the same (but -4,800.00 with all days in view)" in describe(result).answer


def test_a_commitment_that_a_unit_would_leave_is_named(day):
    result = compare(day, commitment="binary", self_schedule="all")
    most = result.lost_opportunity["self_scheduling"][["CHP1", "CHP2"]].max()
    assert most > 1
    assert f"would gain up to {most:,.2f} EUR" in " ".join(diff(result, result).notes)


def test_a_roll_that_ends_with_a_fuller_tank_has_lost_nothing():
    """Heat costs 10 on the first day and 50 on the next. Seeing that, B fills the tank with 30 MWh for 300."""
    case = n.Case(
        step_hours=12,
        units=[
            n.Boiler(name="B", heat_max=100, marginal_cost=[10, 10, 50, 50]),
            n.Tank(name="T", capacity=30, charge_max=10, initial_level=0),
        ],
        loads=[n.HeatLoad(name="q", demand=20)],
    )
    result = diff(*(roll(case, 1, look_ahead=hours, jobs=1, progress=False) for hours in (0, 24)))
    for design in result.designs:
        text = kinds(result, design)["stores"]
        assert "30.00 MWh more heat in store than A (T goes from 0.00 to 0.00 MWh in A and from 0.00 to 30.00" in text
        assert "worth 300.00 EUR to B, so that cost would change by about 0.00, not 300.00" in text
    assert not any("longer --look-ahead" in text for text in result.warnings)


def test_only_what_a_store_gains_counts():
    """The boiler's heat costs 30, and a store delivers half of what it holds."""
    tank = n.Tank(name="T", capacity=20, charge_max=10, discharge_efficiency=0.5)
    case = TOWN.replace(units=[*TOWN.units, tank])
    for alike in (quick(case, {"T.capacity": 40}), quick(case, {"T.cyclic": True}), quick(case, without=["T"])):
        assert "stores" not in kinds(diff(quick(case), alike), "integrated")
    text = kinds(diff(quick(case), quick(case, {"T.final_level": 0})), "integrated")["stores"]
    assert "10.00 MWh less heat in store" in text
    assert "worth -150.00 EUR to B, so that cost would change by about 0.00, not -150.00" in text


def test_a_negative_last_price_does_not_make_a_full_battery_a_loss():
    """B is paid 10 for each of 60 MWh, on a day whose mean price is 25."""
    units = [
        n.Trade(name="grid", price=[60, -10, 100, 100], import_max=99, export_max=99),
        n.Battery(name="S", capacity=60, charge_max=5, initial_level=0),
    ]
    case = n.Case(step_hours=12, look_ahead=24, units=units, loads=[n.PowerLoad(name="p", demand=20)])
    result = diff(*(roll(one, 1, jobs=1, progress=False) for one in (case.replace(units=units[:1]), case)))
    text = kinds(result, "integrated")["stores"]
    assert "60.00 MWh more power in store" in text
    assert "worth 1,500.00 EUR to B, so that cost would change by about -2,100.00, not -600.00" in text


def test_cyclic_pipes_are_no_cycle_in_a_roll():
    """Without losses, the pipes gain what is made beyond the demand."""
    pipe = n.Pipe(name="main", from_node="plant", to_node="town", length=8000, diameter=0.5, mass_flow=180, loss=0)
    limits = n.HeatNetwork(supply_min=70, supply_max=110, return_min=30, return_max=70)
    case = n.Case(
        look_ahead=12,
        units=[n.Boiler(name="B", node="plant", heat_max=60, marginal_cost=[50] * 18 + [10] * 6 + [90] * 12)],
        loads=[n.HeatLoad(name="q", node="town", demand=30)],
        network=[pipe, limits],
    )
    rolls = [roll(one, 1, jobs=1, progress=False) for one in (case, case.replace_entry(pipe, diameter=0.7))]
    made = [sum(one.records[0]["designs"]["integrated"]["units"]["B"]["heat"]) for one in rolls]
    assert made[1] - made[0] > 1
    assert f"B leaves {made[1] - made[0]:.2f} MWh more heat" in kinds(diff(*rolls), "integrated")["stores"]
