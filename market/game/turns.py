"""Whether a game's agents can simply move in turn, which needs no search for an equilibrium."""

from itertools import permutations

import numpy as np

from market.game.game import Game


def turns_in(game: Game) -> tuple[str, ...]:
    """A single agent; or a leader whom the other cannot affect, and a follower who minimises the real cost."""
    if len(game.agents) == 1:
        return tuple(game.agents)
    if len(game.agents) == 2:
        for leader, follower in permutations(game.agents):
            if _leads(game, leader, follower) and game.minimises_real_cost(follower):
                return leader, follower
    return ()


def _leads(game: Game, leader: str, follower: str) -> bool:
    """The follower's choices are in none of the leader's rows, and neither answers the other's prices."""
    first, second = game.agents[leader], game.agents[follower]
    ties = (
        (game.program.matrix, first.rows, second.columns),
        (game.dual_matrix, first.rows, second.columns),
        (game.dual_matrix, second.rows, first.columns),
    )
    return not any(np.any(matrix[rows][:, columns].data) for matrix, rows, columns in ties)
