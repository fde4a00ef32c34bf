"""A MATPOWER case as a heatwatt case, for DC dispatch."""

import os
import re
import warnings
from collections import Counter
from math import isfinite, isnan
from pathlib import Path
from typing import TypeVar

from network import Bus, Case, CaseError, Generator, Line, MarketWarning, PowerLoad
from network.limits import MAX_CASE_BYTES, MAX_MAGNITUDE, check_entry_count
from network.schema import Record
from network.units import Unit
from scenarios.files.cases.case_data import case_to_data
from scenarios.files.cases.case_file import Source
from scenarios.files.cases.new_case import write_case
from scenarios.files.matpower import generators
from scenarios.files.matpower.columns import COLUMNS
from scenarios.files.matpower.m_file import Matrix, Row, tables
from scenarios.files.shortage import shortage_price
from scenarios.files.text import decode, read_bytes

Kind = TypeVar("Kind", bound=Record)
_WIDTHS = {"bus": 13, "gen": 10, "branch": 11, "gencost": 4}
_USED = {
    "bus": ("BUS_I", "BUS_TYPE", "PD", "GS"),
    "gen": ("GEN_BUS", "GEN_STATUS", "PMAX", "PMIN"),
    "branch": ("F_BUS", "T_BUS", "BR_X", "RATE_A", "TAP", "SHIFT", "BR_STATUS"),
}
_MAY_BE_INFINITE = ("PMAX", "PMIN", "RATE_A")
_ISOLATED = 4
_ALWAYS = "reactive power, voltages, resistance and losses, line charging, angle limits, and ramp rates"
_SHEDDING = "the ban on shedding load (if any is shed, raise shortage_price)"
# The fields with which MATPOWER can reach another dispatch. The first of each has a row for each item.
_EXTENSIONS = {
    "DC lines (add them as power_link)": ("dcline", "dclinecost"),
    "interface limits, which change the flows": ("if.lims", "if.map"),
    "reserve requirements": ("reserves.req", "reserves.zones", "reserves.cost", "reserves.qty"),
    "the user's own constraints": ("A", "l", "u"),
    "the user's own costs": ("N", "Cw", "H", "fparm"),
}


def import_matpower(file: Source, out: Source | None = None) -> Case:
    """The one-hour DC case of a MATPOWER .m file, also written to `out` if that is given. Nothing is overwritten.

    Generators must run, as in an optimal power flow. A `MarketWarning` says what is left out.
    """
    path = Path(os.path.expanduser(file))
    try:
        if path.suffix.lower() == ".mat":
            raise CaseError("is a binary MAT file; write it as text with MATPOWER's savecase('name.m', mpc)")
        case, left_out = _convert(path.stem, _text(path))
    except CaseError as error:
        raise error.within(file=os.fspath(file)) from None
    warnings.warn(f"left out: {'; '.join(left_out)}", MarketWarning, stacklevel=2)
    if out is not None:
        source = re.sub(r"[\x00-\x1f\x7f]", " ", path.name)
        head = [f"# Imported from the MATPOWER case {source}, whose credit and licence apply.", "# Left out:"]
        write_case(out, [*head, *(f"# - {item}" for item in left_out)], case_to_data(case), explained=False)
    return case


def _text(path: Path) -> str:
    data = read_bytes(path, MAX_CASE_BYTES)
    try:
        return decode(data)[0]
    except CaseError:
        # MATLAB saves in the system's code page. Only comments and texts hold such letters, and neither is used.
        return decode(re.sub(rb"[\x80-\xff]", b"?", data))[0]


def _convert(name: str, text: str) -> tuple[Case, list[str]]:
    found = tables(text)
    _check_tables(found)
    dropped: Counter[str] = Counter()
    isolated = {_cell(row, "BUS_I") for row in found["bus"] if _cell(row, "BUS_TYPE") == _ISOLATED}
    dropped["isolated buses"] = len(isolated)
    buses = [row for row in found["bus"] if _cell(row, "BUS_I") not in isolated]
    check_entry_count(0, len(buses))
    sources = _sources(found["gen"], found["gencost"], isolated, dropped)
    dropped["infinite limits of generators, which become more than the rest can take or give"] = sum(
        source.unlimited for source in sources
    )
    stated, sources = sources, generators.within_finite_limits(sources, [_demand(row) for row in buses])
    dropped["far limits of generators with quadratic costs, which become more than the rest can take or give"] = sum(
        before != after and not before.unlimited for before, after in zip(stated, sources, strict=True)
    )
    error = sum(source.chord_error for source in sources)
    chords = f"{generators.SEGMENTS} chords and add at most {error:,.2f} an hour in all"
    dropped[f"the exact shape of quadratic costs, which become {chords}"] = sum(bool(s.cost.square) for s in sources)
    lines = _lines(found["branch"], isolated, dropped)
    entries = [entry for source in sources for entry in generators.entries_of(source)]
    entries += [_load(row) for row in buses if _demand(row)]
    units = [entry for entry in entries if isinstance(entry, Unit)]
    case = Case(
        name=name,
        currency="USD",
        units=units,
        loads=[entry for entry in entries if isinstance(entry, PowerLoad)],
        network=[
            *(Bus(name=_label(_cell(row, "BUS_I"))) for row in buses),
            *lines,
        ],
        **shortage_price(generators.highest_marginal_cost(units), lines),
    )
    return case, _left_out(found, dropped)


