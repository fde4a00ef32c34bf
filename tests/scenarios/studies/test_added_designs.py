"""A design that is added reaches every study, its words, its pictures and its files."""

import importlib
import json
import subprocess
import sys
from pathlib import Path

import pytest

import network as n
from market import Design, clear
from market.designs.solving import ADDS_IMBALANCE
from network.entry import TABLES
from scenarios import compare, diff, export, load_result, plot_profits, roll, save_result, sweep, what_if
from scenarios.report.checks import imbalance_sentence
from scenarios.report.study import describe
from tests.market.designs.test_added_designs import cournot, town

pytestmark = pytest.mark.usefixtures("no_pictures")


def blind(expected=0):
    """Sequential clearing in which the heat operator expects its own price."""

    def rules(market):
        heat = market.agent("heat")
        heat.decides(market.undecided("heat"))
        heat.clears("heat")
        heat.sells("power", price=expected)
        made = heat.series("heat")
        heat.reports("made", lambda t: made[t])
        power = market.agent("power")
        power.decides(market.undecided())
        power.redecides(heat.units, "power")
        power.clears("power")

    return Design("blind clearing", rules)


def test_an_own_design_reaches_every_study_and_opens_without_its_code(two_hour, tmp_path):
    case = two_hour.replace(price_forecast=[40, 20])
    expected = compare(case.replace(price_forecast=0))["sequential"].cost
    results = {
        "compare": compare(case, designs=blind(), ranges=True, range_time=2),
        "sweep": sweep(case, levels=[5], samples=2, designs=[blind()], rounded=True, jobs=1),
        "roll": roll(case, designs=[blind()], jobs=1),
    }
    compared, swept, rolled = (load_result(save_result(result, tmp_path / name)) for name, result in results.items())
    assert compared["blind_clearing"].cost == pytest.approx(expected)
    assert expected != pytest.approx(compared["sequential"].cost)
    assert compared["blind_clearing"].reported["made"]["heat"].tolist() == pytest.approx(case.demand("heat"))
    assert compared.excess["blind_clearing"].total.sum() == pytest.approx(expected - compared["integrated"].cost)
    assert compared.ranges["blind_clearing"].low == pytest.approx(expected)
    assert swept.summary.loc[(5, "blind_clearing"), "cost"] == pytest.approx(expected)
    assert rolled.summary.loc["blind_clearing", "cost"] == pytest.approx(expected)
    for result, original in zip((compared, swept, rolled), results.values(), strict=True):
        assert "blind clearing" in describe(result).answer.lower()
        assert describe(result).answer == describe(original).answer
    assert rolled.reported["blind_clearing", "made"]["heat"].tolist() == pytest.approx(case.demand("heat"))
    assert "made,heat" in (tmp_path / "compare" / "reported.csv").read_text("utf-8")
    assert compared["blind clearing"] is compared["blind_clearing"]
    assert "blind clearing" in plot_profits(rolled).description
    assert export(case, tmp_path / "heat.lp", blind(), agent="heat").design == "blind_clearing"


def test_workers_get_the_design_and_an_edit_is_never_resumed(tmp_path):
    def costs(expected):
        rolled = roll(town(periods=48), designs=blind(expected), jobs=2, out=tmp_path, quick=True)
        return rolled.summary["cost"]["blind_clearing"]

    assert costs(0) == pytest.approx(48 * 11_000)
    with pytest.warns(n.MarketWarning, match="the inputs have changed"):
        assert costs(40) == pytest.approx(48 * 9_500)


MODULE = """
import network as n
from agents import algebra
from market import Design

CAP = 20


class Plant(n.Unit):
    table, carriers = "capped_plant", ("heat",)


@algebra.register
def plant(unit: Plant, block):
    block.variable("heat", 0, CAP)


def rules(market):
    operator = market.agent("operator")
    operator.decides(market.undecided())
    operator.clears("power", "heat")
    heat = operator.series("heat", "C")
    operator.constraint("cap", lambda t: heat[t] <= CAP)
"""


