"""Designs that a user writes: what follows from them, and what is refused."""

import math

import numpy as np
import pandas as pd
import pyomo.core as pyo
import pytest

import network as n
from market import Design, certify, clear, cost_range, self_scheduling, sequential
from market.programs import solver
from tests import oracle
from tests.fleets import random_fleet
from tests.market.designs.test_added_designs import EXTRACTION, town

pytestmark = pytest.mark.filterwarnings("ignore::network.MarketWarning")
METHODS = pytest.mark.parametrize("method", ["iterative", "kkt-milp"])


def around(market):
    """One operator for whatever is left."""
    operator = market.agent("operator")
    operator.decides(market.undecided())
    operator.clears("power", "heat")
    return operator


def plant(market):
    owner = market.agent("owner")
    owner.decides("C")
    owner.sells("power")
    owner.sells("heat")
    return owner


def two_markets(market, *redecided):
    heat = market.agent("heat")
    heat.decides(market.undecided("heat"))
    heat.clears("heat")
    heat.sells("power", price="forecast")
    power = market.agent("power")
    power.decides(market.undecided())
    power.redecides(heat.units, "power", *redecided)
    power.clears("power")
    return heat, power


def cleared(rules, case=None, **options):
    return clear(case or town(), Design("mine", rules), **options)


@pytest.mark.parametrize("seed", range(4))
def test_the_released_designs_can_be_written_anew(seed):
    def free(market):
        for name, units in market.self_schedulers.items():
            owner = market.agent(name)
            owner.decides(units)
            owner.sells("heat")
            owner.sells("power")
        two_markets(market)

    case = random_fleet(seed, 6, 8)
    assert cleared(around, case).cost == pytest.approx(oracle.integrated_cost(case))
    assert cleared(two_markets, case).cost == pytest.approx(oracle.sequential_cost(case), rel=1e-6)
    assert cleared(free, case).cost == pytest.approx(self_scheduling(case).cost)


@METHODS
def test_an_own_constraint_binds_its_agent(method):
    def capped(market):
        owner = plant(market)
        heat = owner.series("heat")
        owner.constraint("cap", lambda t: heat[t] <= 40)
        owner.reports("room", lambda t: 40 - heat[t] + 1)
        around(market)

    outcome = cleared(capped, method=method)
    assert outcome.certified
    assert outcome.method == method
    assert outcome.cost == pytest.approx(11_000 - 40 * 15)
    assert outcome.reported["room"]["owner"].item() == pytest.approx(1)


def test_a_constraint_may_span_the_horizon():
    def quota(market):
        operator = around(market)
        operator.constraint("quota", sum(operator.series("heat", "C")) <= 150)

    case = town(periods=2).replace_unit("B", marginal_cost=[25, 35])
    assert cleared(quota, case).dispatch.heat["C"].tolist() == pytest.approx([50, 100])


@pytest.mark.parametrize(("penalty", "cost"), [(10, 9_500), (20, 11_000)])
def test_a_perceived_cost_moves_the_schedule_and_stays_out_of_the_cost(penalty, cost):
    def wary(market):
        operator = around(market)
        heat = operator.series("heat", "C")
        operator.perceives_cost(lambda t: penalty * heat[t])

    outcome = cleared(wary)
    assert outcome.certified
    assert outcome.cost == pytest.approx(cost)
    assert list(outcome.unit_costs) == ["production", "startup"]


def test_ties_in_a_perceived_cost_have_a_range():
    def indifferent(market):
        operator = around(market)
        heat = operator.series("heat", "C")
        operator.perceives_cost(lambda t: 15 * heat[t])

    found = cost_range(town(), Design("mine", indifferent))
    assert (cleared(indifferent).cost, found.low, found.high) == pytest.approx((9_500, 9_500, 11_000))
    assert found.proven


@METHODS
@pytest.mark.parametrize(("share", "heat"), [(0.5, 100), (0.8, 0)])
def test_a_perceived_cost_may_hold_a_real_price(method, share, heat):
    # It keeps 25 + 20 (1 - share) - 30 on a MWh of heat.
    def clawed_back(market):
        owner = plant(market)
        power, price = owner.series("power"), market.price("power", "C")
        owner.perceives_cost(lambda t: share * price[t] * power[t])
        around(market)

    assert cleared(clawed_back, method=method).dispatch.heat["C"].item() == pytest.approx(heat)


