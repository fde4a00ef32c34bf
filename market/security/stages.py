"""The two stages' variables. The second stage is a copy of the game's own rows, one period at a time."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from scipy import sparse

from market.game.game import Game, Point
from market.programs.program import NONE, Indices, Matrix, Program, Vector, joined, only, placed
from market.security.outages import Outage, cut_off
from network import Balancing, Unit
from network.units import Renewable

End = Literal["lower", "upper"]


class FirstStage:
    """The game's variables, then reserves `up` and `down` by holder, then each plant's `lower` and `upper` end."""

    def __init__(self, game: Game, plain: Point) -> None:
        """`plain` is the deterministic clearing, whose prices value what a period leaves to the next ones."""
        self.game, self.plain, case = game, plain, game.case
        self.plants = case.every(Renewable)
        self.holders = [u for u in case.units if "power" in u.carriers and not isinstance(u, Renewable)]
        self.power, self.wind = (
            joined(game.delivered[u.name]["power"] for u in us) for us in (self.holders, self.plants)
        )
        sizes = np.cumsum([len(game.variables), *[len(self.power)] * 2, *[len(self.wind)] * 2])
        self.size = int(sizes[-1])
        _, self.up, self.down, lower, upper = np.split(np.arange(self.size), sizes[:-1])
        self.ends: dict[End, Indices] = {"lower": lower, "upper": upper}
        self.column_period = np.array([label.period for label in game.variables])
        self.row_period = np.array([label.period for label in game.constraints])

    def pick(self, columns: Indices) -> Matrix:
        return placed(columns, self.size).T.tocsr()

    @cached_property
    def same_period(self) -> Matrix:
        """The entries of the game's matrix whose row and column are of one period."""
        entries = self.game.program.matrix.tocoo()
        same = self.row_period[entries.row] == self.column_period[entries.col]
        return sparse.csr_array((entries.data[same], (entries.row[same], entries.col[same])), entries.shape)

    @cached_property
    def worth(self) -> Vector:
        """Each variable's cost, less the worth of what it leaves in a store or a pipe for later periods."""
        program = self.game.program
        equations = only(self.plain.duals, np.flatnonzero(program.row_lower == program.row_upper))
        return np.asarray(program.cost - (program.matrix - self.same_period).T @ equations)


@dataclass(frozen=True, eq=False)
class Recourse:
    """`program`, with `coupling` z added to its rows. Its cost in a period, less `planned` z, is the extra cost."""

    program: Program
    coupling: Matrix
    planned: Matrix
    row_period: Indices
    column_period: Indices
    breach: Indices = field(default_factory=NONE.copy)
    """How far the plants' output is from the ends of their bands. It must be 0."""
    wind: Indices = field(default_factory=NONE.copy)
    shortage: Indices = field(default_factory=NONE.copy)