@pytest.mark.parametrize("own", ["design", "unit"])
def test_a_value_that_workers_cannot_see_keeps_the_work_in_this_process(own, tmp_path, monkeypatch, request):
    request.addfinalizer(lambda: TABLES.pop("capped_plant", None))
    (tmp_path / f"capped_{own}.py").write_text(MODULE)
    monkeypatch.syspath_prepend(tmp_path)
    module = importlib.import_module(f"capped_{own}")
    module.CAP, case, designs = 60, town(), Design("capped", module.rules)
    if own == "unit":
        case, designs = case.replace(units=[*case.units, module.Plant(name="P")]), None
    with pytest.warns(n.MarketWarning, match="the work stays in this process"):
        swept = sweep(case, "shortage_price", [900, 1000], designs=designs, jobs=2)
    design, cost = ("capped", 11_000 - 60 * 15) if own == "design" else ("integrated", 8_000 + 60 * 10)
    assert swept.summary.xs(design, level="design")["cost"].tolist() == pytest.approx([cost, cost])


def test_a_scripts_own_design_goes_to_workers_in_any_form():
    script = """
import functools, warnings, market, scenarios
warnings.simplefilter("error")
def rules(market, cost=0):
    operator = market.agent("operator")
    operator.decides(market.undecided())
    operator.clears("power", "heat")
    operator.perceives_cost(lambda t: cost)
class Rules:
    cost = 3
    def __call__(self, market):
        self.add(market)
    def add(self, market):
        rules(market, self.cost)
forms = {"plain": rules, "object": Rules(), "method": Rules().add}
forms |= {"short": lambda market: rules(market, 1), "partial": functools.partial(rules, cost=2)}
designs = [market.Design(name, form) for name, form in forms.items()]
print(scenarios.sweep("two-hour", "shortage_price", [900], designs=designs, jobs=2, progress=False).certified)
"""
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=Path(__file__).parents[3])
    assert ran.stdout.strip() == "True", ran.stderr


def test_a_design_that_reads_the_cases_forecast_finds_the_one_in_use():
    design = Design("reading", lambda market: blind(market.case.price_forecast).agents(market))
    costs = sweep(town(), forecasts=[[0], [40]], designs=design, jobs=1).runs.set_index("design")["cost"]
    assert costs["reading"].tolist() == costs["sequential"].tolist() == pytest.approx([11_000, 9_500])


def test_a_diff_shows_that_a_design_has_changed():
    before, same, after = (compare(town(), designs=blind(expected)) for expected in (0, 0, 40))
    assert diff(before, same).inputs.empty
    assert list(diff(before, after).inputs.index) == [('design "blind_clearing"', "code")]


def test_the_answer_names_the_design_in_which_rounding_adds_imbalance():
    warnings = [("self_scheduling", []), ("posted_price", [ADDS_IMBALANCE])]
    assert "surplus in posted price, so" in imbalance_sentence(warnings)


def test_a_faulty_design_stops_a_study_before_it_begins(tmp_path):
    faulty = Design("empty", lambda market: None)
    for study in (compare, sweep, roll):
        with pytest.raises(n.CaseError, match='design "empty": it has no agents'):
            study(town(), designs=faulty)
    with pytest.raises(n.CaseError, match="two designs are called"):
        compare(town(), designs=[blind(), blind(3)])


def test_the_sweep_finds_the_best_posted_price():
    swept = sweep(town(), "posted_heat_price", [0, 5, 15], designs="posted-price", jobs=1)
    assert swept.summary.xs("posted_price", level="design")["cost"].tolist() == pytest.approx([11_000, 11_000, 9_500])
    assert "The best posted price of those tried is 15" in describe(swept).answer
    assert "a better price may lie beyond" in describe(swept).answer
    with pytest.raises(n.CaseError, match="add --design posted-price"):
        sweep(town(), "posted_heat_price", [0, 5])


def test_posted_prices_are_saved_with_the_accounts(tmp_path):
    case = town(posted_heat_price=15)
    opened = load_result(save_result(compare(case, designs="posted-price"), tmp_path))
    assert (opened["posted_price"].profit["C"], opened["posted_price"].operator_margin) == pytest.approx((500, 1000))
    assert roll(case, designs="posted-price").summary["operator_margin"].tolist() == pytest.approx([0, 0, 0, 1000])
    assert "best case" not in describe(opened).answer


