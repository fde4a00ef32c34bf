"""posted-price, power-first and strategic: by hand, in their limits, and against problems that are written apart."""

import numpy as np
import pytest

import network as n
from market import certify, clear, cost_range, integrated, self_scheduling
from scenarios import compare
from tests import oracle
from tests.fleets import contested_fleet
from tests.systems import random_system

pytestmark = pytest.mark.filterwarnings("ignore::network.MarketWarning")
METHODS = pytest.mark.parametrize("method", ["iterative", "kkt-milp"])
SEEDS = pytest.mark.parametrize("seed", range(6))
ADDED = ("posted-price", "power-first", "strategic")
EXTRACTION = n.CHP(
    name="C",
    heat_max=200,
    fuel_max=400,
    fuel_per_power=2,
    fuel_per_heat=0.25,
    min_power_per_heat=0.5,
    fuel_price=10,
)


def town(**keys):
    """A MWh of the CHP's heat costs 30 and brings half a MWh of power worth 40: 10 net, against the boiler's 25."""
    units = [
        n.BackPressureCHP(
            name="C", heat_max=100, power_per_heat=0.5, efficiency=0.9, fuel_price=0, heat_cost=30, self_scheduling=True
        ),
        n.Boiler(name="B", heat_max=200, marginal_cost=25),
        n.Generator(name="G", power_max=300, marginal_cost=40),
    ]
    loads = [n.HeatLoad(name="heat", demand=120), n.PowerLoad(name="power", demand=200)]
    return n.Case(units=units, loads=loads, price_forecast=40, **keys)


def cournot(slopes, segments=300):
    """Firms at 20 against a fringe whose marginal cost is 0.2 p, in steps of 2 MW."""
    plants = [n.Generator(name=f"G{k}", power_max=300, marginal_cost=20) for k in range(len(slopes))]
    fringe = n.Generator(name="fringe", power_max=300, marginal_cost=0, quadratic_cost=0.1, cost_segments=150)
    firms = [
        n.Firm(name=f"F{k}", units=f"G{k}", price_slope=slope, segments=segments) for k, slope in enumerate(slopes)
    ]
    return n.Case(units=[*plants, fringe], loads=[n.PowerLoad(name="load", demand=300)], firms=firms)


@METHODS
@pytest.mark.parametrize(("posted", "heat", "cost"), [(5, 0, 3000 + 8000), (15, 100, 3000 + 500 + 6000)])
def test_a_plant_runs_if_the_posted_price_covers_its_net_cost(method, posted, heat, cost):
    outcome = clear(town(posted_heat_price=posted), "posted-price", method=method)
    assert outcome.certified
    assert (outcome.dispatch.heat["C"].item(), outcome.cost) == pytest.approx((heat, cost))
    assert outcome.prices.heat["system"].item() == pytest.approx(25)
    assert outcome.profit["C"] == pytest.approx(heat * (posted - 10))
    assert outcome.operator_margin == pytest.approx(heat * (25 - posted))
    assert outcome.lost_opportunity["C"] == 0
    assert outcome.payment.sum() == pytest.approx(outcome.cost + outcome.profit.sum() + outcome.operator_margin)


def test_the_heat_market_must_take_what_a_high_posted_price_brings():
    case = town(posted_heat_price=15, shortage_price=500)
    outcome = clear(case.replace_entry(case.loads[0], demand=70), "posted-price")
    assert outcome.surplus.heat["system"].item() == pytest.approx(30)
    assert outcome.cost == pytest.approx(3000 + 6000 + 30 * 500)
    assert "heat is in surplus" in outcome.warnings[0]


@SEEDS
def test_posted_prices_agree_with_the_problems_written_apart(seed):
    case = contested_fleet(seed, 6, 8)
    outcome = clear(case, "posted-price")
    found = oracle.regrets(
        case, outcome.dispatch, outcome.prices, case.self_schedulers(), posted=case.posted_heat_price
    )
    assert outcome.certified
    assert max(found.values()) <= 1e-6 * outcome.cost


@SEEDS
def test_an_equilibrium_of_self_scheduling_holds_when_its_heat_prices_are_posted(seed):
    case = contested_fleet(seed, 6, 8)
    free = self_scheduling(case)
    real = free.prices.heat["system"].to_numpy()
    assert certify(case.replace(posted_heat_price=real), free.dispatch, free.prices, design="posted-price").certified


def test_the_certificate_judges_a_plant_at_the_posted_price():
    free = self_scheduling(town())
    judged = certify(town(posted_heat_price=4), free.dispatch, free.prices, design="posted-price")
    assert judged.regret["C"] == pytest.approx(100 * (10 - 4))


