"""The pipe model and its simulator. The six-bus costs are from an independent implementation of the paper's model."""

import math

import numpy as np
import pandas as pd
import pytest

import network as n
from market import integrated, simulate_pipes
from scenarios import compare, roll
from tests.systems import changed

approx = pytest.approx
C = 4182e-6


def moved(case, name, node, pipe):
    """With a unit or a load at a through node, and without the pipe that led to it."""
    units, loads = (
        [e.replace(node=node) if e.name == name else e for e in group] for group in (case.units, case.loads)
    )
    return case.replace(units=units, loads=loads, network=[e for e in case.network if e.name != pipe])


@pytest.mark.parametrize(
    ("change", "cost"),
    [
        (lambda case: case, 228402.70),
        (lambda case: changed(case, n.HeatNetwork, delay_rule="ceil"), 228648.16),
        (lambda case: changed(case, n.HeatNetwork, delay_rule="fractional"), 228561.40),
        (lambda case: changed(case, n.HeatNetwork, final_stored_heat=0), 227754.52),
        (lambda case: changed(case, n.HeatNetwork, initial_supply=None, initial_return=None), 228419.86),
        (lambda case: changed(case, n.HeatNetwork, ambient=0), 228412.04),
        (lambda case: changed(case, n.Pipe, diameter=0.8), 228538.63),
        (lambda case: changed(case, n.Pipe, wall_loss=0), 228344.33),
        (lambda case: changed(changed(case, n.Line, "l14", limit=230), n.Line, "l56", limit=150), 230014.65),
        (lambda case: moved(case, "HP1", 4, "p64"), 226958.02),
        (lambda case: moved(case, "HL1", 2, "p23"), 228295.75),
    ],
)
def test_reference_costs_and_the_simulator_confirms_each(six_bus, change, cost):
    outcome = integrated(change(six_bus))
    assert outcome.certified
    assert outcome.cost == approx(cost, abs=0.06)
    replay = simulate_pipes(outcome)
    assert replay.within_limits
    for side in ("supply", "return"):
        assert replay.temperatures[side].to_numpy() == approx(outcome.temperatures[side].to_numpy(), abs=1e-5)
    assert list(replay.balance["stored"]) == approx(list(outcome.stored_heat))


def test_no_heat_is_free_at_either_end(six_bus):
    outcome = integrated(six_bus)
    assert outcome.dispatch.heat.to_numpy().sum() == approx(1892.299, abs=1e-3)
    assert simulate_pipes(outcome).balance["lost"].sum() == approx(9.399, abs=1e-3)
    assert outcome.stored_heat.iloc[-1] == approx(999.3307, abs=1e-4)


def test_the_reference_simulation(six_bus):
    replay = simulate_pipes(six_bus, {"HP1": 20, "CHP1": np.array(six_bus.demand("heat")) - 20})
    assert list(replay.temperatures.supply["7"].iloc[[0, 4, 10, 15, 23]]) == approx(
        [99.9613, 98.8224, 110.5004, 78.6438, 113.8576], abs=6e-5
    )
    assert list(replay.temperatures.returned["1"].iloc[[0, 5, 14, 23]]) == approx(
        [44.9849, 50.8369, 66.9939, 32.4591], abs=6e-5
    )
    assert ("supply", "7", 16, approx(78.6438, abs=6e-5), 90) in list(replay.breaches.itertuples(index=False))


def one_pipe(steps=1.5, periods=6, flow=100, **keys):
    """Water takes `steps` hours at 100 kg/s. The load takes 40 K from that flow."""
    pipe = n.Pipe(name="p", from_node="a", to_node="b", diameter=1, length=steps * 360 * 4 / math.pi, mass_flow=flow)
    limits = {"supply_min": 60, "supply_max": 120, "return_min": 10, "return_max": 80}
    return n.Case(
        periods=periods,
        units=[n.Boiler(name="B", node="a", heat_max=99, marginal_cost=10)],
        loads=[n.HeatLoad(name="L", node="b", demand=100 * C * 40)],
        network=[n.HeatNetwork(**limits, initial_supply=80, initial_return=40), pipe.replace(**keys)],
    )


def test_a_pulse_through_a_pipe_of_one_and_a_half_steps_conserves_energy():
    heat = 100 * C * np.array([50, 40, 40, 40, 40, 40])
    replay = simulate_pipes(one_pipe(), {"B": heat})
    assert list(replay.temperatures.supply["b"][:3]) == approx([80, 85, 85])
    assert list(replay.balance["stored"]) == approx([100 * C * (1.5 * (80 + 40) + 10)] * 6)


@pytest.mark.parametrize("steps", [0.3, 1, 2.7])
@pytest.mark.parametrize("flow", [100, [100, 60, 140, 90, 200, 70]])
def test_optimisation_and_simulator_agree_and_energy_balances(steps, flow):
    case = one_pipe(steps, flow=flow, loss=3).replace_unit("B", marginal_cost=[10, 50, 20, 5, 60, 30])
    outcome = integrated(case)
    replay = simulate_pipes(outcome)
    assert replay.temperatures.supply.to_numpy() == approx(outcome.temperatures.supply.to_numpy())
    change = np.diff([100 * C * steps * 120, *outcome.stored_heat])
    assert change == approx((replay.balance["added"] - replay.balance["lost"]).to_numpy(), abs=1e-6)


