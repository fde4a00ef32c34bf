"""The checks of a case that look at more than one of its entries."""

from collections import Counter
from collections.abc import Iterable, Sequence

from network.entry import Entry
from network.errors import CaseError, suggest
from network.firms import Firm
from network.fuels import Fuel
from network.grid import Branch
from network.loads import HeatLoad, Load
from network.operators import HEAT_OPERATOR, INTEGRATED_OPERATOR, POWER_OPERATOR
from network.schema import Values
from network.units import Coupling, Tank, Unit
from network.units.base import Fired


def check_tanks(units: Sequence[Unit], loads: Sequence[Load], nodes: Sequence[str]) -> None:
    owners = [unit.name for unit in units if isinstance(unit, Coupling)]
    tanks = {unit.name: unit for unit in units if isinstance(unit, Tank)}
    for tank in tanks.values():
        if tank.owner is not None and tank.owner not in owners:
            cause = f'there is no CHP or heat pump "{tank.owner}"; {suggest(tank.owner, owners)}'
            raise CaseError(cause, entry=tank.entry, field="owner")
    for load in loads:
        if not isinstance(load, HeatLoad) or load.tank is None:
            continue
        here = [name for name, tank in tanks.items() if (tank.node or nodes[0]) == (load.node or nodes[0])]
        if load.tank not in here:
            cause = f'its node has no tank "{load.tank}" that serves no other load; {suggest(load.tank, here)}'
            raise CaseError(cause, entry=load.entry, field="tank")
        del tanks[load.tank]


def check_names(entries: Sequence[Entry], assumptions: Sequence[Entry]) -> None:
    seen: dict[tuple[str, str], Entry] = {}
    for entry in entries:
        kind = "unit" if isinstance(entry, Unit) else entry.carrier if isinstance(entry, Branch) else entry.table
        key = kind, entry.name
        if key in seen:
            cause = f"duplicate name; an earlier {seen[key].table} has it too"
            raise CaseError(cause, entry=entry.entry, field="name")
        seen[key] = entry
    if twice := [table for table, count in Counter(item.table for item in assumptions).items() if count > 1]:
        raise CaseError("may stand only once", entry=f"[{twice[0]}]")
    for unit in entries:
        if isinstance(unit, Unit) and unit.name in (HEAT_OPERATOR, POWER_OPERATOR, INTEGRATED_OPERATOR):
            raise CaseError("results use this name for an operator", entry=unit.entry, field="name")


def common_length(periods: int | None, series: Iterable[tuple[str, str, Values]]) -> int:
    length, source = periods, f"periods is {periods}"
    for entry, field, values in series:
        if not isinstance(values, tuple):
            continue
        if length is None:
            length, source = len(values), f"{field} of {entry} has {len(values)}"
        elif len(values) != length:
            cause = f"series of unequal length: this one has {len(values)} values, but {source}"
            raise CaseError(cause, entry=entry, field=field)
    return length or 1


def check_fuels(units: Sequence[Unit], fuels: Sequence[Fuel]) -> None:
    names = [fuel.name for fuel in fuels]
    for unit in units:
        if isinstance(unit, Fired) and unit.fuel is not None and unit.fuel not in names:
            cause = f'there is no fuel "{unit.fuel}"; {suggest(unit.fuel, names)}'
            raise CaseError(cause, entry=unit.entry, field="fuel")


def check_firms(units: Sequence[Unit], firms: Sequence[Firm]) -> None:
    names, owners = [unit.name for unit in units], dict[str, Firm]()
    for firm in firms:
        if firm.name in (HEAT_OPERATOR, POWER_OPERATOR, INTEGRATED_OPERATOR):
            raise CaseError("results use this name for an operator", entry=firm.entry, field="name")
        if firm.name in names and firm.name not in firm.units:
            raise CaseError("is also the name of a unit that it does not own", entry=firm.entry, field="name")
        for name in firm.units:
            if name not in names:
                raise CaseError(f'there is no unit "{name}"; {suggest(name, names)}', entry=firm.entry, field="units")
            if name in owners:
                raise CaseError(f'"{name}" belongs to {owners[name].entry} already', entry=firm.entry, field="units")
            owners[name] = firm
