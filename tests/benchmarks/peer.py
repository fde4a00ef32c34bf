"""The integrated design of a single-bus case in PyPSA, with HiGHS: python -m tests.benchmarks.peer CASE.toml

PyPSA holds the buses, loads, outputs and balances. Its own commitment and ramps differ from the paper's, so those and
the CHPs' regions are added to its model, as its manual does for a CHP. It imports nothing of heatwatt.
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


def integrated_cost(case):
    network = pypsa.Network(snapshots=range(len(case["power_load"][0]["demand"])))
    plants = pd.DataFrame([*case["generator"], *case["chp"]]).set_index("name")
    chps = pd.DataFrame(case["chp"]).set_index("name")
    plants.loc[chps.index, "power_max"] = chps["fuel_max"] / chps["fuel_per_power"]
    plants.loc[chps.index, "marginal_cost"] = chps["fuel_price"] * chps["fuel_per_power"]
    network.add("Bus", ["power", "heat"])
    for carrier in ("power", "heat"):
        network.add("Load", carrier, bus=carrier, p_set=case[f"{carrier}_load"][0]["demand"])
    network.add("Generator", "wind", bus="power", p_nom=1, p_max_pu=case["wind"][0]["available"])
    network.add(
        "Generator", plants.index, bus="power", p_nom=plants["power_max"], marginal_cost=plants["marginal_cost"]
    )
    heat_cost = chps["fuel_price"] * chps["fuel_per_heat"]
    network.add("Generator", chps.index, " heat", bus="heat", p_nom=chps["heat_max"], marginal_cost=heat_cost)
    slack = {"bus": ["power", "heat"] * 2, "sign": [1, 1, -1, -1], "p_nom": 1e4, "marginal_cost": 3000}
    network.add("Generator", ["power short", "heat short", "power surplus", "heat surplus"], **slack)

    model = network.optimize.create_model()
    output = model["Generator-p"]
    plant, chp = ({key: xr.DataArray(table[key].fillna(0).astype(float)) for key in table} for table in (plants, chps))
    p = output.sel(name=plants.index)
    on, start = (model.add_variables(0, 1, coords=p.coords, name=name) for name in ("on", "start"))
    first = xr.DataArray(network.snapshots == 0, coords=[network.snapshots])
    was_on = (1 * on).shift(snapshot=1).fillna(0) + first * plant["initial_on"]
    rise = p - (1 * p).shift(snapshot=1).fillna(0) - first * plant["initial_power"]
    power, running = output.sel(name=chps.index), on.sel(name=chps.index)
    heat = output.sel(name=chps.index + " heat").assign_coords(name=chps.index)
    fuel = chp["fuel_per_power"] * power + chp["fuel_per_heat"] * heat
    for constraint in (
        p <= plant["power_max"] * on,
        p >= plant["power_min"] * on,
        start >= on - was_on,
        rise <= plant["ramp"] * on,
        -rise <= plant["ramp"] * was_on,
        power >= chp["min_power_per_heat"] * heat,
        fuel <= chp["fuel_max"] * running,
        fuel >= chp["fuel_min"] * running,
    ):
        model.add_constraints(constraint)
    model.objective += (plant["startup_cost"] * start).sum()
    status = network.optimize.solve_model(solver_name="highs", io_api="direct", log_to_console=False)
    if status != ("ok", "optimal"):
        sys.exit(f"PyPSA ended with {status}")
    return network.objective


if __name__ == "__main__":
    print(integrated_cost(tomllib.loads(Path(sys.argv[1]).read_text("utf-8"))))