def test_a_price_of_its_own_is_posted_and_paid():
    def tariff(market):
        owner = market.agent("owner")
        owner.decides("C")
        owner.sells("power", price=[70])
        owner.sells("heat")
        around(market)

    outcome = cleared(tariff)
    assert (outcome.profit["C"], outcome.operator_margin) == pytest.approx((3500 + 2500 - 3000, 50 * (40 - 70)))


@METHODS
def test_a_contract_for_difference_is_settled(method):
    # Half of its power at a strike of 70 and half at the real 40, and heat at 2 above a posted 3.
    def contract(market):
        owner, real, posted = market.agent("owner"), market.price("power"), market.price("heat", kind="posted")
        owner.decides("C")
        owner.sells("power", lambda t: 0.5 * real[t] + 35)
        owner.sells("heat", lambda t: posted[t] + 2)
        around(market)

    outcome = cleared(contract, town(posted_heat_price=3), method=method)
    assert outcome.certified
    assert (outcome.posted_prices["power"]["C"].item(), outcome.posted_prices["heat"]["C"].item()) == (55, 5)
    assert (outcome.profit["C"], outcome.lost_opportunity["C"]) == pytest.approx((2750 + 500 - 3000, 0))
    assert outcome.operator_margin == pytest.approx(50 * (40 - 55) + 100 * (25 - 5))


def test_a_cap_on_co2_needs_no_coefficients():
    # A MWh of its heat burns 1.5 / 0.9 MWh of fuel, which is 0.5 t.
    def capped(market):
        operator = around(market)
        operator.constraint("cap", sum(operator.series("co2")) <= 20)
        fuel = operator.series("fuel", "C")
        operator.reports("fuel", lambda t: fuel[t])
        assert operator.limits("co2") == ([0], [pytest.approx(50)])

    chp = n.BackPressureCHP(name="C", heat_max=100, power_per_heat=0.5, efficiency=0.9, fuel="coal")
    case = town(fuels=[n.Fuel(name="coal", price=18, co2=0.3)])
    outcome = cleared(capped, case.replace(units=[chp, *case.units[1:]]))
    assert (outcome.emissions, outcome.dispatch.heat["C"].item()) == pytest.approx((20, 40))
    assert outcome.reported["fuel"]["operator"].item() == pytest.approx(40 * 1.5 / 0.9)


def test_a_limit_or_a_figure_that_holds_only_for_a_plan_is_said_with_its_size():
    def capped(market):
        heat = two_markets(market)[0]
        power, made = heat.series("power"), heat.series("heat")
        heat.constraint("cap", lambda t: power[t] <= 60)
        heat.constraint("none", lambda t: made[t] <= math.inf)
        heat.reports("power", lambda t: power[t])
        heat.reports("heat", lambda t: made[t])

    # Its fuel of 400 allows 120 MW of heat and (400 - 30) / 2 of power.
    outcome = cleared(capped, town().replace(units=[EXTRACTION, *town().units[1:]]))
    assert outcome.notes == (
        'the constraint "cap" of heat binds only a plan: the real schedule breaks it by 125',
        'heat reports "power" of a plan: in the real schedule it differs by up to 125',
    )


def test_output_that_a_price_taker_does_not_sell_is_pointed_out():
    def forgetful(market):
        owner = market.agent("owner")
        owner.decides("C")
        owner.sells("power")
        around(market)

    assert cleared(forgetful).warnings == ["owner does not sell the heat of C, so it acts as if that had no price"]


def test_a_follower_who_perceives_a_cost_is_not_given_the_systems_answer():
    def biased(market):
        power = two_markets(market)[1]
        output = power.series("power", "G")
        power.perceives_cost(lambda t: 20 * output[t])

    case = town().replace(units=[*town().units, n.Generator(name="dear", power_max=300, marginal_cost=50)])
    outcome = cleared(biased, case)
    assert outcome.certified
    assert outcome.cost == pytest.approx(9_500 + 150 * 10)


