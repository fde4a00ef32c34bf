"""The case while it is being made: its entries, and what the parts of the import share."""

import math
from collections.abc import Mapping
from functools import cached_property
from itertools import chain, count
from typing import Any

import numpy as np

from network import CaseError
from network.entry import TABLES, Entry
from network.grid import Branch
from network.limits import MAX_MAGNITUDE
from network.operators import HEAT_OPERATOR, INTEGRATED_OPERATOR, POWER_OPERATOR
from network.units import Unit
from scenarios.files.pypsa.attributes import KINDS, efficiency_at
from scenarios.files.pypsa.buses import Role
from scenarios.files.pypsa.model import Array, Component, Model, Refused, varies
from scenarios.files.pypsa.remarks import Remarks
from scenarios.files.pypsa.wording import in_pypsas_terms

Keys = dict[str, Any]


class Draft:
    def __init__(self, model: Model, step: float, roles: Mapping[str, Role], remarks: Remarks) -> None:
        self.model, self.step, self.roles, self.remarks = model, step, roles, remarks
        self.entries: list[Entry] = []
        self.sources: dict[str, tuple[str, Component]] = {}
        """The table and the origin of each entry, by its label."""
        self.dearest = 0.0
        """The highest cost or gain of any source, for each MWh."""
        self.least_yield = 1.0
        """The worst efficiency of anything that passes power or heat on."""
        self._names = {("unit", name) for name in (HEAT_OPERATOR, POWER_OPERATOR, INTEGRATED_OPERATOR)}

    def add(self, table: str, source: Component, keys: Keys, part: str = "") -> str:
        """Add the entry that stands for `source`, or for a part of it, and return its name."""
        kind = TABLES[table]
        group = "unit" if issubclass(kind, Unit) else "branch" if issubclass(kind, Branch) else table
        # PyPSA's names are distinct only within a table.
        name = f"{source.name} ({part})" if part else source.name
        word = KINDS[source.table]
        candidates = chain([name, f"{name} ({word})"], (f"{name} ({word} {number})" for number in count(2)))
        name = next(name for name in candidates if (group, name) not in self._names)
        self._names.add((group, name))
        try:
            self.entries.append(kind(name=name, **{key: plain(value) for key, value in keys.items()}))
        except CaseError as error:
            raise Refused(in_pypsas_terms(error, table, source)) from None
        self.sources[self.entries[-1].entry] = table, source
        return name

    def place(self, bus: str) -> Keys:
        return {"bus" if self.roles[bus] == "power" else "node": bus}

    def in_markets(self, *tables: str) -> list[Component]:
        """The components that touch a bus of power or heat."""
        return [
            component
            for component in self.model.every(*tables)
            if any(self.roles[bus] in ("power", "heat") for bus in component.ports.values())
        ]

    def note_cost(self, per_mwh: Array | float) -> None:
        self.dearest = max(self.dearest, float(np.abs(per_mwh).max()))

    def note_yield(self, efficiency: Array | float) -> None:
        self.least_yield = min(self.least_yield, float(np.min(efficiency)))

    def finite(self, component: Component, limits: Array, hours: float = 1.0) -> Array:
        """`limits` with a number in place of infinity. For energy, give the `hours` over which it may add up."""
        endless = np.abs(limits) >= MAX_MAGNITUDE
        if not endless.any():
            return limits
        what = f"infinite limits, which become {self._far:,.0f} MW, far more than the rest can take or give"
        self.remarks.lose(what, component.label)
        return np.where(endless, np.sign(limits) * min(self._far * hours, MAX_MAGNITUDE), limits)

    @cached_property
    def _far(self) -> float:
        sizes = [load.values("p_set") * load.number("sign") for load in self.in_markets("loads")]
        stores = [store for store in self.model.every("stores") if self.roles[store.text("bus")] != "fuel"]
        sizes += [store.times_capacity(share) / self.step for store in stores for share in ("e_min_pu", "e_max_pu")]
        for asset in self.in_markets("generators", "links", "storage_units"):
            scale = asset.values("sign") if asset.table == "generators" else np.ones(asset.periods)
            if asset.table == "links":
                scale = np.abs([*flows_per_input(asset).values()]).max(axis=0)
            sizes += [np.abs(asset.times_capacity(share)).max() * scale.max() for share in ("p_min_pu", "p_max_pu")]
        peaks = [float(np.abs(size).max()) for size in sizes]
        total = sum(peak for peak in peaks if peak < MAX_MAGNITUDE)
        if any(store.capacity >= MAX_MAGNITUDE for store in (*stores, *self.model.every("storage_units"))):
            # An endless store can buy in one period what all the others need.
            total *= len(self.model.snapshots)
        return min(10.0 * math.ceil(total + 1), MAX_MAGNITUDE / 100)


def flows_per_input(link: Component) -> dict[str, Array]:
    """By port, what its bus gets for each MWh that the link takes at bus0."""
    flows = {"bus0": np.full(link.periods, -1.0)}
    for port in list(link.ports)[1:]:
        if (efficiency := link.values(efficiency_at(port))).any():
            flows[port] = efficiency
    return flows


def plain(value: Any) -> Any:
    """Numbers without the noise of arithmetic, and one number for a series that stands still."""
    if isinstance(value, np.ndarray):
        return [plain(item) for item in value.tolist()] if varies(value) else plain(float(value[0]))
    return float(f"{value:.14g}") + 0.0 if isinstance(value, float) else value