@pytest.mark.parametrize("study", [compare, roll])
def test_a_diff_gives_the_operators_what_a_higher_posted_price_takes_from_them(study):
    before, after = (study(town(posted_heat_price=price), designs="posted-price") for price in (15, 18))
    gains = diff(before, after).gains["change"].xs("posted_price")
    assert gains[gains.abs() > 1e-6].to_dict() == pytest.approx(
        {("units", "C"): 300, ("operators", "operator_margin"): -300}
    )


def test_the_answer_says_when_foresight_flatters_a_design():
    answer = describe(compare("day", designs=["power-first"])).answer
    assert "The case has no heat_price_forecast" in answer
    assert "Equally valid outcomes cost more" in answer


def test_with_yesterdays_prices_power_first_expects_yesterdays_heat_price():
    # Day 1 expects 5 and leaves the CHP off, so heat clears at 25. Day 2 expects that.
    rolled = roll(town(periods=48, heat_price_forecast=5), designs="power-first", forecast="yesterday", jobs=1)
    assert rolled.daily.query("design == 'power_first'")["cost"].tolist() == pytest.approx([24 * 11_000, 24 * 9_500])


def test_every_study_reports_the_markup_and_who_pays_it(tmp_path):
    case = cournot([0.2])
    compared = load_result(save_result(compare(case, designs="strategic"), tmp_path))
    rolled = roll(case.replace(periods=2, step_hours=24), designs="strategic", jobs=1)
    swept = sweep(case, "F0.price_slope", [0, 0.2], designs="strategic", jobs=1)
    paid = compared.market_power["strategic"].against_price_taking["consumers"]
    assert rolled.market_power["strategic"].against_price_taking["consumers"] == pytest.approx(48 * paid)
    assert [power.against_price_taking["consumers"] for power in swept.market_power.values()] == pytest.approx(
        [0, paid]
    )
    for result in (compared, rolled, swept):
        assert "Against price taking, consumers pay" in describe(result).answer
        assert "Market power" in describe(result).tables
    quick = describe(compare(case, designs="strategic", quick=True))
    assert "The mean mark-up" in quick.answer
    assert any("who pays the mark-up is not known" in note for note in quick.notes)


def test_a_firms_regret_of_its_commitment_is_that_of_its_own_objective():
    # Rounding keeps it on for 100 MW at 40. It perceives 2,000 less 1,000, which does not pay a start of 1,500.
    case = what_if(cournot([0.2]), {"G0.startup_cost": 1500, "G0.initial_power": 0})
    compared = compare(case, designs="strategic", commitment="binary")
    assert clear(case, "strategic", commitment="binary").dispatch.on["G0"].item() == 1
    assert compared.commitment_regret["strategic"]["F0"] == pytest.approx(500, abs=15)
    assert "Strategic bidding holds only for its commitment" in describe(compared).answer


def test_the_commands_add_designs(heatwatt):
    ran = heatwatt(
        *[
            "compare",
            "two-hour",
            "--design",
            "posted-price",
            "--design",
            "power-first",
            "--set",
            "posted_heat_price=10",
        ],
        "--json",
    )
    assert list(json.loads(ran.stdout)["designs"])[-2:] == ["posted_price", "power_first"]


def test_a_saved_result_of_format_1_opens_with_every_added_design():
    opened = load_result(Path(__file__).parents[1] / "format_1" / "studies" / "designs.json")
    assert list(opened.designs)[3:] == ["posted_price", "power_first", "strategic", "blind_clearing"]
    assert opened["posted_price"].operator_margin == pytest.approx(1000)
    assert opened["blind_clearing"].reported["made"]["heat"].item() == pytest.approx(120)
    assert opened.market_power["strategic"].mean_markup == pytest.approx({"F": 0.01 * 50})
    assert "Blind clearing costs 1,500.00 EUR more" in describe(opened).answer
