"""The flows of lines and links, and their choice where links leave more than one way."""

from contextlib import suppress

import numpy as np
from scipy import sparse

from agents.networks import TRANSFERS
from market.game.game import Game
from market.programs.program import Indices, Vector, joined
from market.programs.solver import solve
from network.entry import Carrier
from network.errors import SolverError
from network.grid import Line, Transfer


def transfer_columns(game: Game, carrier: Carrier, branch: str | None = None) -> Indices:
    """The variables of one line or link, by default of all that have the carrier."""
    by_branch = (game.networks[carrier].get(quantity, {}) for quantity in TRANSFERS)
    return joined(at for columns in by_branch for name, at in columns.items() if branch in (None, name))


def with_least_flows(game: Game, x: Vector) -> Vector:
    """The same schedule with nothing going round in circles. Flows cost nothing, so the prices still hold."""
    branches = game.case.every(Transfer)
    if len(branches) < 2 or all(isinstance(branch, Line) for branch in branches):
        return x
    columns = np.concatenate([at for net in game.networks.values() for at in net.get("flow", {}).values()])
    rows = np.unique(game.program.matrix[:, columns].tocoo().row)
    flows = game.program.admitting(x).part(rows, columns, x)
    count, identity = len(columns), sparse.eye_array(len(columns))
    sized = flows.with_columns(np.ones(count))
    sizes = sparse.block_array([[identity, identity], [-identity, identity]])
    with suppress(SolverError):
        least = solve(sized.with_rows(sizes, np.zeros(2 * count), np.full(2 * count, np.inf)), presolve=False).x
        x = x.copy()
        x[columns] = least[:count]
    return x