@pytest.mark.parametrize("commitment", ["relaxed", "binary"])
def test_commitment_can_be_decided_again_with_its_starts_and_minimum_times(commitment):
    # The heat side has no use for the CHP. The power market starts it for period 1, and must keep it on in period 2.
    chp = n.CHP(
        name="C",
        heat_max=10,
        fuel_max=200,
        fuel_min=200,
        fuel_per_power=2,
        fuel_per_heat=0.2,
        min_power_per_heat=0.5,
        fuel_price=10,
        startup_cost=500,
        min_up=2,
        initial_power=0,
    )
    units = [chp, n.Generator(name="G", power_max=300, marginal_cost=[50, 15])]
    case = n.Case(units=units, loads=[n.PowerLoad(name="power", demand=100)], price_forecast=0)
    outcome = cleared(lambda market: two_markets(market, "on"), case, commitment=commitment)
    assert outcome.certified
    assert outcome.cost == pytest.approx(500 + 2 * 2000)
    assert sequential(case, commitment=commitment).cost == pytest.approx(6_500)


def test_three_agents_may_decide_one_unit_in_turn():
    def planned(market):
        planner = market.agent("planner")
        planner.decides("C")
        heat = market.agent("heat")
        heat.decides("B")
        heat.redecides("C", "heat", "power", "on")
        heat.clears("heat")
        heat.sells("power", price="forecast")
        power = market.agent("power")
        power.decides("G")
        power.redecides("C", "power")
        power.clears("power")

    outcome = cleared(planned)
    assert (outcome.certified, outcome.cost) == (True, pytest.approx(9_500))


@METHODS
def test_where_no_equilibrium_exists_the_result_says_who_would_deviate(method):
    # The heat operator wants 100 MW of heat, and the power operator cannot take the power that comes with it.
    def impossible(market):
        power = two_markets(market)[1]
        output = power.series("power", "C")
        power.constraint("grid_code", lambda t: output[t] <= 20)

    outcome = cleared(impossible, method=method)
    assert not outcome.certified
    assert outcome.regret["heat"] >= 60 * 15 - 1e-6
    assert "heat would gain" in outcome.warnings[0]


def test_an_operators_own_constraint_does_not_excuse_wrong_prices():
    def floor(market):
        operator = around(market)
        boiler, chp = operator.series("heat", "B"), operator.series("heat", "C")
        operator.constraint("even", lambda t: boiler[t] >= chp[t])

    design = Design("mine", floor)
    outcome = clear(town(), design)
    assert outcome.prices.heat["system"].item() == pytest.approx((25 + 10) / 2)
    assert certify(town(), outcome.dispatch, outcome.prices, design=design).certified
    outcome.prices.heat["system"] += 1
    assert "prices disagree" in certify(town(), outcome.dispatch, outcome.prices, design=design).objections()[0]


def test_a_design_is_built_anew_each_time():
    caps = [40]

    def capped(market):
        operator = around(market)
        heat = operator.series("heat", "C")
        operator.constraint("cap", lambda t: heat[t] <= caps[-1])

    first = cleared(capped).cost
    caps.append(50)
    assert cleared(capped).cost == pytest.approx(first - 150)


def hourly(values, start="2024-01-01"):
    return pd.Series(values, pd.date_range(start, periods=len(values), freq="h", tz="UTC"))


def three_hours(**keys):
    """The price is 10, 50 and 50 without A, which costs 35."""
    units = [n.Generator(name=name, power_max=100, marginal_cost=cost) for name, cost in (("A", 35), ("B", 10))]
    units.append(n.Generator(name="C", power_max=300, marginal_cost=50))
    return n.Case(units=units, loads=[n.PowerLoad(name="town", demand=[50, 250, 250])], **keys)


def selling_at(price):
    def rules(market):
        owner = market.agent("owner")
        owner.decides("A")
        owner.sells("power", price(market.price("power")))
        around(market)

    return rules


@pytest.mark.parametrize("total", [sum, np.sum, lambda x: np.dot([1, 1, 1], x), lambda x: x[0] + sum(x[1:])])
def test_its_own_variable_adds_up_like_a_list(total):
    def budget(market):
        owner = market.agent("owner")
        owner.decides("A")
        owner.sells("power")
        made, used = owner.series("power"), owner.variable("used", 0, 100)
        owner.constraint("counted", lambda t: used[t] >= made[t])
        owner.constraint("budget", total(used) <= 50)
        around(market)

    assert cleared(budget, three_hours()).cost == pytest.approx(250 * 10 + 50 * 35 + 250 * 50)


