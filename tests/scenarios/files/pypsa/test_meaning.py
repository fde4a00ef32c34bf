"""What PyPSA's components become. Costs are worked out by hand, from the folder in conftest.py."""

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from market import integrated
from network import CaseError

pytestmark = pytest.mark.filterwarnings("ignore::network.MarketWarning")

LINK = "name,bus0,bus1,p_nom,efficiency,marginal_cost,bus2,efficiency2\n"
AIR = {"buses": "+air,co2", "stores": "name,bus,e_nom,marginal_cost\nAir,air,inf,-50"}
UNEVEN = "snapshot,objective,stores\n2030-01-01 00:00,2,2\n2030-01-01 02:00,3,3"
THREE_BUSES = {"buses": "+B,AC\nC,AC", "generators": "+Free,B,,500,0"}
TRIANGLE = "name,bus0,bus1,x,s_nom\nBG,B,Grid,1,20\nBC,B,C,1,99\n"
NO_CARRIERS = {"buses": "name\nGrid\nTown\ngas"}
TANK = {
    "buses": "+water,water tanks",
    "stores": "name,bus,e_nom\nX,water,99",
    "links": LINK + "In,Town,water,9,1\nOut,water,Town,9,1",
}
DEAR_FIRST = {"generators__marginal_cost": ",Plant\n0,90\n1,10"}


def pump(*cops):
    return {"links": LINK + "X,Grid,Town,10", "links__efficiency": ",X\n0,{}\n1,{}".format(*cops)}


def generator(**keys):
    """The town's generators and one more at the grid, of 50 MW at a cost of 30."""
    keys = {"bus": "Grid", "p_nom": 50, "marginal_cost": 30} | keys
    rest = "," * (len(keys) - 3)
    rows = [f"{row}{rest}" for row in ("Plant,Grid,500,0", "Oil,Town,500,100", "Gas,gas,1000,20")]
    return {"generators": "\n".join([",".join(["name", *keys]), *rows, ",".join(map(str, ["X", *keys.values()]))])}


def store(table="stores", **keys):
    return {table: f"name,bus,{','.join(keys)}\nX,Grid,{','.join(map(str, keys.values()))}"}


