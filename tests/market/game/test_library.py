"""Compiled units are kept, and whatever stands on a block is honoured or refused."""

from typing import Annotated

import pyomo.core as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import network as n
from agents import algebra, charges
from market import integrated, self_scheduling
from market.designs.self_scheduling import SELF_SCHEDULING
from market.game.compiled import compiled
from market.game.library import LIBRARY
from network.entry import TABLES
from tests.country import country
from tests.systems import random_system


@given(st.integers(0, 10**6))
@settings(max_examples=8)
def test_a_game_is_the_same_whatever_was_compiled_before(seed):
    case = random_system(seed)
    LIBRARY.clear()
    fresh = compiled(SELF_SCHEDULING.agents, case, case.self_schedulers())
    LIBRARY.clear()
    compiled(SELF_SCHEDULING.agents, case, ())
    again = compiled(SELF_SCHEDULING.agents, case, case.self_schedulers())
    assert again.program.digest() == fresh.program.digest()
    assert (again.variables, again.constraints) == (fresh.variables, fresh.constraints)


def test_another_day_compiles_only_the_units_that_changed(monkeypatch):
    days, written = country(0, days=2, generators=6), []
    integrated(days.window(0, 24))
    monkeypatch.setattr(charges, "algebra", lambda unit, block: written.append(unit.name) or algebra(unit, block))
    integrated(days.window(24, 24))
    assert sorted(written) == ["wind East", "wind West"]


def test_a_tariff_follows_the_clock_though_its_unit_is_the_same():
    grid = n.Trade(name="grid", tariff=[[0, 10], [12, 30]], import_max=5)
    cases = (
        n.Case(start=f"2017-01-01T{hour}", units=[grid], loads=[n.PowerLoad(name="L", demand=1)])
        for hour in ("03:00", "15:00")
    )
    assert [integrated(case).cost for case in cases] == [10, 30]


def own_plant(extra):
    """15 MW are wanted. It makes power at 1, in blocks of 10 MW if `extra` says so, beside a generator at 30."""

    class Plant(n.Unit):
        carriers = ("power",)
        table = "plant_under_test"
        size: Annotated[float, n.about("Most power.")] = 20

    @algebra.register(Plant)
    def _(unit, block):
        power = block.variable("power", 0, unit.size)
        block.pay(1, lambda t: power[t])
        extra(block, power)

    units = [Plant(name="P"), n.Generator(name="G", power_max=50, marginal_cost=30)]
    return n.Case(units=units, loads=[n.PowerLoad(name="L", demand=15)])


@pytest.fixture(autouse=True)
def forget_the_table():
    yield
    TABLES.pop("plant_under_test", None)


def in_blocks(domain):
    def extra(block, power):
        block.pyomo.blocks = pyo.Var(within=domain, bounds=(0, 2))
        block.pyomo.whole = pyo.Constraint(expr=power[0] == 10 * block.pyomo.blocks)

    return extra


def adding(name, component):
    return lambda block, power: block.pyomo.add_component(name, component(power))


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        (in_blocks(pyo.Integers), 'variable "blocks" takes only some values'),
        (adding("aim", lambda power: pyo.Objective(expr=-power[0])), 'Objective "aim"'),
        (adding("one", lambda power: pyo.SOSConstraint(var=power, sos=1)), 'SOSConstraint "one"'),
        (adding("flag", lambda _: pyo.BooleanVar()), 'BooleanVar "flag"'),
        (adding("square", lambda power: pyo.Constraint(expr=power[0] ** 2 <= 4)), "is not linear"),
        (lambda block, power: block.production_cost(lambda t: power[t] ** 2), "is not linear"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(extra, message):
    with pytest.raises(n.CaseError, match=f'plant_under_test "P": .*{message}'):
        integrated(own_plant(extra))


def nested(block, power):
    block.pyomo.inner = pyo.Block()
    block.pyomo.inner.cap = pyo.Constraint(expr=power[0] <= 10)


@pytest.mark.parametrize("extra", [nested, lambda _, power: power[0].fix(10), in_blocks(pyo.Binary)])
def test_other_parts_are_honoured(extra):
    assert integrated(own_plant(extra), commitment="binary").cost == pytest.approx(10 + 5 * 30)


def test_a_binary_variable_that_is_relaxed_is_named():
    def all_or_nothing(block, power):
        running = block.variable("running", 0, 1, binary=True)
        block.constraint("full", lambda t: power[t] == 20 * running[t])

    with pytest.warns(n.MarketWarning, match="running of P fractional"):
        integrated(own_plant(all_or_nothing))


def test_a_fixed_variable_of_a_self_scheduler_is_honoured():
    class Steady(n.HeatPump):
        """A heat pump that must make 6 MW."""

    @algebra.register(Steady)
    def _(unit, block):
        power, heat = block.variable("power", -10, 0), block.variable("heat", 0, 30)
        block.constraint("cop", lambda t: heat[t] == -3 * power[t])
        heat[0].fix(6)

    pump = Steady(name="E", heat_max=30, cop=3, self_scheduling=True)
    others = [n.Boiler(name="B", heat_max=50, marginal_cost=40), n.Generator(name="G", power_max=9, marginal_cost=30)]
    outcome = self_scheduling(n.Case(price_forecast=30, units=[pump, *others], loads=[n.HeatLoad(name="L", demand=20)]))
    assert (outcome.certified, outcome.cost) == (True, pytest.approx(14 * 40 + 2 * 30))