@pytest.mark.parametrize(("forecast", "cost"), [(5, 11_000), (15, 9_500)])
def test_power_first_runs_a_plant_if_the_forecast_covers_its_net_cost(forecast, cost):
    outcome = clear(town(heat_price_forecast=forecast), "power-first")
    assert outcome.certified
    assert outcome.cost == pytest.approx(cost)
    assert outcome.operator_margin == 0


def test_heat_follows_within_what_the_power_market_has_left():
    # Power costs 20, so the CHP serves all 50 MW. That allows 100 MW of heat at 2.50, though none was planned.
    case = town(heat_price_forecast=0)
    case = case.replace(units=[EXTRACTION, *case.units[1:]]).replace_entry(case.loads[1], demand=50)
    outcome = clear(case, "power-first")
    assert outcome.dispatch.heat.iloc[0].to_dict() == pytest.approx({"C": 100, "B": 20, "G": 0})
    assert outcome.cost == pytest.approx(50 * 20 + 100 * 2.5 + 20 * 25)


@SEEDS
@pytest.mark.parametrize("commitment", ["relaxed", "binary"])
def test_power_first_costs_what_the_problems_written_apart_do(seed, commitment):
    case = contested_fleet(seed, 5, 6)
    outcome = clear(case, "power-first", commitment=commitment)
    assert outcome.certified
    assert not outcome.certificate.commitment_fixed
    assert outcome.cost == pytest.approx(oracle.power_first_cost(case, commitment == "binary"), rel=1e-6)


@SEEDS
def test_power_first_with_the_integrated_heat_prices_can_reach_the_integrated_cost(seed):
    case = contested_fleet(seed, 6, 8).replace(heat_price_forecast=None)
    assert clear(case, "power-first").cost == pytest.approx(oracle.integrated_cost(case), rel=1e-7)


def test_the_heat_market_leaves_room_for_the_reserve_that_was_sold():
    # To fall from 50 to 30 MW when called, the CHP may make only 60 MW of heat.
    case = town(heat_price_forecast=0, assumptions=[n.ReserveRequirement(down=20)])
    case = case.replace(units=[EXTRACTION, case.unit("B")]).replace_entry(case.loads[1], demand=50)
    outcome = clear(case, "power-first")
    assert outcome.certified
    assert (outcome.reserves.down["C"].item(), outcome.dispatch.heat["C"].item()) == pytest.approx((20, 60))


def test_the_range_of_power_first_spans_the_power_operators_ties():
    found = cost_range(town(heat_price_forecast=10), "power-first")
    assert (found.low, found.high, found.proven) == (pytest.approx(9_500), pytest.approx(11_000), True)


@METHODS
def test_a_monopolist_sells_100_at_40(method):
    outcome = clear(cournot([0.2]), "strategic", method=method)
    assert outcome.certified
    assert outcome.dispatch.power["G0"].item() == pytest.approx(100, abs=0.5)
    assert outcome.prices.power["system"].item() == pytest.approx(40, abs=0.11)
    assert outcome.reported["markup"]["F0"].item() == pytest.approx(20, abs=0.11)
    assert outcome.cost == pytest.approx(100 * 20 + 0.1 * 200**2, abs=11)


def test_two_firms_share_the_market_as_cournot_found():
    # 0.2 (300 - 2 q) - 0.2 q = 20
    outcome = clear(cournot([0.2, 0.2]), "strategic")
    assert outcome.dispatch.power[["G0", "G1"]].iloc[0].tolist() == pytest.approx([200 / 3] * 2, abs=1)


@pytest.mark.parametrize("segments", [1, 7, 40])
def test_the_markup_is_the_price_above_cost_to_within_its_stated_error(segments):
    outcome = clear(cournot([0.2], segments), "strategic")
    markup, error = (outcome.reported[name]["F0"].item() for name in ("markup", "markup_error"))
    assert error == pytest.approx(0.2 * 300 / segments / 2)
    assert abs(outcome.prices.power["system"].item() - 20 - markup) <= error + 1e-9


def test_who_pays_the_markup():
    # Price taking: 200 MW at 20, and the fringe earns 1,000. With the mark-up: 100 MW at 40, and it earns 4,000.
    shares = compare(cournot([0.2]), designs="strategic").market_power["strategic"].against_price_taking
    expected = {"consumers": 6000, "firms": 2000, "other_units": 3000, "networks": 0, "cost": 1000}
    assert shares == pytest.approx(expected, abs=35)


