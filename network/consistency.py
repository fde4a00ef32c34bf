"""The checks of a case that look at more than one of its entries."""

from collections import Counter
from typing import TYPE_CHECKING

from network.entry import Entry
from network.errors import CaseError, suggest
from network.grid import Branch
from network.loads import HeatLoad
from network.operators import HEAT_OPERATOR, INTEGRATED_OPERATOR, POWER_OPERATOR
from network.units import Coupling, Tank, Unit

if TYPE_CHECKING:
    from network.case import Case


def check_tanks(case: "Case") -> None:
    owners, tanks = [unit.name for unit in case.every(Coupling)], {tank.name: tank for tank in case.every(Tank)}
    for tank in tanks.values():
        if tank.owner is not None and tank.owner not in owners:
            cause = f'there is no CHP or heat pump "{tank.owner}"; {suggest(tank.owner, owners)}'
            raise CaseError(cause, entry=tank.entry, field="owner")
    for load in case.every(HeatLoad):
        here = [name for name, tank in tanks.items() if case.place_of(tank, "heat") == case.place_of(load, "heat")]
        if load.tank is not None and load.tank not in here:
            cause = f'its node has no tank "{load.tank}" that serves no other load; {suggest(load.tank, here)}'
            raise CaseError(cause, entry=load.entry, field="tank")
        tanks.pop(load.tank or "", None)


def check_names(case: "Case") -> None:
    seen: dict[tuple[str, str], Entry] = {}
    for entry in (*case.units, *case.loads, *case.network):
        kind = "unit" if isinstance(entry, Unit) else entry.carrier if isinstance(entry, Branch) else entry.table
        key = kind, entry.name
        if key in seen:
            cause = f"duplicate name; an earlier {seen[key].table} has it too"
            raise CaseError(cause, entry=entry.entry, field="name")
        seen[key] = entry
    if twice := [table for table, count in Counter(item.table for item in case.assumptions).items() if count > 1]:
        raise CaseError("may stand only once", entry=f"[{twice[0]}]")
    for unit in case.units:
        if unit.name in (HEAT_OPERATOR, POWER_OPERATOR, INTEGRATED_OPERATOR):
            raise CaseError("results use this name for an operator", entry=unit.entry, field="name")


def common_length(case: "Case") -> int:
    length, source = case.periods, f"periods is {case.periods}"
    for entry, field, values in case.all_series():
        if not isinstance(values, tuple):
            continue
        if length is None:
            length, source = len(values), f"{field} of {entry} has {len(values)}"
        elif len(values) != length:
            cause = f"series of unequal length: this one has {len(values)} values, but {source}"
            raise CaseError(cause, entry=entry, field=field)
    return length or 1