SAVINGS = {
    "nothing": ({}, 0),
    # 20 MW of gas at 20 + 1 make 16 MW of heat.
    "boiler": ({"links": LINK + "X,gas,Town,20,0.8,1"}, 2 * (1600 - 420)),
    # 10 MW of power make 30 MW of heat.
    "heat pump": ({"links": LINK + "X,Grid,Town,10,3,2"}, 6000 - 120 - 920),
    "heat pump that is rated by heat": (
        {"links": "name,bus0,bus1,p_nom,efficiency,p_min_pu,p_max_pu\nX,Town,Grid,30,0.25,-1,0"},
        6000 - 7.5 * 100,
    ),
    # 50 MW of gas make 15 MW of power and 25 MW of heat.
    "CHP": ({"links": LINK + "X,gas,Grid,50,0.3,2,Town,0.5"}, 1500 + 5000 - 2200),
    "CHP with heat first": ({"links": LINK + "X,gas,Town,50,0.5,2,Grid,0.3"}, 1500 + 5000 - 2200),
    "lossy link": (THREE_BUSES | {"links": LINK + "X,B,Grid,20,0.9"}, 18 * 100),
    # The direct line carries two thirds, so 30 MW arrive.
    "loop": (THREE_BUSES | {"lines": TRIANGLE + "CG,C,Grid,1,99"}, 30 * 100),
    # At 1 kV, 0.02 per unit of 100 MVA is 0.0002 ohm.
    "transformer": (
        THREE_BUSES | {"lines": TRIANGLE, "transformers": "name,bus0,bus1,x,s_nom\nCG,C,Grid,0.02,100"},
        20 * 2.0002 / 1.0002 * 100,
    ),
    "generator": (generator(), 50 * 60),
    "inactive": (generator(active=False), 0),
    "must run": (generator(p_min_pu=0.2), 3000 - 10 * 20),
    "ramp": (generator(ramp_limit_up=0.2, p_init=0), 20 * 60 - 10 * 20),
    "start": (generator(committable=True, p_min_pu=0.5, up_time_before=0, start_up_cost=700), 2300),
    "set point": (generator(p_set=10), 10 * (60 - 20)),
    "set point of old PyPSA": (generator(p_set=0) | {"network": "name,pypsa_version\nn,0.30.1"}, 3000),
    "lone start ramp of old PyPSA": (
        generator(committable=True, up_time_before=0, ramp_limit_start_up=0.1)
        | {"network": "name,pypsa_version\nn,1.0.7"},
        3000,
    ),
    "solved capacity": (generator(p_nom_extendable=True, capital_cost=9, p_nom_opt=20), 20 * 60),
    # The works leave 30 MW of heat over.
    "cooler": (
        generator(bus="Town", p_nom=999, sign=-1, marginal_cost=3) | {"loads": "+Works,Town,-70"},
        8000 - 2 * 30 * 3,
    ),
    "store": (store(e_nom=30, standing_loss=0.1), 27 * 90 - 300),
    "store that begins half full": (store(e_nom=30, e_initial=15, standing_loss=0.1), 27 * 90 - 150),
    "cyclic store": (store(e_nom=30, e_initial=15, e_cyclic=True), 30 * 80),
    "storage unit": (store("storage_units", p_nom=20, max_hours=2, efficiency_store=0.8), 16 * 90 - 200),
    # It lends 30 MWh in the dear hour, and need not get them back.
    "store that only borrows": (DEAR_FIRST | store(e_nom=30, e_min_pu=-1, e_max_pu=0), 30 * 90),
    "cyclic store around 0": (store(e_nom=20, e_min_pu=-1, e_max_pu=0.5, e_cyclic=True), 30 * 80),
    "store that must repay": (
        DEAR_FIRST | store(e_nom=30, e_max_pu=0) | {"stores__e_min_pu": ",X\n0,-1\n1,0"},
        30 * 80,
    ),
    "reservoir": (
        store("storage_units", p_nom=20, p_min_pu=0, efficiency_store=0, state_of_charge_initial=15),
        15 * 90,
    ),
    # 10 MW of gas make 31.2 MW of heat.
    "heat link of an extraction CHP": ({"links": LINK + "X,gas,Town,10,3.12"}, 2 * (3120 - 200)),
    "COP series": (pump(3, 2), 5000 - 1000),
    "load at a fuel": ({"loads": "+Works,gas,10", "links": LINK + "X,gas,Town,20,0.8"}, 2 * (1600 - 400)),
    # The discharger takes 10 MW from the store, and delivers 5.
    "store behind links": (
        {
            "buses": "+cells,battery",
            "stores": "name,bus,e_nom\nX,cells,99",
            "links": LINK + "In,Grid,cells,99,1\nOut,cells,Grid,10,0.5",
        },
        5 * 90 - 100,
    ),
    "weights": ({"snapshots": "snapshot,objective\n0,3\n1,3"}, -26000),
    "uneven weights": ({"snapshots": UNEVEN} | store(e_nom=60), 13000 - (2 * 4500 + 3 * 8500) + 60 * 80),
    # The gas costs 20 + 0.2 * 50.
    "CO2 bus": (AIR | {"links": LINK + "X,gas,Town,20,0.8,0,air,0.2"}, 2 * (1600 - 600)),
}


@pytest.mark.parametrize("name", SAVINGS)
def test_the_cost_is_that_by_hand(town, imported, name):
    files, saving = SAVINGS[name]
    outcome = integrated(imported(town(**files))[0], commitment="binary")
    assert outcome.certified
    assert outcome.cost == pytest.approx(13000 - saving)


@pytest.mark.parametrize(
    ("files", "tonnes"),
    [
        ({"links": LINK + "X,gas,Town,20,0.8"}, 2 * 20 * 0.2),
        ({"links": LINK + "X,gas,Town,10,3.12"}, 2 * 10 * 0.2),
        (generator(carrier="gas", efficiency=0.4), 50 / 0.4 * 0.2),
        (AIR | {"links": LINK + "X,gas,Town,20,0.8,0,air,0.25\nY,gas,Town,10,0.8,0,air,0.05"}, 2 * (5 + 0.5)),
    ],
)
def test_co2_is_counted_once(town, imported, files, tonnes):
    assert integrated(imported(town(**files))[0]).emissions == pytest.approx(tonnes)