def test_a_firm_that_buys_holds_back_too():
    # Its heat saves 60 for each MWh of power, which it expects to cost 30 + 0.5 of what it draws.
    units = [
        n.HeatPump(name="H", heat_max=200, cop=2),
        n.Boiler(name="B", heat_max=300, marginal_cost=30),
        n.Generator(name="G", power_max=300, marginal_cost=30),
    ]
    firm = n.Firm(name="F", units="H", price_slope=0.5, segments=100)
    outcome = clear(n.Case(units=units, loads=[n.HeatLoad(name="heat", demand=250)], firms=[firm]), "strategic")
    assert outcome.dispatch.power["H"].item() == pytest.approx(-60)
    assert compare(outcome.case, designs="strategic").market_power["strategic"].highest_markup == {
        "F": pytest.approx(-30)
    }


@SEEDS
def test_a_slope_of_zero_is_price_taking(seed):
    case = contested_fleet(seed, 6, 8)
    everyone = case.replace(firms=[n.Firm(name="all", units=[unit.name for unit in case.units])])
    assert clear(everyone, "strategic").cost == pytest.approx(oracle.integrated_cost(case), rel=1e-7)
    one = clear(case.replace(firms=[n.Firm(name="F", units="U1")]), "strategic")
    assert certify(case, one.dispatch, one.prices, design="self_scheduling").certified


@SEEDS
def test_no_firm_gains_more_than_its_chords_allow_against_the_demand_that_it_expects(seed):
    case = contested_fleet(seed, 6, 4)
    case = case.replace(firms=[firm.replace(segments=200) for firm in case.firms])
    outcome = clear(case, "strategic")
    owned = [name for firm in case.firms for name in firm.units]
    others = oracle.regrets(case, outcome.dispatch, outcome.prices, [*owned, *case.self_schedulers()])
    assert max(gain for name, gain in others.items() if name not in owned) <= 1e-6 * outcome.cost
    for firm in case.firms:
        # A margin that is off by e loses at most e² / 4 s.
        allowed = (outcome.reported["markup_error"][firm.name] ** 2).sum() / (4 * firm.price_slope)
        assert oracle.cournot_regret(case, outcome.dispatch, outcome.prices, firm) <= allowed + 0.5


def test_that_check_finds_a_firm_that_takes_the_price():
    fringe = [n.Generator(name=f"G{k}", power_max=50, marginal_cost=25 + k) for k in range(1, 5)]
    case = cournot([0.2]).replace(units=[n.Generator(name="G0", power_max=200, marginal_cost=20), *fringe])
    fair = integrated(case)
    # At 27 and 200 MW its margin is 7 - 40, so it would gain 33² / 0.8.
    assert oracle.cournot_regret(case, fair.dispatch, fair.prices, case.firms[0]) == pytest.approx(
        33**2 / 0.8, rel=0.01
    )
    assert not certify(case, fair.dispatch, fair.prices, design="strategic").certified


@SEEDS
@pytest.mark.parametrize("design", ADDED)
def test_every_kind_of_unit_and_network_clears_and_is_certified(seed, design):
    case = random_system(seed)
    chosen = case.self_schedulers("all")[:1]
    owned = [unit.name for unit in case.units if "power" in unit.carriers and unit.name not in chosen][:3]
    firms = [n.Firm(name="firm", units=owned, price_slope=0.05, segments=8)]
    outcome = clear(case.replace(posted_heat_price=20, heat_price_forecast=20, firms=firms), design, chosen)
    assert outcome.certified
    assert outcome.cost >= integrated(case).cost - 1e-6 * abs(outcome.cost)
    assert np.isfinite(outcome.lost_opportunity).all()
    if design == "posted-price":
        assert sum(outcome.lost_opportunity[unit.name] for unit in case.holdings(chosen[0])) == 0


@pytest.mark.parametrize("design", ["posted-price", "strategic"])
def test_with_binary_commitment_a_game_holds_for_its_commitment(design):
    outcome = clear(contested_fleet(3, 5, 6), design, commitment="binary", least_regret=True)
    assert outcome.certified
    assert outcome.certificate.commitment_fixed
    assert outcome.dispatch.on.isin([0, 1]).all(axis=None)


def test_a_design_says_what_the_case_lacks():
    with pytest.raises(n.CaseError, match=r'design "strategic": needs a \[\[firm\]\]'):
        clear(town(), "strategic")
    with pytest.raises(n.CaseError, match='design "posted_price": needs a unit that self-schedules'):
        clear(town(), "posted-price", "none")
    with pytest.raises(n.CaseError, match='did you mean "power_first"'):
        clear(town(), "powerfirst")