def _check_tables(found: dict[str, Matrix]) -> None:
    for table, width in _WIDTHS.items():
        if table not in found:
            hint = "dispatch needs costs" if table == "gencost" else "is it a MATPOWER case?"
            raise CaseError(f"has no mpc.{table}; {hint}")
        for row in found[table]:
            if len(row.values) < width:
                raise CaseError(f"line {row.line} has {len(row.values)} numbers, but mpc.{table} needs {width}")
            for column in _USED.get(table, ()):
                value = _cell(row, column)
                if isnan(value) or not (isfinite(value) or column in _MAY_BE_INFINITE):
                    raise CaseError(f"line {row.line}: {column} of mpc.{table} must be a finite number, not {value}")
    # A second half holds the costs of reactive power.
    count, costs = len(found["gen"]), len(found["gencost"])
    if costs not in (count, 2 * count):
        raise CaseError(f"has {count} generators, but {costs} rows in mpc.gencost")
    _check_buses(found)


def _check_buses(found: dict[str, Matrix]) -> None:
    lines: dict[float, int] = {}
    for row in found["bus"]:
        if (bus := _cell(row, "BUS_I")) in lines:
            raise CaseError(f"line {row.line} lists bus {_label(bus)}, as line {lines[bus]} does")
        if (kind := _cell(row, "BUS_TYPE")) not in (1, 2, 3, _ISOLATED):
            raise CaseError(f"line {row.line}: BUS_TYPE of mpc.bus must be 1, 2, 3 or 4, not {kind:g}")
        lines[bus] = row.line
    for table, column in (("gen", "GEN_BUS"), ("branch", "F_BUS"), ("branch", "T_BUS")):
        for row in found[table]:
            in_service = _cell(row, "GEN_STATUS" if table == "gen" else "BR_STATUS") > 0
            if in_service and (bus := _cell(row, column)) not in lines:
                raise CaseError(f'line {row.line}: there is no bus "{_label(bus)}" in mpc.bus')


def _sources(rows: Matrix, costs: Matrix, isolated: set[float], dropped: Counter[str]) -> list[generators.Source]:
    sources = []
    for number, (row, cost_row) in enumerate(zip(rows, costs, strict=False), 1):
        if _cell(row, "GEN_STATUS") <= 0 or _cell(row, "GEN_BUS") in isolated:
            dropped["generators out of service"] += 1
            continue
        cost = generators.cost_of(cost_row)
        dropped["start-up and shut-down costs of generators, which all run"] += any(cost_row.values[1:3])
        bus, least, most = _label(_cell(row, "GEN_BUS")), _cell(row, "PMIN"), _cell(row, "PMAX")
        sources.append(generators.Source(f"G{number}", bus, least, most, cost, (row.line, cost_row.line)))
    check_entry_count(len(sources), 0)
    return sources


def _demand(bus: Row) -> float:
    # As in MATPOWER's DC model, a shunt's conductance is a load at nominal voltage.
    return _cell(bus, "PD") + _cell(bus, "GS")


def _load(row: Row) -> PowerLoad | Generator:
    bus, demand = _label(_cell(row, "BUS_I")), _demand(row)
    if demand > 0:
        return _made(PowerLoad, row.line, name=f"Load {bus}", bus=bus, demand=demand)
    fixed = {"power_min": -demand, "power_max": -demand, "marginal_cost": 0, "must_run": True}
    return _made(Generator, row.line, name=f"Infeed {bus}", bus=bus, **fixed)


def _lines(rows: Matrix, isolated: set[float], dropped: Counter[str]) -> list[Line]:
    lines, seen = [], Counter[str]()
    for row in rows:
        start, end = _cell(row, "F_BUS"), _cell(row, "T_BUS")
        if _cell(row, "BR_STATUS") <= 0 or {start, end} & isolated:
            dropped["branches out of service"] += 1
            continue
        dropped["phase shifts, which change the flows"] += bool(_cell(row, "SHIFT"))
        seen[name := f"{_label(start)}-{_label(end)}"] += 1
        reactance = _cell(row, "BR_X") * (_cell(row, "TAP") or 1)
        keys = {"from_bus": _label(start), "to_bus": _label(end), "reactance": reactance}
        if (rating := _cell(row, "RATE_A")) and rating <= MAX_MAGNITUDE:
            keys["limit"] = rating
        lines.append(_made(Line, row.line, name=name if seen[name] == 1 else f"{name} ({seen[name]})", **keys))
    return lines


def _left_out(found: dict[str, Matrix], dropped: Counter[str]) -> list[str]:
    known = {*_WIDTHS, "baseMVA", "version"}
    for what, fields in _EXTENSIONS.items():
        if fields[0] in found:
            dropped[what] = len(found[fields[0]])
            known |= set(fields)
    notes = [_ALWAYS, _SHEDDING, *(f"{what}: {count}" for what, count in dropped.items() if count)]
    if others := sorted(set(found) - known):
        notes.append(f"the tables {', '.join(others)}")
    return notes


def _cell(row: Row, column: str) -> float:
    return row.values[COLUMNS[column] - 1]


def _label(number: float) -> str:
    return f"{number:.15g}"


def _made(kind: type[Kind], line: int, **keys: object) -> Kind:
    try:
        return kind(**keys)
    except CaseError as error:
        raise CaseError(f"line {line}: {error}") from None
