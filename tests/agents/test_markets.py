"""The agents are ordinary Pyomo models: Pyomo's own HiGHS interface solves them, without `market`."""

import pyomo.environ as pyo
import pytest

from agents.market import model_of
from agents.problems import one_operator
from market.designs.self_scheduling import self_scheduling


def separate_markets(case, units=()):
    return model_of(self_scheduling, case, units)


def solved(block):
    # An agent's objective holds others' variables, so it is solved in place with the rest switched off.
    model = block.model()
    for agent in model.agent.values():
        agent.activate() if agent is block else agent.deactivate()
    pyo.SolverFactory("highs").solve(model)
    for variable in block.component_data_objects(pyo.Var):
        variable.fix()
    return pyo.value(block.objective)


def relaxed(market):
    for variable in market.pyomo.component_data_objects(pyo.Var):
        if variable.is_binary():
            variable.domain = pyo.UnitInterval
    return market.pyomo


def test_the_integrated_operator(two_hour):
    assert solved(model_of(one_operator, two_hour).pyomo.agent["integrated_operator"]) == pytest.approx(
        15_159.05, abs=0.005
    )


def test_the_heat_operator_nets_its_anticipated_sales(two_hour):
    # The paper's schedule: fuel 7,605 and 1,267.5, a quarter start of 280, and 300 MWh at the forecast of 20.
    model = relaxed(separate_markets(two_hour))
    model.price["price_forecast", "system"].level.fix(20)
    assert solved(model.agent["heat_operator"]) == pytest.approx(7605 + 1267.5 + 70 - 300 * 20)


def test_the_self_scheduler_maximises_profit(two_hour):
    model = relaxed(separate_markets(two_hour, ["CHP2"]))
    model.price["power", "system"].level.fix(46)
    model.price["heat", "system"].level.fix(0)
    # It earns 10 a MWh on 120 MW, held by its ramp, and then on 500 / 2.4 MW, held by its fuel.
    assert -solved(model.agent["CHP2"]) == pytest.approx(10 * (120 + 500 / 2.4) - 280)


def test_the_power_operator_decides_only_a_dispatched_chps_power(two_hour):
    agents = separate_markets(two_hour, ["CHP2"]).pyomo.agent

    def decided(agent):
        return {name: set(block.component_map(pyo.Var)) for name, block in agents[agent].unit.items()}

    everything = {"power", "heat", "on", "start"}
    assert decided("heat_operator") == {"CHP1": everything}
    assert decided("power_operator") == {"CHP1": {"power"}, "G1": everything - {"heat"}, "W1": {"power"}}
    assert decided("CHP2") == {"CHP2": everything}
