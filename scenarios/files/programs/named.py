"""One agent's problem, with a name for each variable and row."""

from dataclasses import dataclass, replace

import numpy as np

from market.game.game import Game, Point
from market.programs.compiler import telling_rows
from market.programs.program import Mask, Program, Vector
from scenarios.files.programs.names import names_of, spellings

OBJECTIVE = "cost"
CONSTANT = "constant"
"""A variable that is fixed at 1. Readers disagree on the sign of an objective's constant, or have none."""


@dataclass(frozen=True)
class NamedProgram:
    program: Program
    columns: list[str]
    rows: list[str]
    integer: Mask
    owners: dict[str, str]
    """How the names spell each unit, branch and place."""
    objective: float
    """Its value at the point that the problem was made from."""


def problem_of(game: Game, agent: str, point: Point, *, binary: bool) -> NamedProgram:
    share, program = game.agents[agent], game.problem(agent, point)
    limiting = np.isfinite(program.row_lower) | np.isfinite(program.row_upper)
    kept = telling_rows(program.matrix, program.row_lower, program.row_upper)
    kept = kept[limiting[kept]]
    program = replace(
        program, matrix=program.matrix[kept], row_lower=program.row_lower[kept], row_upper=program.row_upper[kept]
    )
    variables = [game.variables[column] for column in share.columns]
    constraints = [game.constraints[row] for row in share.rows[kept]]
    owners = spellings(label.owner for label in (*variables, *constraints))
    columns, constant = names_of(variables, owners), _constant(game, agent, point.x)
    objective = float(program.cost @ point.x[share.columns]) + constant
    if constant:
        program = program.with_columns(np.array([constant]), np.ones(1), np.ones(1))
        columns.append(CONSTANT)
    integer = np.zeros(len(columns), dtype=bool)
    integer[game.switches(agent)] = binary
    return NamedProgram(program, columns, names_of(constraints, owners), integer, owners, objective)


def number(value: float) -> str:
    """The shortest text that reads back as the same float."""
    return repr(value + 0.0).removesuffix(".0")


def _constant(game: Game, agent: str, x: Vector) -> float:
    """The part of its units' costs that the agent cannot change.

    Of two agents that decide on one unit, the later bears its real cost, with what the earlier has settled.
    """
    owner = np.empty(len(x), dtype=np.intp)
    for place, share in enumerate(game.agents.values()):
        owner[share.columns] = place
    own = list(game.agents).index(agent)
    settled = game.part_matrix @ np.where(owner == own, 0.0, x)
    constant = 0.0
    for (unit, _), fixed, by_others in zip(game.cost_parts, game.part_constants, settled, strict=True):
        deciders = owner[game.decides[unit]]
        if own in deciders:
            constant += fixed + (by_others if own == deciders.max() else 0.0)
    return float(constant)