@settings(max_examples=10, deadline=None, derandomize=True, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.integers(1, 40), st.integers(2, 9), st.integers(0, 30), st.tuples(*[st.sampled_from([0.5, 1, 3])] * 2))
def test_a_links_limit_and_cost_refer_to_its_input(town, imported, limit, tenths, cost, hours):
    snapshots = "snapshot,objective\n0,{}\n1,{}".format(*hours)
    case, _ = imported(town(snapshots=snapshots, links=LINK + f"X,gas,Town,{limit},{tenths / 10},{cost}"))
    saving = limit * max(0, 10 * tenths - 20 - cost)
    assert integrated(case).cost == pytest.approx(np.dot(hours, [4500 - saving, 8500 - saving]))


def test_uneven_snapshots_keep_their_clock(town, imported):
    case, said = imported(town(snapshots=UNEVEN))
    assert (case.step_hours, case.periods, str(case.start)[:16]) == (1, 5, "2030-01-01 00:00")
    assert "2 snapshots become 5 periods of 1 h" in said


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({}, "left out: constraints and options given to optimize()"),
        (generator(active=False), 'what is not active: generator "X"'),
        ({"links": LINK + "P,gas,Grid,9,0.4\nQ,gas,Town,9,0.9"}, "extraction CHP, whose constraints are not in"),
        (generator(committable=True), "--commitment binary"),
        (generator(marginal_cost_quadratic=1), 'generator "X" (at most 1.56 more an hour)'),
        (generator(bus="Town", p_min_pu=-1, p_max_pu=0), "adds a constant 3,000.00"),
        (store(e_nom=30, e_initial=30, standing_loss=0.1), 'store "X" (3 MWh)'),
        (store(e_nom=30) | {"snapshots": "snapshot,objective,stores\n0,365,1\n1,365,1"}, "their cost 365 times"),
        ({"loads": "+Works,gas,10"}, "lacks a constant cost of 400.00 and 4 t of CO2"),
        ({"links": LINK + "X,gas,Town,10,3.12"}, "fuel use is 3.12 times that"),
        (store(e_nom=30, e_min_pu=-1), "its levels are 30 MWh above PyPSA's"),
        (NO_CARRIERS, "no bus is heat"),
        (NO_CARRIERS, 'bus "gas": taken for power'),
        ({"notes": "a,b\n1,2"}, "no tables of PyPSA's: notes.csv"),
    ],
)
def test_it_says_what_differs(town, imported, files, words):
    assert words in imported(town(**files))[1]


def test_what_can_change_the_answer_is_said_first(town, imported):
    folder = town(**generator(active=False), links=LINK + "P,gas,Grid,9,0.4\nQ,gas,Town,9,0.9", notes="a,b\n1,2")
    first, second, *_, last = imported(folder)[1].splitlines()
    assert "extraction CHP" in first
    assert second.startswith("left out: files that are no tables")
    assert last.startswith("also left out: what is not active")


def test_a_load_does_not_go_with_a_bus_that_only_may_be_a_fuel(town, imported):
    folder = town(
        buses="name,carrier\nGrid,AC\nTown,heat\ngas,flis", loads="+Works,gas,10", links=LINK + "X,gas,Town,9"
    )
    with pytest.raises(CaseError, match=r'has load "Works".*with --fuel'):
        imported(folder)
    assert 'load "Works": left out' in imported(folder, fuel="flis")[1]