@pytest.mark.parametrize(
    ("price", "paid"),
    [
        (lambda real: lambda t: sum(real) / 3 - 10, [80 / 3] * 3),
        (lambda real: lambda t: np.mean(real) - 10, [80 / 3] * 3),
        (lambda real: [level + 10 for level in real], [20, 60, 60]),
        (lambda real: real, [10, 50, 50]),
        (lambda real: hourly([9, 30, 40, 31, 9], "2023-12-31 23:00")[::-1], [30, 40, 31]),
    ],
)
def test_a_price_may_be_made_from_whole_series(price, paid):
    outcome = cleared(selling_at(price), three_hours(start="2024-01-01T00:00"))
    assert outcome.certified
    assert list(outcome.posted_prices["power"]["A"]) == pytest.approx(paid)


def test_a_series_of_other_hours_is_refused():
    late = selling_at(lambda real: hourly([30, 40, 31], "2024-01-01 01:00"))
    with pytest.raises(n.CaseError, match="sells: price covers 2024-01-01 01:00 UTC to"):
        cleared(late, three_hours(start="2024-01-01T00:00"))


def test_limits_follow_availability_and_the_operating_region():
    found = {}

    def rules(market):
        operator = around(market)
        found.update(power=operator.limits("power", "A"), fuel=operator.limits("fuel", "C"))

    derated = n.Generator(name="A", power_max=100, marginal_cost=35, availability=[1, 0.5, 0], ramp=60)
    chp = EXTRACTION.replace(fuel="gas", fuel_price=None)
    cleared(rules, three_hours().replace(units=[derated, chp], fuels=[n.Fuel(name="gas", price=20)]))
    assert found["power"] == ([0, 0, 0], pytest.approx([100, 50, 0]))
    assert found["fuel"][1] == pytest.approx([chp.fuel_max] * 3)


def test_limits_that_nothing_meets_are_named():
    def greedy(market):
        operator = around(market)
        heat = operator.series("heat", "C")
        operator.constraint("quota", lambda t: 0.01 * heat[t] >= 2)

    with pytest.raises(n.CaseError, match="quota of operator in period 1"):
        cleared(greedy)


def stating(statement):
    """A design in which the plant's owner states one thing more."""

    def rules(market):
        owner = plant(market)
        statement(market, owner, around(market), owner.series("heat"))

    return rules


def unbalanced(market):
    plant(market)
    operator = market.agent("operator")
    operator.decides(market.undecided())
    operator.clears("power")


def misnamed(market):
    market.agent("G").decides("C")
    around(market)


