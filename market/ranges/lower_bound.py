"""A cost that no schedule of a whole span beats, however far it sees.

A span that is too long for one LP is cut into pieces. The rows that join a piece to the one before are priced and not
enforced, at the duals that they had when the earlier piece looked ahead to them. All pieces' duals together are one
dual solution of the whole LP, so its objective is a valid bound.
"""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from agents.problems import one_operator
from market.game.compiled import compiled
from market.game.game import Game
from market.game.options import Options
from market.programs.program import Indices, Mask, Program, Vector, placed
from market.programs.solver import Deadline, SolverError, solve, solve_mixed
from network import Case
from network.limits import MAX_UNIT_PERIODS
from network.units.switched import Switched, whole_periods

_PIECE_UNIT_PERIODS = 12_000

Joints = list[tuple[str, str, int, float]]
"""The owner, the name, the period after the cut, and the dual of each row that reaches back over a cut."""


class Piece(NamedTuple):
    """Periods of the span: those from `first` to before `end` are its own, and the rest is seen."""

    seen_from: int
    first: int
    end: int
    seen_to: int


def pieces_of(case: Case) -> list[Piece]:
    periods, size = case.horizon.periods, len(case.units) + len(case.network)
    if periods * size <= MAX_UNIT_PERIODS:
        return [Piece(0, 0, periods, periods)]
    memory = _memory(case) + 1
    length = max(_PIECE_UNIT_PERIODS // size, 2 * memory)
    ahead = max(length // 4, 2 * memory, whole_periods(24, case.step_hours))
    # Pieces of one length share their compiled units. The last takes what is left.
    cuts = [*range(0, max(1, periods - length // 2), length), periods]
    return [Piece(max(0, first - memory), first, end, min(periods, end + ahead)) for first, end in pairwise(cuts)]


def _memory(case: Case) -> int:
    """How many periods a row may reach back."""
    spans = [unit.memory(case.step_hours) for unit in case.every(Switched)]
    if pipework := case.pipework:
        steps = case.horizon.steps
        spans += [t + 2 - min(pipework.contents(pipe, t), default=t) for pipe in pipework.pipes for t in steps]
    return max([2, *spans])


def whole_bound(case: Case, options: Options, *, rolled: bool) -> tuple[float, bool]:
    """The bound from one program, and whether some schedule reaches it. A `rolled` span is never cyclic."""
    game = compiled(one_operator, case, ())
    program = _without_foresight(game) if rolled else game.program
    switches = game.commitment if options.binary else game.commitment[:0]
    gap = options.gap_for(len(game.commitment))
    best = solve_mixed(program, switches, Deadline(options.time_limit), insist=True, gap=gap)
    bound = best.bound if best.optimal else max(best.bound, float(program.cost @ solve(program).x))
    reached = float(program.cost @ best.x) - bound <= 1e-8 * max(1.0, abs(bound))
    return bound + float(game.part_constants.sum()), reached and len(program.cost) == len(game.variables)


def piece_bound(case: Case, first: int, end: int, joints: Joints) -> tuple[float, Joints]:
    """One piece's part of the bound, and the joints to the next. `case` covers the periods that the piece sees."""
    game = compiled(one_operator, case, ())
    program = _without_foresight(game)
    row_periods = game.row_periods
    # A copy of a later variable stands in the first period.
    column_periods = np.append(game.column_periods, np.zeros(len(program.cost) - len(game.variables), np.intp))
    joining = (row_periods >= first) & _touches(program, column_periods < first)
    duals = _given_duals(game, joining & ~_touches(program, column_periods == 0), first, joints)

    rows, columns = np.flatnonzero((row_periods >= first) & ~joining), np.flatnonzero(column_periods >= first)
    priced = program.with_cost(program.cost - program.matrix.T @ duals)
    duals[rows] = solve(priced.part(rows, columns, np.zeros(len(program.cost))), presolve=False).duals
    limits = np.where(duals > 0, program.row_lower, program.row_upper)
    duals[np.isinf(limits)] = 0
    reduced = program.cost - program.matrix.T @ duals
    bounds = np.where(reduced > 0, program.lower, program.upper)

    own_rows = (duals != 0) & (row_periods < end)
    own_columns = (np.abs(reduced) > 1e-11) & (column_periods >= first) & (column_periods < end)
    constants = game.part_constants.sum() * (end - first) / case.horizon.periods
    value = float(duals[own_rows] @ limits[own_rows] + reduced[own_columns] @ bounds[own_columns] + constants)
    if not np.isfinite(value):
        raise SolverError("a variable has no bound")
    onward = np.flatnonzero((duals != 0) & (row_periods >= end) & _touches(program, column_periods < end))
    labels = (game.constraints[row] for row in onward)
    return value, [
        (at.owner, at.name, at.period - end, float(dual)) for at, dual in zip(labels, duals[onward], strict=True)
    ]


def _touches(program: Program, columns: Mask) -> Mask:
    return np.asarray(abs(program.matrix) @ columns.astype(float) > 0)


def _given_duals(game: Game, joining: Mask, first: int, joints: Joints) -> Vector:
    labels = ((row, game.constraints[row]) for row in np.flatnonzero(joining))
    rows = {(label.owner, label.name, label.period - first): row for row, label in labels}
    duals = np.zeros(len(joining))
    for owner, name, period, dual in joints:
        if (owner, name, period) not in rows:
            raise SolverError(f"{name} of {owner} reaches too far back in time to cut the span")
        duals[rows[owner, name, period]] = dual
    return duals


def _without_foresight(game: Game) -> Program:
    """The program in which a row that refers to a later period, as in a cyclic day, has a free copy of it."""
    program, entries = game.program, game.program.matrix.tocoo()
    row_periods = game.row_periods
    later = game.column_periods[entries.col] > row_periods[entries.row]
    copied: Indices = np.unique(entries.col[later]).astype(np.intp)
    if not copied.size:
        return program
    forward = sparse.csr_array((entries.data[later], (entries.row[later], entries.col[later])), entries.shape)
    causal = replace(program, matrix=program.matrix - forward)
    copies = forward @ placed(copied, len(program.cost))
    return causal.with_columns(np.zeros(len(copied)), program.lower[copied], program.upper[copied], entries=copies)