def test_a_three_port_chp_is_not_taken_for_an_extraction_plant(town, imported):
    assert "extraction" not in imported(town(links=LINK + "CHP,gas,Grid,50,0.3,2,Town,0.5"))[1]


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (generator(p_nom_extendable=True, capital_cost=9), 'generator "X": the capacity is extendable'),
        (generator(e_sum_max=10), "nothing like e_sum_max"),
        (generator(colour_of_money=1), "colour_of_money is unknown"),
        (generator(bus="Gird"), 'there is no bus "Gird"'),
        (store("storage_units", p_nom=1, inflow=2), "nothing like inflow"),
        (store(e_nom=9, standing_loss=0.1) | {"snapshots": UNEVEN}, "standing_loss cannot go with uneven"),
        (generator(committable=True) | {"snapshots": UNEVEN}, "commitment cannot go with uneven"),
        (generator(ramp_limit_up=0.1) | {"snapshots": UNEVEN}, "ramp limits cannot go with uneven"),
        (store(e_nom=9) | {"snapshots": "snapshot,objective,stores\n0,9,1\n1,5,1"}, "no fixed multiple"),
        ({"snapshots": "snapshot,objective\n0,1\n1,0"}, "weights a snapshot by 0"),
        ({"snapshots": "period,timestep\n2030,0\n2040,0"}, "investment periods"),
        ({"global_constraints": "name,sense,constant\nCap,<=,5"}, 'constraint "Cap": may bind'),
        (store(e_nom=9, e_min_pu=-1, standing_loss=0.1), "would shrink its debt; .* --ignore X.standing_loss"),
        (store("storage_units", p_nom=9, efficiency_store=0), "efficiency_store is 0, .* set p_min_pu to 0"),
        (store("storage_units", p_nom=9, efficiency_dispatch=90), "as a battery, its efficiency_dispatch "),
        ({"links": LINK + "X,gas,Town,20,90"}, "efficiency is 90; give a share"),
        (NO_CARRIERS | {"links": LINK + "X,gas,Grid,50,0.3,2,Town,0.5"}, "--heat BUS or --fuel BUS"),
        (NO_CARRIERS | pump(3, 2), "--heat BUS or --fuel BUS"),
        (TANK | {"generators": "+Shed,water,,99,9000"}, 'battery or tank, but has generator "Shed"'),
        (TANK | {"loads": "+Leak,water,1"}, 'battery or tank, but has load "Leak"'),
        ({"loads": "+Works,gas,990", "links": LINK + "X,gas,Town,20,0.8"}, "links and loads can draw 1,010 MW"),
        ({"loads": "+Well,gas,-5"}, 'load "Well" feeds it'),
        (pump(3, 0), 'link "X": efficiency is 0 in the snapshot 1'),
        (pump(3, -999), "efficiency is -999 in the snapshot 1"),
        (pump(3, "inf"), "efficiency is inf in the snapshot 1"),
        (pump(3, 0) | {"snapshots": UNEVEN}, "efficiency is 0 in the snapshot 2030-01-01 02:00"),
        (pump(-3, -2), "its efficiency is negative"),
        (
            pump(3, 2) | {"links": "name,bus0,bus1,p_nom,committable,p_min_pu\nX,Grid,Town,10,True,0.3"},
            r"efficiency \(COP\) is a series",
        ),
        ({"generators__p_max_pu": ",Plant\n0,1\n1,-999"}, "a p_max_pu of -999"),
        ({"links": LINK + "X,gas,Town,2000,0.8"}, "a fuel has one price and no limit"),
        ({"links": LINK + "X,Grid,gas,20,0.6"}, 'link "X" feeds it'),
        ({"links": LINK + "X,Town,Grid,20,0.1"}, "turns heat into power"),
        (AIR | {"links": LINK + "X,Grid,Town,20,3,0,air,0.2"}, "emits CO2, but burns no fuel"),
        (AIR | {"links": LINK + "X,gas,Town,20,0.8,0,air,-0.2"}, "takes CO2"),
        (AIR | {"links": LINK + "X,gas,Town,20,0.8,0,air,0.2", "stores": "name,bus,e_nom\nAir,air,7"}, "may fill up"),
        (
            THREE_BUSES | {"lines": TRIANGLE, "transformers": "name,bus0,bus1,x,s_nom,phase_shift\nT,C,Grid,1,9,5"},
            "shifts the phase",
        ),
    ],
)
def test_what_would_change_the_answer_is_refused(town, imported, tmp_path, files, words):
    with pytest.raises(CaseError, match=words):
        imported(town(**files), tmp_path / "out")
    assert not (tmp_path / "out.toml").exists()


def test_an_attribute_can_be_dropped_for_one_component(town, imported):
    folder = town(**THREE_BUSES, links=LINK + "Cable,B,Grid,20,1,0.01")
    with pytest.raises(CaseError, match="has a marginal_cost"):
        imported(folder)
    case, said = imported(folder, ignore="Cable.marginal_cost")
    assert integrated(case).cost == pytest.approx(11000)
    assert 'Cable.marginal_cost, as asked: link "Cable"' in said
    with pytest.raises(CaseError, match="marginal_cost"):
        imported(folder, ignore="Cable.marginal_cots")


def test_the_user_names_a_bus_of_heat(town, imported):
    folder = town(buses="name,carrier\nGrid,AC\nTown,fjernvarme\ngas,gas")
    with pytest.raises(CaseError, match="--power or --heat"):
        imported(folder)
    assert imported(folder, heat="fjernvarme")[0] == imported(town())[0]
