"""The integrated design of a system of the Danish shape in PyPSA, with HiGHS:

    python -m tests.benchmarks.peer_system CASE.toml

Commitment is PyPSA's own, linearised. A CHP is a committable source of fuel with links to both carriers, and only its
back-pressure line is added to the model. The case's series stand in one CSV file. It imports nothing of heatwatt.
"""

import logging
import sys
import tomllib
import warnings
from pathlib import Path

import pandas as pd
import pypsa
import xarray as xr

logging.disable(logging.WARNING)
warnings.simplefilter("ignore")


def read(path):
    case = tomllib.loads(Path(path).read_text("utf-8"))
    series = pd.read_csv(Path(path).parent / case["power_load"][0]["demand"]["file"], index_col=0, parse_dates=True)
    return case, series.tz_convert(case["timezone"]).tz_localize(None)


def integrated_cost(case, series, start=None):
    day = series.loc[start or case["start"] :].iloc[:24]
    network = pypsa.Network(snapshots=day.index)

    def table(name):
        return pd.DataFrame(case[name]).set_index("name")

    def columns(sources):
        return pd.DataFrame({name: day[source["column"]] for name, source in sources.items()})

    places = [*table("bus").index, *table("node").index]
    network.add("Bus", places)
    for kind, place in (("power_load", "bus"), ("heat_load", "node")):
        network.add("Load", (loads := table(kind)).index, bus=loads[place], p_set=columns(loads["demand"]))
    for kind in ("wind", "solar"):
        plants = table(kind)
        network.add("Generator", plants.index, bus=plants["bus"], p_nom=1, p_max_pu=columns(plants["available"]))
    for suffix, sign in ((" short", 1), (" surplus", -1)):
        network.add("Generator", places, suffix, bus=places, sign=sign, p_nom=1e5, marginal_cost=case["shortage_price"])
    cables, pipes, pumps = table("power_link"), table("heat_link"), table("heat_pump")
    limits = {"p_max_pu": columns(cables["limit"]), "p_min_pu": -columns(cables["limit_back"])}
    network.add("Link", cables.index, bus0=cables["from_bus"], bus1=cables["to_bus"], p_nom=1, **limits)
    network.add("Link", pipes.index, bus0=pipes["from_node"], bus1=pipes["to_node"], p_nom=pipes["limit"], p_min_pu=-1)
    intake = pumps["heat_max"] / pumps["cop"]
    network.add("Link", pumps.index, bus0=pumps["bus"], bus1=pumps["node"], p_nom=intake, efficiency=pumps["cop"])
    _tanks(network, table("tank"))
    _plants(network, table("generator"), table("corner_chp"), table("back_pressure_chp"), chps := table("chp"))

    model = network.optimize.create_model(linearized_unit_commitment=True)
    power, heat = (model["Link-p"].sel(name=chps.index + suffix) for suffix in (" power", " heat"))
    slope = xr.DataArray(chps["min_power_per_heat"] * chps["fuel_per_power"] / chps["fuel_per_heat"])
    model.add_constraints(power.assign_coords(name=chps.index) >= slope * heat.assign_coords(name=chps.index))
    status = network.optimize.solve_model(solver_name="highs", io_api="direct", log_to_console=False)
    if status != ("ok", "optimal"):
        sys.exit(f"PyPSA ended with {status}")
    return network.objective


def _tanks(network, tanks):
    names, floor = tanks.index, pd.DataFrame(0.0, network.snapshots, tanks.index)
    floor.iloc[-1] = 0.5
    network.add("Bus", names)
    network.add("Store", names, bus=names, e_nom=tanks["capacity"], e_initial=tanks["capacity"] / 2, e_min_pu=floor)
    rate, filling, emptying = tanks["charge_max"], tanks["charge_efficiency"], tanks["discharge_efficiency"]
    _links(network, names, " in", bus0=tanks["node"], bus1=names, p_nom=rate, efficiency=filling)
    _links(network, names, " out", bus0=names, bus1=tanks["node"], p_nom=rate / emptying, efficiency=emptying)


def _links(network, names, suffix, **columns):
    network.add("Link", names + suffix, **{key: list(values) for key, values in columns.items()})


def _plants(network, generators, boilers, turbines, chps):
    def committable(units, bus, least, most, marginal_cost):
        times = units.reindex(columns=["min_up", "min_down"]).fillna(0).astype(int)
        network.add(
            "Generator",
            units.index,
            bus=bus,
            committable=True,
            p_nom=most,
            p_min_pu=least / most,
            marginal_cost=marginal_cost,
            stand_by_cost=units["no_load_cost"],
            start_up_cost=units["startup_cost"],
            min_up_time=times["min_up"],
            min_down_time=times["min_down"],
            up_time_before=0,
            down_time_before=100,
        )

    committable(generators, *(generators[key] for key in ("bus", "power_min", "power_max", "marginal_cost")))
    least, most = (boilers["corners"].map(lambda corners, end=end: corners[end][0]) for end in (0, 1))
    committable(boilers, boilers["node"], least, most, boilers["heat_cost"])
    network.add("Bus", [*turbines.index, *chps.index])
    ratio = turbines["power_per_heat"]
    cost = turbines["heat_cost"] + ratio * turbines["power_cost"]
    committable(turbines, turbines.index, turbines["heat_min"], turbines["heat_max"], cost)
    outlets = {"bus1": turbines["node"], "bus2": turbines["bus"], "efficiency2": ratio}
    _links(network, turbines.index, " out", bus0=turbines.index, p_nom=turbines["heat_max"], **outlets)
    committable(chps, chps.index, chps["fuel_min"], chps["fuel_max"], chps["fuel_price"])
    for carrier, place in (("power", "bus"), ("heat", "node")):
        fuel = chps[f"fuel_per_{carrier}"]
        most = chps["fuel_max"] if carrier == "power" else chps["heat_max"] * fuel
        keys = {"p_nom": most, "efficiency": 1 / fuel, "marginal_cost": chps[f"{carrier}_cost"] / fuel}
        _links(network, chps.index, f" {carrier}", bus0=chps.index, bus1=chps[place], **keys)


if __name__ == "__main__":
    print(integrated_cost(*read(sys.argv[1])))
