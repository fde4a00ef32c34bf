"""The folder that PyPSA's `export_to_csv_folder` writes, from version 0.2x on."""

import math
from contextlib import suppress
from pathlib import Path

import numpy as np

from network import CaseError
from network.errors import suggest
from scenarios.files.pypsa.attributes import KINDS, RESULTS, default, matters
from scenarios.files.pypsa.csv_file import CsvFile
from scenarios.files.pypsa.model import INVESTMENT_PERIODS, PIECEWISE, SCENARIOS, Array, Component, Model
from scenarios.files.pypsa.snapshots import moments
from scenarios.files.text import WINDOWS

_OTHER_TABLES = ("network", "snapshots", "investment_periods", "scenarios", "sub_networks", "shapes")


def read_folder(folder: Path) -> Model:
    paths = _csv_files(folder)
    if "scenarios" in paths:
        raise CaseError(SCENARIOS)
    model = Model(folder.resolve().name, ["now"], {}, {})
    if "snapshots" in paths:
        _read_snapshots(CsvFile(paths["snapshots"]), model)
    if "network" in paths:
        _read_settings(CsvFile(paths["network"]), model)
    for table in KINDS:
        model.tables[table] = {}
        if table in paths:
            file = CsvFile(paths[table])
            model.tables[table] = _components(file, table, len(model.snapshots))
            if file.encoding == WINDOWS:
                model.not_unicode.append(file.name)
    for name, path in paths.items():
        table, _, attribute = name.partition("-")
        if table in KINDS and attribute.endswith("-pw"):
            raise CaseError(PIECEWISE, entry=path.name)
        if table in KINDS and attribute and matters(table, attribute):
            _read_series(CsvFile(path), table, attribute, model)
        elif RESULTS.get(table) == attribute:
            # Results serve only for checks, so a file that no longer fits counts as none.
            with suppress(CaseError):
                model.results[table] = _read_results(CsvFile(path), model)
        elif table not in (*KINDS, *_OTHER_TABLES):
            model.unread.append(path.name)
    return model


def _csv_files(folder: Path) -> dict[str, Path]:
    if folder.is_file():
        raise CaseError("is a file; give the folder that PyPSA's n.export_to_csv_folder(name) writes")
    try:
        found = sorted(path for path in folder.iterdir() if path.suffix.casefold() == ".csv")
    except (OSError, ValueError) as error:
        raise CaseError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    paths: dict[str, Path] = {}
    for path in found:
        if path.name.startswith((".", "~$")):
            continue
        if (other := paths.setdefault(path.stem.casefold(), path)) != path:
            raise CaseError(f"has both {other.name} and {path.name}; keep one")
    if "buses" not in paths:
        raise CaseError("has no buses.csv; is it a folder that PyPSA's n.export_to_csv_folder(name) wrote?")
    return paths


def _read_snapshots(file: CsvFile, model: Model) -> None:
    if file.column("period") is not None:
        raise CaseError(INVESTMENT_PERIODS)
    if not file.rows:
        raise file.fault("has no snapshots")
    known = ("snapshot", "name", "objective", "stores", "generators", "weightings")
    for name in filter(None, file.header[1:]):
        if name.casefold() not in known:
            raise file.fault(f'has the unknown column "{name}"; {suggest(name, known)}')
    # Newer folders number the rows, and name the snapshots in a column beside.
    model.snapshots = [row.cells[file.column("snapshot") or 0] for row in file.rows]
    _check_order(file, [str(t) for t in range(len(file.rows))])
    for use in ("objective", "stores", "generators"):
        if at := file.column(use) or file.column("weightings"):
            model.weights[use] = _without_gaps(file, at)


def _read_settings(file: CsvFile, model: Model) -> None:
    for row in file.rows[:1]:
        if (at := file.column("pypsa_version")) is not None:
            model.version = row.cells[at]
        at = file.column("_objective") or file.column("objective")
        if at and math.isfinite(objective := file.number(row, at)):
            model.objective = objective


def _components(file: CsvFile, table: str, periods: int) -> dict[str, Component]:
    index = file.column("name") or 0
    attributes = {at: cell.casefold() for at, cell in enumerate(file.header) if cell and at != index}
    if default(table, file.header[index].casefold()) is not None:
        raise file.fault('has no column "name"')
    if len(set(attributes.values())) < len(attributes):
        raise file.fault("has two columns whose names differ only in case")
    wanted = {at: default(table, name) for at, name in attributes.items() if matters(table, name)}
    components: dict[str, Component] = {}
    for row in file.rows:
        name = row.cells[index]
        if not name or name in components:
            raise file.fault(f'line {row.line} repeats the name "{name}"' if name else f"line {row.line} has no name")
        cells = {attributes[at]: file.value(row, at, like) for at, like in wanted.items()}
        given = {attribute: value for attribute, value in cells.items() if value is not None}
        components[name] = Component(table, name, periods, given)
    return components


def _read_results(file: CsvFile, model: Model) -> dict[str, Array]:
    _check_snapshots(file, model)
    return {name: file.numbers(at) for at, name in enumerate(file.header) if at and name}


def _check_snapshots(file: CsvFile, model: Model) -> None:
    if len(file.rows) != len(model.snapshots):
        raise file.fault(f"has {len(file.rows):,} rows of values, but snapshots.csv has {len(model.snapshots):,}")
    _check_order(file, [str(t) for t in range(len(file.rows))])
    _check_order(file, model.snapshots)
    own, shared = moments([row.cells[0] for row in file.rows]), moments(model.snapshots)
    if own and shared and own != shared:
        row = next(row for row, one, other in zip(file.rows, own, shared, strict=True) if one != other)
        raise file.fault(f"line {row.line} is for {row.cells[0]}, which is not that row's time in snapshots.csv")


def _read_series(file: CsvFile, table: str, attribute: str, model: Model) -> None:
    _check_snapshots(file, model)
    usual = default(table, attribute)
    may_be_empty = not isinstance(usual, float) or math.isnan(usual)
    if file.header[0] in model.tables[table]:
        raise file.fault(f'begins with the column "{file.header[0]}"; the first column must be the snapshots')
    for at, name in enumerate(file.header):
        if at and name:
            values = file.numbers(at) if may_be_empty else _without_gaps(file, at)
            _named(file, table, name, model).series[attribute] = values


def _named(file: CsvFile, table: str, name: str, model: Model) -> Component:
    if (component := model.find(table, name)) is None:
        raise file.fault(f'has a column "{name}", which is not in {table}.csv; {suggest(name, model.tables[table])}')
    return component


def _without_gaps(file: CsvFile, at: int) -> Array:
    values = file.numbers(at)
    if (gaps := np.flatnonzero(np.isnan(values))).size:
        raise file.fault(f'line {file.rows[gaps[0]].line}, column "{file.header[at]}": has no value')
    return values


def _check_order(file: CsvFile, labels: list[str]) -> None:
    """PyPSA matches rows by their position, so a file that was sorted would be read wrongly."""
    own = [row.cells[0] for row in file.rows]
    if own != labels and sorted(own) == sorted(labels):
        raise file.fault("has its rows in another order than the snapshots; sort it by its first column")
