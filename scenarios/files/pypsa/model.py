"""A PyPSA network as plain data, whether it came from a folder or from Python."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from scenarios.files.pypsa.attributes import CAPACITIES, KINDS, Value, default

Array = NDArray[np.float64]

INVESTMENT_PERIODS = "has investment periods; import a network with the snapshots and the assets of one period"
SCENARIOS = "has scenarios; import one of them, as n.get_scenario(name) gives it"
PIECEWISE = "holds piecewise curves, which are not imported; give plain numbers, and add a cost_curve to the case"


class Refused(Exception):
    """Says what a component has that a case cannot hold. Whoever knows the component adds its name."""

    def __init__(self, cause: str, *, ignore: Sequence[str] = ()) -> None:
        """`ignore` names the attributes without which it could be imported."""
        super().__init__(cause)
        self.ignore = tuple(ignore)


@dataclass(eq=False)
class Component:
    table: str
    name: str
    periods: int
    static: dict[str, Value] = field(default_factory=dict)
    """The attributes that are given and may matter."""
    series: dict[str, Array] = field(default_factory=dict)

    @property
    def label(self) -> str:
        return f'{KINDS[self.table]} "{self.name}"'

    def text(self, attribute: str) -> str:
        return str(self._given(attribute))

    def flag(self, attribute: str) -> bool:
        return bool(self._given(attribute))

    def values(self, attribute: str) -> Array:
        """One for each snapshot. A series overrules the static value."""
        if attribute in self.series:
            return self.series[attribute]
        return np.full(self.periods, float(self._given(attribute)))

    def number(self, attribute: str) -> float:
        if attribute in self.series:
            return constant(self.series[attribute], attribute)
        return float(self._given(attribute))

    @property
    def capacity(self) -> float:
        return self.number(CAPACITIES[self.table])

    def times_capacity(self, attribute: str) -> Array:
        """A share of 0 gives 0, even of an infinite capacity."""
        shares = self.values(attribute)
        return np.multiply(shares, self.capacity, out=np.zeros(self.periods), where=shares != 0)

    @property
    def ports(self) -> dict[str, str]:
        """Its buses, by the attribute that names each."""
        named = {key: str(bus) for key, bus in sorted(self.static.items()) if re.fullmatch(r"bus\d*", key)}
        return {key: bus for key, bus in named.items() if default(self.table, key) is not None}

    def _given(self, attribute: str) -> Value:
        value = self.static.get(attribute, default(self.table, attribute))
        assert value is not None, attribute
        return value


@dataclass
class Model:
    name: str
    snapshots: list[str]
    weights: dict[str, Array]
    """By their use: "objective", "stores" and "generators"."""
    tables: dict[str, dict[str, Component]]
    version: str = ""
    objective: float | None = None
    """Of the optimum that the network holds, if any."""
    unread: list[str] = field(default_factory=list)
    """Files in the folder that are none of PyPSA's."""
    not_unicode: list[str] = field(default_factory=list)
    """Files whose encoding had to be guessed."""
    results: dict[str, dict[str, Array]] = field(default_factory=dict)
    """The series in `RESULTS` that the network holds, by table and name."""
    edited: list[str] = field(default_factory=list)
    """The labels of components that do not fit the results."""

    def result(self, component: Component) -> Array | None:
        """None if there are no results for its table. PyPSA exports no column that is all 0."""
        if component.table not in self.results:
            return None
        return self.results[component.table].get(component.name, np.zeros(component.periods))

    def first(self, attribute: str, values: Array, where: NDArray[np.bool_]) -> str:
        """Words for the first of the values that `where` marks."""
        at = int(where.argmax())
        return f"{attribute} is {values[at]:g}" + (f" in the snapshot {self.snapshots[at]}" if not where.all() else "")

    def every(self, *tables: str) -> list[Component]:
        return [component for table in tables for component in self.tables.get(table, {}).values()]

    def find(self, table: str, name: str) -> Component | None:
        return self.tables.get(table, {}).get(name)

    def is_older_than(self, major: int, minor: int) -> bool:
        """A network that states no version counts as a new one."""
        found = re.match(r"v?(\d+)\.(\d+)", self.version)
        return found is not None and (int(found[1]), int(found[2])) < (major, minor)


def varies(values: Array) -> bool:
    return not np.allclose(values, values[0], rtol=1e-12, atol=0, equal_nan=True)


def constant(values: Array, what: str) -> float:
    if varies(values):
        raise Refused(f"{what} varies in time, which it cannot here")
    return float(values[0])
