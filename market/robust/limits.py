"""The limits that errors can break, each with its family."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from market.game.game import Game
from market.programs.compiler import Label
from market.programs.program import Indices, Matrix, Program, Vector, placed
from market.realtime.orders import END_OF_DAY
from market.robust.response import ACCOUNTS, Response
from network import Generator
from network.entry import Entry
from network.grid import Transfer
from network.units import Renewable, Store
from network.units.chps import Cogenerator
from network.units.heat_plants import HeatPlant, HeatSource


@dataclass(frozen=True)
class Limits:
    """`lower` <= `matrix` x <= `upper`: some of a program's `rows`, and then the bounds of some of its `columns`.

    The columns end with each plant once more, for its upper limit. That moves with the errors, by `shift`.
    """

    rows: Indices
    columns: Indices
    matrix: Matrix
    lower: Vector
    upper: Vector
    labels: list[Label]
    families: NDArray[np.str_]
    shift: Matrix

    def within(self, program: Program, lower: Vector, upper: Vector) -> Program:
        """The program with these limits narrowed."""
        new = {key: getattr(program, key).copy() for key in ("row_lower", "row_upper", "lower", "upper")}
        for key, values, narrower in (("lower", lower, np.maximum), ("upper", upper, np.minimum)):
            new[f"row_{key}"][self.rows] = values[: len(self.rows)]
            narrower.at(new[key], self.columns, values[len(self.rows) :])
        new["lower"] = np.minimum(new["lower"], new["upper"])
        return replace(program, **new)


def limits_of(game: Game, response: Response) -> Limits:
    program = game.program
    columns = np.flatnonzero(np.diff(response.to_controls.indptr) + np.diff(response.to_errors.indptr))
    # A battery's limits on its power hold however that is made up.
    columns = np.setdiff1d(columns, game.unit_columns("discharge"))
    # Rows that only keep accounts hold for the nominal schedule, as does the pipes' heat at the end of the day.
    accounts = game.unit_columns(*ACCOUNTS)
    rows = np.flatnonzero(
        (program.row_lower < program.row_upper)
        & (np.diff(program.matrix[:, columns].indptr) > 0)
        & (np.diff(program.matrix[:, accounts].indptr) == 0)
        & np.array([label.name != END_OF_DAY for label in game.constraints])
    )
    wind = response.wind
    lower = np.concatenate([program.row_lower[rows], program.lower[columns], np.full(len(wind), -np.inf)])
    upper = np.where(np.isin(columns, wind), np.inf, program.upper[columns])
    upper, columns = np.concatenate([program.row_upper[rows], upper, program.upper[wind]]), np.append(columns, wind)
    labels = [*(game.constraints[row] for row in rows), *(game.variables[column] for column in columns)]
    owners: dict[str, Entry] = {unit.name: unit for unit in game.case.units}
    owners |= {branch.entry: branch for branch in game.case.every(Transfer)}
    return Limits(
        rows,
        columns,
        sparse.vstack([program.matrix[rows], placed(columns, len(program.cost)).T], format="csr"),
        lower,
        upper,
        labels,
        np.array([_family(label.name, owners.get(label.owner)) for label in labels], dtype=str),
        placed(np.arange(len(lower) - len(wind), len(lower)), len(lower)),
    )


def _family(name: str, owner: Entry | None) -> str:
    if isinstance(owner, Transfer):
        return "heat_link" if owner.carrier == "heat" else "line"
    if owner is None:
        return name if name.endswith("_temperature") else "storage"
    if isinstance(owner, Generator):
        return "generator_ramp" if name.startswith("ramp") else "generator_limit"
    if isinstance(owner, Cogenerator):
        return "chp_ramp" if name.startswith("ramp") else "heat_output" if name.startswith("heat") else "chp_region"
    kinds = {HeatPlant: "heat_output", HeatSource: "heat_output", Store: "storage", Renewable: "curtailment"}
    return next((family for kind, family in kinds.items() if isinstance(owner, kind)), "other_units")
