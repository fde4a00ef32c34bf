"""Seeded, synthetic PyPSA networks of varied make-up. It imports nothing of heatwatt, and runs on PyPSA 0.25 and later.

python tests/benchmarks/pypsa_systems.py SEED SNAPSHOTS FOLDER solves one and exports it.
"""

import logging
import sys
import warnings

import numpy as np
import pandas as pd
import pypsa

PARTS = ("grid", "heat", "commitment", "stores", "trade", "odd", "investment", "atmosphere")


def make_up(seed):
    """The first seeds have one part each, and the later ones several."""
    if seed < len(PARTS):
        return {PARTS[seed]}
    chances = np.random.default_rng([seed, 1]).random(len(PARTS))
    return {
        part for part, chance in zip(PARTS, chances, strict=True) if chance < (0.3 if part == "investment" else 0.7)
    }


class System:
    def __init__(self, seed, snapshots):
        self.random, parts = np.random.default_rng(seed), make_up(seed)
        self.n = n = pypsa.Network(name=f"Synthetic {seed}")
        hours = (1, 1, 3, 0.5)[seed % 4]
        times = pd.date_range("2030-01-07", periods=snapshots, freq=pd.Timedelta(hours=hours))
        n.set_snapshots(range(snapshots) if seed % 5 == 4 else times)
        for use in n.snapshot_weightings:
            n.snapshot_weightings[use] = float(hours)
        n.add("Carrier", "gas", co2_emissions=0.2)
        n.add("Carrier", "coal", co2_emissions=0.34)
        self.buses = [f"B{number}" for number in range(5 if "grid" in parts else 2)]
        self.nodes, self.switched = [], "commitment" in parts
        self.power()
        for part in PARTS:
            if part in parts:
                getattr(self, part)()
        if seed > len(PARTS) and seed % 2 and not self.switched:
            self.vary_weights(hours)

    def vary_weights(self, hours):
        """Snapshots of one to three steps. What the import refuses with them is taken out."""
        n = self.n
        lengths = hours * self.random.integers(1, 4, len(n.snapshots))
        for use in n.snapshot_weightings:
            n.snapshot_weightings[use] = lengths.astype(float)
        n.generators[["ramp_limit_up", "ramp_limit_down"]] = np.nan
        n.stores["standing_loss"] = n.storage_units["standing_loss"] = 0.0

    def number(self, least, most):
        return round(float(self.random.uniform(least, most)), 2)

    def series(self, least, most):
        return pd.Series(self.random.uniform(least, most, len(self.n.snapshots)).round(2), self.n.snapshots)

    def pick(self, *choices):
        return choices[self.random.integers(len(choices))]

    def add(self, kind, name, **keys):
        """A pair stands for a number between its ends."""
        drawn = {key: self.number(*value) if isinstance(value, tuple) else value for key, value in keys.items()}
        self.n.add(kind, name, **drawn)

    def bus(self):
        return self.pick(*self.buses)

    def switching(self, ramps=True):
        if not self.switched:
            return {}
        keys = {"committable": True, "p_min_pu": (0.3, 0.5), "start_up_cost": (0, 400), "shut_down_cost": (0, 90)}
        keys |= {"stand_by_cost": (0, 60), "min_up_time": self.pick(0, 2, 4), "min_down_time": self.pick(0, 2, 3)}
        keys |= self.pick(
            {}, {"up_time_before": 3}, {"up_time_before": 0}, {"up_time_before": 0, "down_time_before": 1}
        )
        if ramps and self.pick(True, False):
            keys |= {"ramp_limit_up": (0.3, 0.6), "ramp_limit_start_up": (0.5, 0.6)}
            keys |= {"ramp_limit_down": (0.3, 0.6), "ramp_limit_shut_down": (0.5, 0.6)}
        return keys

    def power(self):
        add = self.add
        for bus in self.buses:
            add("Bus", bus, v_nom=110 if bus == "B4" else 380)
            add("Load", bus, bus=bus, p_set=self.series(20, 90))
            add("Generator", f"Peak {bus}", bus=bus, p_nom=400, marginal_cost=self.pick((150, 300), (3500, 6000)))
            add("Generator", f"Dump {bus}", bus=bus, p_nom=300, sign=-1, marginal_cost=(5, 40))
        add("Generator", "Wind", bus=self.bus(), carrier="onwind", p_nom=(60, 160), p_max_pu=self.series(0, 1))
        ramps = {"ramp_limit_up": (0.1, 0.3), "ramp_limit_down": (0.1, 0.3), "p_min_pu": self.pick(0, 0.2)}
        coal = {"carrier": "coal", "efficiency": 0.4, "marginal_cost": (25, 40)}
        add("Generator", "Coal", bus=self.bus(), p_nom=(60, 120), **coal, **ramps)
        add("Link", "Cable", bus0="B0", bus1="B1", p_nom=(20, 60), p_min_pu=(-1, -0.5), p_max_pu=self.series(0.5, 1))
        add("Link", "Lossy", bus0="B1", bus1="B0", p_nom=(10, 30), efficiency=(0.9, 0.98))

    def grid(self):
        typed = {"type": "Al/St 240/40 4-bundle 380.0", "length": (20, 90), "num_parallel": 2}
        every_line_typed = self.pick(True, False)
        for start, end in ("01", "12", "20", "23", "30", "01"):
            own = typed if every_line_typed else {"x": (5, 30), "r": 1}
            share = self.pick(1, 0.7, self.series(0.5, 1))
            name = f"L{len(self.n.lines)}"
            self.add("Line", name, bus0=f"B{start}", bus1=f"B{end}", s_nom=(20, 70), s_max_pu=share, **own)
        for start in ("B3",) if every_line_typed else ("B3", "B1"):
            keys = {"s_nom": (30, 80), "x": (0.005, 0.02), "tap_ratio": (0.9, 1.1), "b": -0.01}
            self.add("Transformer", f"T {start}", bus0=start, bus1="B4", **keys)

    def heat(self):
        add, self.nodes = self.add, ["Town", "Suburb"]
        for node, carrier in zip(self.nodes, ("heat", "urban central heat"), strict=True):
            add("Bus", node, carrier=carrier)
            add("Load", node, bus=node, p_set=self.series(30, 100))
            add("Generator", f"Oil {node}", bus=node, p_nom=200, marginal_cost=(90, 140))
            cooling = -2 if node == "Town" else 0
            add("Generator", f"Cooler {node}", bus=node, p_nom=300, p_min_pu=-1, p_max_pu=0, marginal_cost=cooling)
        add("Link", "Main", bus0="Town", bus1="Suburb", p_nom=(20, 50), efficiency=self.pick(1, 0.95))
        add("Bus", "gas", carrier="gas")
        supply = self.pick({"p_nom": 5000}, {"p_nom_extendable": True})
        add("Generator", "Gas", bus="gas", carrier="gas", marginal_cost=self.series(15, 35), **supply)
        add("Bus", "chips", carrier="biomass")
        add("Store", "Chips", bus="chips", e_nom=1e5, e_initial=1e5, marginal_cost=(10, 25))
        ports = self.pick(
            {"bus1": self.bus(), "efficiency": (0.25, 0.4), "bus2": "Town", "efficiency2": (0.4, 0.55)},
            {"bus2": self.bus(), "efficiency2": (0.25, 0.4), "bus1": "Town", "efficiency": (0.4, 0.55)},
        )
        fired = {"p_nom": (60, 160), "marginal_cost": (0, 4)}
        add("Link", "CHP", bus0=self.pick("gas", "chips"), **ports, **fired, **self.switching())
        add("Link", "Turbine", bus0="gas", bus1=self.bus(), efficiency=(0.35, 0.6), **fired, **self.switching())
        add("Link", "Boiler", bus0="chips", bus1="Suburb", efficiency=(0.8, 1.05), **fired, **self.switching(False))
        pump = {"p_nom": (5, 15), "marginal_cost": (0, 3), "efficiency": self.series(2, 4)}
        add("Link", "Pump", bus0=self.bus(), bus1="Town", p_min_pu=self.pick(0, 0.2), **pump)
        kettle = {"p_nom": (10, 30), "efficiency": self.pick(0.98, 3.1)}
        add("Link", "Kettle", bus0=self.bus(), bus1="Suburb", **kettle, **self.switching(False))
        add("Generator", "Field", bus="Suburb", carrier="solar thermal", p_nom=20, p_max_pu=self.series(0, 1))

    def commitment(self):
        for number in range(3):
            keys = {"p_nom": (40, 110), "marginal_cost": self.series(20, 70), **self.switching()}
            if "ramp_limit_up" not in keys:
                keys["p_max_pu"] = self.series(0.6, 1.1)
            elif keys.get("up_time_before", 1) and "p_init" in self.n.generators:
                keys |= {"p_nom": 80, "p_init": (45, 80)}
            self.add("Generator", f"Block {number}", bus=self.bus(), **keys)

    def stores(self):
        add = self.add
        for place in (self.bus(), *self.nodes[:1]):
            losses = {"efficiency_store": (0.85, 1), "efficiency_dispatch": (0.85, 1), "standing_loss": (0, 0.03)}
            state = self.pick({"cyclic_state_of_charge": True}, {"state_of_charge_initial": (0, 15)})
            size = {"p_nom": (10, 30), "max_hours": (2, 5), "p_min_pu": (-1, -0.5), "marginal_cost": (0, 5)}
            add("StorageUnit", f"Unit {place}", bus=place, **size, **losses, **state)
            state = self.pick({"e_cyclic": True}, {"e_initial": (5, 15)})
            levels = {"e_nom": (20, 40), "e_min_pu": self.pick(0, 0.1), "e_max_pu": 0.9, "standing_loss": (0, 0.02)}
            add("Store", f"Store {place}", bus=place, **levels, **state)
            inside, cyclic = f"Inside {place}", self.pick(True, False)
            add("Bus", inside, carrier=self.pick("battery", "water tanks"))
            add("Store", inside, bus=inside, e_nom=(40, 90), e_cyclic=cyclic, e_initial=0 if cyclic else (0, 40))
            link = {"p_nom": (10, 30), "efficiency": (0.8, 1)}
            add("Link", f"Charger {place}", bus0=place, bus1=inside, marginal_cost=(0, 2) if cyclic else 0, **link)
            add("Link", f"Discharger {place}", bus0=inside, bus1=place, marginal_cost=(0, 3), **link)

    def trade(self):
        add = self.add
        add("Generator", "Border", bus=self.bus(), p_nom=(20, 50), p_min_pu=-0.8, marginal_cost=self.series(-10, 90))
        bid = {"p_nom": (10, 30), "p_min_pu": self.series(-1, 0), "p_max_pu": 0, "marginal_cost": (30, 80)}
        for place in (self.bus(), *self.nodes[:1]):
            add("Generator", f"Buyer {place}", bus=place, **bid)
        sun = {"p_nom": (20, 60), "p_max_pu": self.series(0, 1), "marginal_cost": (-15, 2)}
        add("Generator", "Sun", bus=self.bus(), carrier="solar", **sun)

    def odd(self):
        add = self.add
        for place in (self.bus(), *self.nodes[:1]):
            limits = {"p_min_pu": self.series(0, 0.4), "p_max_pu": self.series(0.4, 1)}
            add("Generator", f"Refuse {place}", bus=place, p_nom=(10, 40), marginal_cost=(40, 120), **limits)
            add("Load", f"Factory {place}", bus=place, p_set=self.series(-15, 15))
            add("Generator", f"Shed {place}", bus=place, sign=1e-3, p_nom=1e9, marginal_cost=(0.1, 1))
        add("Generator", "Endless", bus=self.bus(), p_nom=np.inf, marginal_cost=(100, 140))
        if "active" in self.n.generators:
            add("Generator", "Retired", bus=self.bus(), p_nom=100, marginal_cost=1, active=False)
        if self.nodes:
            backwards = {"p_min_pu": -1, "p_max_pu": 0, "efficiency": self.series(0.25, 0.5), "marginal_cost": -1}
            add("Link", "Rated by heat", bus0="Town", bus1=self.bus(), p_nom=(10, 30), **backwards)

    def investment(self):
        new = {"p_nom_extendable": True, "capital_cost": (20, 200)}
        self.add("Generator", "New", bus=self.bus(), marginal_cost=(10, 30), p_max_pu=self.series(0.2, 1), **new)
        self.add("StorageUnit", "New", bus=self.bus(), max_hours=3, cyclic_state_of_charge=True, **new)
        if not self.switched:
            self.add("GlobalConstraint", "Loose cap", sense="<=", constant=1e7)

    def atmosphere(self):
        add = self.add
        add("Bus", "co2 atmosphere", carrier="co2")
        room = self.pick({"e_nom": 1e8}, {"e_nom_extendable": True})
        add("Store", "co2 atmosphere", bus="co2 atmosphere", e_min_pu=-1, marginal_cost=(-120, -20), **room)
        add("Bus", "oil", carrier="oil")
        add("Generator", "Oil", bus="oil", p_nom_extendable=True, marginal_cost=(10, 30))
        for name in ("Engine", "Engine with capture"):
            emits = {"bus2": "co2 atmosphere", "efficiency2": 0.26 if name == "Engine" else 0.03}
            add("Link", name, bus0="oil", bus1=self.bus(), p_nom=(40, 120), efficiency=(0.3, 0.45), **emits)


def solve(network):
    """PyPSA's cost of operation: its objective without the capital costs."""
    options = {"output_flag": False, "mip_rel_gap": 1e-9, "threads": 1}
    if (status := network.optimize(solver_name="highs", solver_options=options)) != ("ok", "optimal"):
        sys.exit(f"PyPSA ended with {status}")
    assets = (table.query("p_nom_extendable") for table in (network.generators, network.storage_units))
    return network.objective - sum(table["capital_cost"] @ table["p_nom_opt"] for table in assets)


def quietly():
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")


if __name__ == "__main__":
    quietly()
    made = System(int(sys.argv[1]), int(sys.argv[2])).n
    print(solve(made))
    made.export_to_csv_folder(sys.argv[3])