REFUSED = {
    "it has no agents": lambda market: None,
    'the variables of boiler "B", generator "G" have no owner': plant,
    "nobody clears the heat balance, so nobody sets the real heat price that owner answers": unbalanced,
    "has the name of a unit that it does not decide": misnamed,
    "would have no owner": lambda market: market.agent("a").redecides("C", "power"),
    'has a variable "powr"; did you mean "power"': lambda market: two_markets(market, "powr"),
    'back_pressure_chp "C" would have two owners': stating(lambda m, a, b, q: b.decides("C")),
    "operator clears the heat balance already": stating(lambda m, a, b, q: a.clears("heat")),
    'needs "power" or "heat", not \'gas\'': stating(lambda m, a, b, q: a.clears("gas")),
    "nobody sets a posted power price": stating(lambda m, a, b, q: a.sells("power", price="posted")),
    'nobody sets a "forcast" price; did you mean': stating(lambda m, a, b, q: a.sells("power", price="forcast")),
    'nobody sets a power price at "X"': stating(lambda m, a, b, q: m.price("power", "X")),
    "sells the heat of .* twice": stating(lambda m, a, b, q: a.sells("heat", price=3)),
    "clears heat and so sets its price": stating(lambda m, a, b, q: b.sells("heat")),
    "one for each of the 1 periods": stating(lambda m, a, b, q: a.sells("heat", price=[1, 2])),
    'two agents are called "owner"': stating(lambda m, a, b, q: m.agent("owner")),
    'there is no unit "Z"': stating(lambda m, a, b, q: a.decides("Z")),
    "it does not decide boiler": stating(lambda m, a, b, q: a.series("heat", "B")),
    "make that agent first": stating(lambda m, a, b, q: a.redecides("B", "heat")),
    "multiplies heat of C by heat of C": stating(lambda m, a, b, q: a.perceives_cost(lambda t: q[t] * q[t])),
    'constraint "c": is not linear in heat of C': stating(
        lambda m, a, b, q: a.constraint("c", lambda t: q[t] ** 2 <= 1)
    ),
    "perceives_cost: is not linear in heat of C": stating(lambda m, a, b, q: a.perceives_cost(lambda t: pyo.exp(q[t]))),
    "asks for a variable's value": stating(lambda m, a, b, q: a.perceives_cost(lambda t: max(q[t], 5))),
    "is not linear: it asks": stating(lambda m, a, b, q: a.perceives_cost(lambda t: math.sqrt(q[t]))),
    "its price depends on heat of C": stating(lambda m, a, b, q: a.sells("power", lambda t: 50 - q[t])),
    "asks for period -1": stating(lambda m, a, b, q: a.constraint("c", lambda t: q[t] <= q[t - 1])),
    "holds a number that is not": stating(lambda m, a, b, q: a.constraint("c", lambda t: q[t] >= math.inf)),
    "sells: asks for period -1": stating(lambda m, a, b, q: a.sells("power", lambda t: m.price("power")[t - 1])),
    "a variable's value or a price's": stating(lambda m, a, b, q: max(*m.price("power"), 5)),
    "calculates with a whole series": stating(lambda m, a, b, q: a.constraint("c", lambda t: (2 * q)[t] <= 1)),
    "take one period at a time": stating(lambda m, a, b, q: a.constraint("c", lambda t: (q + q)[t] <= 1)),
    "price has times, but the case has none": stating(lambda m, a, b, q: a.sells("power", hourly([1]))),
    "needs a case whose units have a": stating(lambda m, a, b, q: a.series("co2")),
    "holds a price": stating(lambda m, a, b, q: a.constraint("c", lambda t: q[t] <= m.price("heat")[t])),
    "holds only others' variables": stating(lambda m, a, b, q: b.constraint("c", lambda t: q[t] <= 1)),
    "must compare two sides": stating(lambda m, a, b, q: a.constraint("c", lambda t: q[t])),
    "not with < or >": stating(lambda m, a, b, q: a.constraint("c", lambda t: q[t] < 1)),
    "holds no variable, and is false": stating(lambda m, a, b, q: a.constraint("c", lambda t: t > 5)),
    "a number that is not finite": stating(lambda m, a, b, q: a.perceives_cost(lambda t: math.nan * q[t])),
    "needs a function of the period": stating(lambda m, a, b, q: a.perceives_cost(q[0])),
    "upper must be a finite number": stating(lambda m, a, b, q: a.variable("v", 0, math.inf)),
    "lower is above upper": stating(lambda m, a, b, q: a.variable("v", 2, 1)),
    "this name is taken": stating(lambda m, a, b, q: [a.variable("v", 0, 1), a.variable("v", 0, 1)]),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_design_that_makes_no_sense_is_refused_before_anything_is_solved(cause, monkeypatch):
    monkeypatch.delattr(solver, "highspy")
    with pytest.raises(n.CaseError, match=f'^design "mine": .*{cause}'):
        cleared(REFUSED[cause], town().replace(price_forecast=None))


def test_a_design_needs_a_name_of_its_own_and_a_function():
    assert Design("my own-design", around).name == "my_own_design"
    for name, rules, cause in (("<b>", around, "must begin with a letter"), ("a", 3, "must be a function")):
        with pytest.raises(n.CaseError, match=cause):
            Design(name, rules)
    with pytest.raises(n.CaseError, match="is the name of a built-in design"):
        clear(town(), Design("sequential", around))
    with pytest.raises(n.CaseError, match=r"make one with Design\(name, function\)"):
        clear(town(), around)
