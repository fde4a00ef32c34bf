"""Real time invents no breach, hides no fee, and calls no noisy sample a pass. Expected values are by hand."""

import pytest

import network as n
from market.realtime.promises import EXPECTED_COST, cost_promise
from scenarios import dispatch, reserve, secure
from scenarios.report.phrases import Description
from scenarios.report.promises import TITLE, promise_table, with_promises

approx = pytest.approx
pytestmark = pytest.mark.filterwarnings("ignore::network.MarketWarning")


def windy(load, wind, std, other):
    units = [n.Wind(name="W", available=wind, error_std=std), other]
    return n.Case(units=units, loads=[n.PowerLoad(name="L", demand=load)])


@pytest.mark.parametrize(("study", "risk"), [(dispatch, "gaussian"), (dispatch, "none"), (reserve, "gaussian")])
def test_a_plant_that_is_on_for_free_has_all_its_room(study, risk):
    result = study(windy(100, 50, 10, n.Generator(name="G", power_max=1000, marginal_cost=10)), risk=risk)
    assert result.replay["rate"]["generator_limit"] == 0
    # `reserve` moves a unit only within what it has bought.
    if study is dispatch:
        assert result.promises["happened"][EXPECTED_COST] == approx(500, rel=0.02)


def test_fees_stand_beside_the_promise_of_cost():
    plant = n.Generator(name="G", power_max=100, power_min=30, marginal_cost=20, must_run=True)
    happened = dispatch(windy(50, 40, 4, plant).assuming(n.Balancing, spill_price=30)).promises["happened"]
    assert happened["Fees for redispatch and spill, besides"] == approx(20 * 30, rel=0.02)


def test_a_noisy_miss_is_unclear():
    def shown(happened):
        found = with_promises(Description("", "", {}, []), promise_table([cost_promise(500, happened, 300, "EUR")]))
        return found.tables[TITLE]["Kept"].item(), "too few" in found.answer

    assert [shown(cost) for cost in (490, 520, 700, 900)] == [
        ("yes", False),
        ("unclear, ± 302.50", False),
        ("unclear, ± 302.50", True),
        ("NO", False),
    ]


@pytest.mark.parametrize("dne", [False, True])
def test_a_band_prices_the_wind_that_is_curtailed(dne):
    grid = n.Trade(name="T", price=-50, import_max=40, export_max=100)
    case = windy(50, 20, 4, grid).assuming(n.Balancing, spill_price=30).assuming(n.Security, samples=200)
    # 40 MW are imported at -50, and half of the wind is spilled at 30.
    assert secure(case, dne=dne).cost == approx(-2000 + 10 * 30, abs=25)
