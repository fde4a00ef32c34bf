"""A MATPOWER case as a heatwatt case, for DC dispatch."""

import os
import re
import warnings
from collections import Counter
from math import isfinite
from pathlib import Path
from typing import TypeVar

from network import Bus, Case, CaseError, Generator, Line, MarketWarning, PowerLoad, Trade
from network.limits import MAX_CASE_BYTES
from network.schema import Record
from network.units import Unit
from scenarios.files.cases.case_data import Data, case_to_data
from scenarios.files.cases.case_file import Source
from scenarios.files.cases.new_case import write_case
from scenarios.files.matpower.m_file import Matrix, assignments
from scenarios.files.text import read_text

Kind = TypeVar("Kind", bound=Record)
_WIDTHS = {"bus": 13, "gen": 10, "branch": 11, "gencost": 5}
_SEGMENTS = 20
_ISOLATED = 4
_ALWAYS = "reactive power, voltages, resistance and losses, line charging, angle limits, and ramp rates"


def import_matpower(file: Source, out: Source | None = None) -> Case:
    """The one-hour DC case of a MATPOWER .m file, also written to `out` if that is given. Nothing is overwritten.

    Generators must run, as in an optimal power flow. A `MarketWarning` says what is left out.
    """
    path = Path(os.path.expanduser(file))
    try:
        if path.suffix.lower() == ".mat":
            raise CaseError("is a binary MAT file; write it as text with MATPOWER's savecase('name.m', mpc)")
        text = read_text(path, MAX_CASE_BYTES)[0]
        case, left_out = _convert(path.stem, text)
    except CaseError as error:
        raise error.within(file=os.fspath(file)) from None
    warnings.warn(f"left out: {'; '.join(left_out)}", MarketWarning, stacklevel=2)
    if out is not None:
        source = re.sub(r"[\x00-\x1f\x7f]", " ", path.name)
        head = [f"# Imported from the MATPOWER case {source}, whose credit and licence apply.", "# Left out:"]
        write_case(out, [*head, *(f"# - {item}" for item in left_out)], case_to_data(case), explained=False)
    return case


def _convert(name: str, text: str) -> tuple[Case, list[str]]:
    found = assignments(text)
    for table, width in _WIDTHS.items():
        if table not in found:
            hint = "dispatch needs costs" if table == "gencost" else "is it a MATPOWER case of version 2?"
            raise CaseError(f"has no mpc.{table}; {hint}")
        for row in found[table]:
            if len(row.values) < width or (table != "gencost" and len(row.values) != len(found[table][0].values)):
                raise CaseError(f"line {row.line} has {len(row.values)} numbers, unlike a row of mpc.{table}")
    if len(found["gencost"]) < len(found["gen"]):
        raise CaseError(f"has {len(found['gen'])} generators, but {len(found['gencost'])} rows in mpc.gencost")
    dropped: Counter[str] = Counter()
    isolated = {row.values[0] for row in found["bus"] if row.values[1] == _ISOLATED}
    dropped["isolated buses"] = len(isolated)
    buses, loads, units = [], [], _generators(found["gen"], found["gencost"], isolated, dropped)
    for row in found["bus"]:
        if row.values[0] in isolated:
            continue
        # As in MATPOWER's DC model, a shunt's conductance is a load at nominal voltage.
        bus, demand = _label(row.values[0]), row.values[2] + row.values[4]
        buses.append(Bus(name=bus))
        if demand < 0:
            units.append(
                Generator(
                    name=f"Infeed {bus}", bus=bus, power_min=-demand, power_max=-demand, marginal_cost=0, must_run=True
                )
            )
        elif demand:
            loads.append(_made(PowerLoad, row.line, name=f"Load {bus}", bus=bus, demand=demand))
    lines = _lines(found["branch"], isolated, dropped)
    dropped["DC lines (add them as power_link)"] = len(found.get("dcline", ()))
    case = Case(name=name, currency="USD", units=units, loads=loads, network=[*buses, *lines])
    others = sorted(set(found) - {*_WIDTHS, "dcline", "baseMVA"})
    counted = [f"{what}: {count}" for what, count in dropped.items() if count]
    return case, [_ALWAYS, *counted, *([f"the tables {', '.join(others)}"] if others else [])]


def _generators(rows: Matrix, costs: Matrix, isolated: set[float], dropped: Counter[str]) -> list[Unit]:
    units: list[Unit] = []
    for number, (row, cost) in enumerate(zip(rows, costs, strict=False), 1):
        bus, status, most, least = row.values[0], *row.values[7:10]
        if status <= 0 or bus in isolated:
            dropped["generators out of service"] += 1
            continue
        dropped["start-up and shut-down costs of generators, which all run"] += any(cost.values[1:3])
        keys, place = _cost(cost.values, cost.line), {"name": f"G{number}", "bus": _label(bus)}
        if least >= 0:
            units.append(_made(Generator, row.line, **place, power_max=most, power_min=least, must_run=True, **keys))
        elif set(keys) == {"marginal_cost"} and most >= 0:
            units.append(
                _made(Trade, row.line, **place, import_max=most, export_max=-least, price=keys["marginal_cost"])
            )
        else:
            raise CaseError(f"line {row.line}: a dispatchable load needs a linear cost and a Pmax of 0 or more")
    dropped[f"the exact shape of quadratic costs, which become {_SEGMENTS} chords"] = sum(
        bool(getattr(unit, "quadratic_cost", 0)) for unit in units
    )
    return units


def _cost(values: list[float], line: int) -> Data:
    model, count, terms = values[0], values[3], values[4:]
    if model not in (1, 2) or not 0 <= count <= len(terms) / (2 if model == 1 else 1) or count % 1:
        raise CaseError(f"line {line} is neither a piecewise cost (1) nor a polynomial (2) with {count:g} terms")
    if model == 1:
        return {"marginal_cost": 0, "cost_curve": [terms[2 * k : 2 * k + 2] for k in range(int(count))]}
    *higher, square, linear, constant = [0.0, 0.0, 0.0, *terms[: int(count)]]
    if any(higher):
        raise CaseError(f"line {line} has a cost of a higher degree than quadratic")
    keys: Data = {"marginal_cost": linear}
    if constant < 0:
        raise CaseError(f"line {line} has a negative constant cost")
    keys |= {"no_load_cost": constant} if constant else {}
    return keys | ({"quadratic_cost": square, "cost_segments": _SEGMENTS} if square else {})


def _lines(rows: Matrix, isolated: set[float], dropped: Counter[str]) -> list[Line]:
    lines, seen = [], Counter[str]()
    for row in rows:
        (start, end, _, reactance, _, rating), (tap, shift, status) = row.values[:6], row.values[8:11]
        if status <= 0 or {start, end} & isolated:
            dropped["branches out of service"] += 1
            continue
        dropped["phase shifts, which change the flows"] += bool(shift)
        seen[name := f"{_label(start)}-{_label(end)}"] += 1
        keys = {"from_bus": _label(start), "to_bus": _label(end), "reactance": reactance * (tap or 1)}
        keys |= {"limit": rating} if rating and isfinite(rating) else {}
        lines.append(_made(Line, row.line, name=name if seen[name] == 1 else f"{name} ({seen[name]})", **keys))
    return lines


def _label(number: float) -> str:
    return f"{number:.15g}"


def _made(kind: type[Kind], line: int, **keys: object) -> Kind:
    try:
        return kind(**keys)
    except CaseError as error:
        raise CaseError(f"line {line}: {error}") from None