def recourse(
    first: FirstStage, outage: Outage | None, ends: tuple[End, ...], *, firm: bool, shed: bool = True
) -> Recourse:
    """A redispatch within the reserves for each of the band's `ends`. They share their shortage and surplus.

    If `firm`, plants deliver exactly an end, unless the outage cuts them off; otherwise at most that. Without `shed`,
    shortage and surplus stay as scheduled.
    """
    game, program, case = first.game, first.game.program, first.game.case
    rules, hours = case.assumed(Balancing), case.step_hours
    slack = game.slack_columns()
    fixed = game.unit_columns("on", "start", "stop")
    failed = game.decides[outage.name] if isinstance(outage, Unit) else NONE
    own = np.setdiff1d(np.arange(len(game.variables)), joined([slack, fixed, failed]))
    shared = slack if shed else NONE
    matrix, lower, upper = first.same_period, program.lower.copy(), program.upper.copy()
    if outage is not None and not isinstance(outage, Unit):
        # The flow leaves the balances. What is left of it in its loops is the angle across the open line.
        flow = game.networks["power"]["flow"][outage.name]
        in_balance = sparse.diags_array(np.isin(np.arange(matrix.shape[0]), game.balance_rows).astype(float))
        matrix = matrix - in_balance @ matrix[:, flow] @ placed(flow, matrix.shape[1]).T
        lower[flow], upper[flow] = -np.inf, np.inf
    upper[slack] = upper[first.wind] = np.inf
    gone = np.array([isinstance(outage, Unit) and label.owner == outage.name for label in game.constraints])
    rows = np.flatnonzero((np.diff(matrix[:, joined([own, shared])].indptr) > 0) & ~gone)
    decided = np.isin(np.arange(len(game.variables)), joined([own, shared, failed])).astype(float)
    given = (program.matrix - first.same_period @ sparse.diags_array(decided))[rows] @ first.pick(
        np.arange(len(decided))
    )

    held = np.flatnonzero(np.isin(first.power, own))
    power, wind = (placed(np.searchsorted(own, at), len(own)).T for at in (first.power[held], first.wind))
    moves, plants = sparse.eye_array(len(held)), sparse.eye_array(len(first.wind))
    copy = sparse.block_array(
        [
            [matrix[rows][:, own], None, None, None, None],
            [power, -moves, moves, None, None],
            [None, moves, None, None, None],
            [None, None, moves, None, None],
            [wind, None, None, plants, -plants],
        ],
        format="csr",
    )
    beyond = [cut_off(case, outage, t) for t in case.horizon.steps]
    bound = np.array([firm and case.place_of(p, "power") not in buses for p in first.plants for buses in beyond])
    zeros, free = np.zeros(len(held)), np.full(len(held), -np.inf)
    row_lower = np.concatenate([program.row_lower[rows], zeros, free, free, np.where(bound, 0, -np.inf)])
    row_upper = np.concatenate([program.row_upper[rows], np.zeros(3 * len(held) + len(bound))])
    couplings = [
        sparse.vstack(
            [given, *(-first.pick(at) for at in (first.power[held], first.up[held], first.down[held], first.ends[end]))]
        )
        for end in ends
    ]
    extra, count = 2 * len(held) + 2 * len(bound), len(ends)
    worth = first.worth - hours * rules.spill_price * np.isin(np.arange(len(decided)), first.wind)
    cost = np.concatenate(
        [worth[own], np.full(2 * len(held), hours * rules.redispatch_price), np.zeros(2 * len(bound))]
    )
    on_shared = sparse.vstack([matrix[rows][:, shared], sparse.csr_array((copy.shape[0] - len(rows), len(shared)))])

    def each(values: Vector, then: Vector) -> Vector:
        return np.concatenate([np.tile(values, count), then])

    at_power, at_wind = first.column_period[first.power[held]], first.column_period[first.wind]
    column_period = np.concatenate([first.column_period[own], at_power, at_power, at_wind, at_wind])
    spent = only(first.worth, joined([own, shared])) + only(program.cost, np.setdiff1d(failed, fixed))
    by_period = placed(first.column_period, case.horizon.periods)
    offered = sum(by_period[:, first.wind] @ first.pick(first.ends[end]) for end in ends) / count
    starts = copy.shape[1] * np.arange(count)[:, None]
    return Recourse(
        program=Program(
            each(cost / count, program.cost[shared]),
            sparse.hstack([sparse.block_diag([copy] * count), sparse.vstack([on_shared] * count)], format="csr"),
            np.tile(row_lower, count),
            np.tile(row_upper, count),
            each(np.concatenate([lower[own], np.zeros(extra)]), lower[shared]),
            each(
                np.concatenate([upper[own], np.full(2 * len(held), np.inf), np.tile(np.where(bound, np.inf, 0), 2)]),
                upper[shared],
            ),
        ),
        coupling=sparse.vstack(couplings, format="csr"),
        planned=by_period @ sparse.diags_array(spent) @ first.pick(np.arange(len(decided)))
        - hours * rules.spill_price * offered,
        row_period=np.tile(np.concatenate([first.row_period[rows], at_power, at_power, at_power, at_wind]), count),
        column_period=np.concatenate([np.tile(column_period, count), first.column_period[shared]]),
        breach=(starts + np.arange(copy.shape[1] - 2 * len(bound), copy.shape[1])).ravel(),
        wind=(starts + np.searchsorted(own, first.wind)).ravel(),
        shortage=count * copy.shape[1]
        + np.flatnonzero(np.isin(shared, joined(b.shortage for b in game.balances.values()))),
    )
