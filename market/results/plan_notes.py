"""Where an agent's own limit or figure holds for its plan, and not for what another agent then made of it."""

import numpy as np

from market.game.game import Game
from market.programs.program import Vector

_NOISE = 1e-6


def plan_notes(game: Game, x: Vector) -> list[str]:
    additions, program, notes = game.additions, game.program, []
    real = additions.as_delivered(x)
    for (name, agent), rows in additions.constraints.items():
        matrix = program.matrix[rows]
        planned, delivered = (
            np.maximum(program.row_lower[rows] - level, level - program.row_upper[rows]).max()
            for level in (matrix @ x, matrix @ real)
        )
        if delivered - max(planned, 0) > _NOISE * max(1.0, (abs(matrix) @ abs(real)).max()):
            notes.append(
                f'the constraint "{name}" of {agent} binds only a plan: the real schedule breaks it by {delivered:,.6g}'
            )
    for (name, agent), (matrix, _) in additions.reports.items():
        if (apart := abs(matrix @ (real - x)).max()) > _NOISE * max(1.0, (abs(matrix) @ abs(real)).max()):
            notes.append(f'{agent} reports "{name}" of a plan: in the real schedule it differs by up to {apart:,.6g}')
    return notes