def test_steady_losses_and_prices_follow_the_exponential_law():
    case = changed(one_pipe(periods=1, loss=20), n.HeatNetwork, initial_supply=None, initial_return=None)
    keep = math.exp(-20 * case.every(n.Pipe)[0].length / (4182 * 100))
    outcome = integrated(case)
    # The coldest water loses least: 60 and 20 degrees at the load, with 10 around the pipes.
    assert outcome.dispatch.heat["B"].item() == approx(100 * C * (50 / keep - 10 * keep))
    assert outcome.prices.heat.loc[1].to_dict() == approx({"a": 10, "b": 10 * keep})


def test_a_start_that_is_too_cold_is_explained(six_bus):
    with pytest.raises(n.CaseError, match=r'no schedule keeps every limit.*supply_temperature of node "." in period 1'):
        integrated(changed(six_bus, n.HeatNetwork, initial_supply=90, initial_return=60))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda case: changed(case, n.Pipe, "p24", mass_flow=170), 'node "2": mass does not balance: .* 260 .* 278'),
        (lambda case: changed(case, n.HeatLoad, "HL1", mass_flow=90), 'node "3": .* loads take 90 kg/s'),
        (lambda case: changed(case, n.Pipe, "p12", diameter=800), "give metres"),
        (lambda case: changed(case, n.Pipe, "p23", from_node=3, to_node=2), 'no source of heat reaches the node "3"'),
        (lambda case: changed(case, n.HeatNetwork, initial_return=None), "initial_return: is missing"),
        (lambda case: changed(case, n.HeatPump, node=9), 'heat_pump "HP1": node: there is no node "9"'),
        (lambda case: case.replace(network=[e for e in case.network if e.table != "heat_network"]), "need one"),
        (
            lambda case: case.replace(
                network=[*case.network, case.network[-1].replace(name="x", from_node=7, to_node=1)]
            ),
            "would run in a circle",
        ),
    ],
)
def test_bad_pipes_are_refused_by_name(six_bus, change, message):
    with pytest.raises(n.CaseError, match=message):
        change(six_bus)


@pytest.mark.parametrize("flow", [100, [100, 80, 120, 90] * 3])
def test_rolling_days_join_into_one_run_of_the_simulator(flow):
    case = one_pipe(9, 12, flow, loss=0.5).replace(step_hours=6).replace_unit("B", marginal_cost=[10, 20, 30, 60] * 3)
    days = roll(case, jobs=1)
    assert days.certified
    replay = simulate_pipes(case, days.dispatch["heat"].xs("integrated").unstack())
    assert replay.within_limits
    ends = [day["designs"]["integrated"]["state"]['node "b"']["initial_supply"][-1] for day in days.records]
    assert ends == approx(list(replay.temperatures.supply["b"].iloc[3::4]))
    assert replay.balance["stored"].iloc[3::4].min() >= 100 * C * 9 * 120 - 1e-6


def test_the_mitridati_taylor_day_without_pipe_storage(shared):
    folder = shared / "data" / "networks" / "mitridati_taylor_2018"
    hours, lines = pd.read_csv(folder / "timeseries.csv"), pd.read_csv(folder / "lines.csv")
    chp = {"heat_max": 100, "fuel_max": 250, "fuel_per_power": 2.4, "fuel_per_heat": 0.25, "min_power_per_heat": 0.6}
    case = n.Case(
        units=[
            n.Generator(name="G1", bus=6, power_max=180, marginal_cost=11),
            n.Generator(name="G2", bus=2, power_max=100, marginal_cost=33),
            n.Trade(name="W1", bus=1, import_max=500 * hours["wind_pu"], price=0.0001),
            n.CHP(name="CHP1", bus=6, fuel_price=12.5, **chp),
            n.HeatPump(name="HP1", bus=1, heat_max=150, cop=2.5),
        ],
        loads=[
            n.HeatLoad(name="heat", demand=hours["heat_load_MW"]),
            *(
                n.PowerLoad(name=str(b), bus=b, demand=s * hours["elec_load_MW"])
                for b, s in ((3, 0.2), (4, 0.4), (5, 0.4))
            ),
        ],
        network=[
            n.Line(name=str(row.line), from_bus=row.from_bus, to_bus=row.to_bus, reactance=row.x, limit=row.limit_MW)
            for row in lines.itertuples()
        ],
    )
    assert integrated(case).cost == approx(19276.98, abs=0.005)


def test_barry_island_with_its_loop_and_rounded_flows(barry_island):
    result = compare(barry_island)
    assert result.certified
    outcome = result["integrated"]
    replay = simulate_pipes(outcome)
    assert replay.within_limits
    made = outcome.dispatch.heat.to_numpy().sum()
    assert made == approx(sum(barry_island.demand("heat")) + replay.balance["lost"].sum(), rel=1e-7)
