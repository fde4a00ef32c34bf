"""The two stages' variables. The second stage is a copy of the game's own rows, one period at a time."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from scipy import sparse

from market.game.flows import transfer_columns
from market.game.game import Game, Point
from market.programs.program import NONE, Indices, Matrix, Program, Vector, joined, only, placed
from market.realtime.days import Days, Outage
from market.realtime.orders import Bounds, Orders, switching_columns, working_levels
from market.realtime.period import Operator
from market.security.outages import cut_off
from network import Balancing, Unit
from network.pipes import SIDES
from network.units import Renewable, Store

End = Literal["lower", "upper"]


class FirstStage:
    """The game's variables, then reserves `up` and `down` by holder, then each plant's `lower` and `upper` end.

    Last come `above` and `below`: how far each state may stand from its schedule after a period, while the plants
    stay within their bands. States are what a period hands to the next: levels, and power that has a ramp.
    """

    def __init__(self, game: Game, plain: Point) -> None:
        """`plain` is the deterministic clearing, whose prices value what a period leaves to the next ones."""
        self.game, self.plain, case = game, plain, game.case
        self.plants = case.every(Renewable)
        self.holders = [u for u in case.units if "power" in u.carriers and not isinstance(u, Renewable)]
        self.power, self.wind = (
            joined(game.delivered[u.name]["power"] for u in us) for us in (self.holders, self.plants)
        )
        self.column_period = game.column_periods
        self.row_period = game.row_periods
        self.across = game.program.matrix - self.same_period
        self.across.eliminate_zeros()
        self.levels = game.unit_columns("level")
        self.states = np.concatenate([self.levels, np.intersect1d(self.power, self.across.indices)])
        counts = np.repeat([len(self.power), len(self.wind), len(self.states)], 2)
        sizes = np.cumsum([len(game.variables), *counts])
        self.size = int(sizes[-1])
        _, self.up, self.down, lower, upper, self.above, self.below = np.split(np.arange(self.size), sizes[:-1])
        self.ends: dict[End, Indices] = {"lower": lower, "upper": upper}

    def pick(self, columns: Indices) -> Matrix:
        return placed(columns, self.size).T.tocsr()

    @cached_property
    def same_period(self) -> Matrix:
        """The entries of the game's matrix whose row and column are of one period."""
        entries = self.game.program.matrix.tocoo()
        same = self.row_period[entries.row] == self.column_period[entries.col]
        return sparse.csr_array((entries.data[same], (entries.row[same], entries.col[same])), entries.shape)

    @cached_property
    def shortfall_price(self) -> Vector:
        """By plant and period, what replacing a shortfall of one standard deviation costs, money per MWh.

        At a unit's limit the deterministic price is that of the last MW used, and the next may be much dearer.
        """
        game, case, x = self.game, self.game.case, self.plain.x
        if case.wind_errors is None:
            return np.full(len(self.wind), -np.inf)
        fee = case.assumed(Balancing).redispatch_price
        orders = Orders(game, self.plain, redispatch_price=fee)
        change = Operator(orders).operate(Days(np.maximum(x[self.wind] - case.wind_errors.std, 0)[None]))[0][:, 0] - x
        change[game.slack_columns()] = change[self.wind] = 0
        by_period, replaced = placed(self.column_period, case.horizon.periods), only(change, self.power)
        # What earlier periods took from a store is charged to them, and not again to each later one.
        inherited = placed(self.row_period, case.horizon.periods) @ (self._carried_prices * (self.across @ change))
        money = (by_period @ (orders.worth * change) + inherited) / case.step_hours + fee * by_period @ np.abs(replaced)
        amounts = by_period @ replaced
        prices = np.divide(money, amounts, out=np.full(len(money), -np.inf), where=amounts > 1e-6)
        return np.tile(prices, len(self.plants))

    @cached_property
    def swing(self) -> Matrix:
        """What the worst state of the period before adds to each ramp of the game."""
        program, weights = self.game.program, self.across[:, self.states]
        side = np.isfinite(program.row_upper).astype(float) - np.isfinite(program.row_lower)
        towards = sparse.diags_array(side) @ weights
        worst = towards.maximum(0) @ self.pick(self.above) - towards.minimum(0) @ self.pick(self.below)
        return (sparse.diags_array(side) @ worst).tocsr()

    @cached_property
    def kept(self) -> Matrix:
        """From the states of one period to what is left of them in the next: a store's level, less its loss."""
        case, steps = self.game.case, self.game.case.horizon.steps
        shares = [store.kept(case.step_hours) if t else 0.0 for store in case.every(Store) for t in steps]
        at, size = np.flatnonzero(shares), len(self.states)
        return sparse.csr_array((np.array(shares)[at], (at, at - 1)), (size, size))

    @cached_property
    def state_limits(self) -> Bounds:
        case, program, ramped = self.game.case, self.game.program, self.states[len(self.levels) :]
        levels = [working_levels(case, store) for store in case.every(Store)]
        return (
            np.concatenate([*(least for least, _ in levels), program.lower[ramped]]),
            np.concatenate([*(most for _, most in levels), program.upper[ramped]]),
        )

    @cached_property
    def worth(self) -> Vector:
        """Each variable's cost, less the worth of what it leaves in a store or a pipe for later periods."""
        return np.asarray(self.game.program.cost - self.across.T @ self._carried_prices)

    @cached_property
    def _carried_prices(self) -> Vector:
        program = self.game.program
        return only(self.plain.duals, np.flatnonzero(program.row_lower == program.row_upper))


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
    wind_rows: Indices = field(default_factory=NONE.copy)
    """Those that hold the first copy's plants to their ends."""
    shared: Indices = field(default_factory=NONE.copy)
    """Shortage and surplus."""


@dataclass(frozen=True)
class _Copy:
    """One redispatch: the game's variables in `own`, then moves up and down, then breaches either way.

    Its last rows hold the plants to a point of their bands, which `coupling` leaves out.
    """

    program: Program
    coupling: Matrix
    on_shared: Matrix
    own: Indices
    row_period: Indices
    column_period: Indices


def recourse(
    first: FirstStage, outage: Outage | None, ends: tuple[End, ...], *, firm: bool, corners: Sequence[Indices] = ()
) -> Recourse:
    """A redispatch within the reserves for each of the band's `ends`. They share their shortage and surplus.

    If `firm`, plants deliver exactly an end, unless the outage cuts them off; otherwise at most that. Without an
    outage, shortage and surplus stay as scheduled. `corners` are further points that must be delivered but add no
    cost: for each plant and period, the column of one of its ends.
    """
    game, program, case = first.game, first.game.program, first.game.case
    shared = NONE if outage is None else game.slack_columns()
    failed = game.decides[outage.name] if isinstance(outage, Unit) else NONE
    copy, points = _copy(first, outage, shared, failed, firm=firm), [*(first.ends[end] for end in ends), *corners]
    (rows, columns), count, plants = copy.program.matrix.shape, len(points), len(first.wind)
    wind_rows = np.arange(rows - plants, rows)
    weights = np.repeat([1 / len(ends), 0], [len(ends), len(corners)])

    switches = switching_columns(game)
    spent = only(first.worth, joined([copy.own, shared])) + only(program.cost, np.setdiff1d(failed, switches))
    by_period = placed(first.column_period, case.horizon.periods)
    offered = sum(by_period[:, first.wind] @ first.pick(first.ends[end]) for end in ends) / len(ends)
    return Recourse(
        program=Program(
            np.concatenate([np.kron(weights, copy.program.cost), program.cost[shared]]),
            sparse.hstack(
                [sparse.block_diag([copy.program.matrix] * count), sparse.vstack([copy.on_shared] * count)], "csr"
            ),
            np.tile(copy.program.row_lower, count),
            np.tile(copy.program.row_upper, count),
            np.concatenate([np.tile(copy.program.lower, count), program.lower[shared]]),
            np.concatenate([np.tile(copy.program.upper, count), np.full(len(shared), np.inf)]),
        ),
        coupling=sparse.vstack([copy.coupling - placed(wind_rows, rows) @ first.pick(at) for at in points], "csr"),
        planned=by_period @ sparse.diags_array(spent) @ first.pick(np.arange(len(spent)))
        - case.step_hours * case.assumed(Balancing).spill_price * offered,
        row_period=np.tile(copy.row_period, count),
        column_period=np.concatenate([np.tile(copy.column_period, count), first.column_period[shared]]),
        breach=(columns * np.arange(count)[:, None] + np.arange(columns - 2 * plants, columns)).ravel(),
        wind_rows=wind_rows,
        shared=count * columns + np.arange(len(shared)),
    )


def _copy(first: FirstStage, outage: Outage | None, shared: Indices, failed: Indices, *, firm: bool) -> _Copy:
    game, program, case = first.game, first.game.program, first.game.case
    rules, hours, size = case.assumed(Balancing), case.step_hours, len(game.variables)
    fixed = [game.slack_columns(), switching_columns(game), failed]
    if outage is None:
        # Errors come in every period, and what they left in the water would add up.
        fixed += [at for side in SIDES for at in game.networks["heat"].get(side, {}).values()]
    own = np.setdiff1d(np.arange(size), joined(fixed))
    matrix, lower, upper = first.same_period, program.lower.copy(), program.upper.copy()
    if outage is not None and not isinstance(outage, Unit):
        # The flow leaves the balances. What is left of it in its loops is the angle across the open line.
        flow = game.networks["power"]["flow"][outage.name]
        in_balance = sparse.diags_array(np.isin(np.arange(matrix.shape[0]), game.balance_rows).astype(float))
        matrix = matrix - in_balance @ matrix[:, flow] @ placed(flow, size).T
        upper[transfer_columns(game, "power", outage.name)] = 0
        lower[flow], upper[flow] = -np.inf, np.inf
    upper[first.wind], lower[first.states] = np.inf, first.state_limits[0]
    gone = np.array([isinstance(outage, Unit) and label.owner == outage.name for label in game.constraints])
    rows = np.flatnonzero((np.diff(matrix[:, joined([own, shared])].indptr) > 0) & ~gone)
    decided = sparse.diags_array(only(np.ones(size), joined([own, shared, failed])))
    given = (program.matrix - first.same_period @ decided) @ first.pick(np.arange(size)) + first.swing

    def among_own(columns: Indices) -> Matrix:
        return placed(np.searchsorted(own, columns), len(own)).T

    held = np.flatnonzero(np.isin(first.power, own))
    states, state_coupling, state_lower, state_upper = _state_rows(first, own, intact=outage is None)
    moves, plants = sparse.eye_array(len(held)), sparse.eye_array(len(first.wind))
    entries = sparse.block_array(
        [
            [matrix[rows][:, own], None, None, None, None],
            [among_own(states), None, None, None, None],
            [among_own(first.power[held]), -moves, moves, None, None],
            [None, moves, None, None, None],
            [None, None, moves, None, None],
            [among_own(first.wind), None, None, plants, -plants],
        ],
        format="csr",
    )
    beyond = [cut_off(case, outage, t) for t in case.horizon.steps]
    bound = np.array([firm and case.place_of(p, "power") not in buses for p in first.plants for buses in beyond])
    zeros, free = np.zeros(len(held)), np.full(len(held), -np.inf)
    worth = first.worth - only(np.full(size, hours * rules.spill_price), first.wind)
    at_power, at_wind = first.column_period[first.power[held]], first.column_period[first.wind]
    reserves = [-first.pick(at[held]) for at in (first.power, first.up, first.down)]
    return _Copy(
        Program(
            np.concatenate([worth[own], np.full(2 * len(held), hours * rules.redispatch_price), *[0.0 * at_wind] * 2]),
            entries,
            np.concatenate([program.row_lower[rows], state_lower, zeros, free, free, np.where(bound, 0, -np.inf)]),
            np.concatenate([program.row_upper[rows], state_upper, np.zeros(3 * len(held) + len(bound))]),
            np.concatenate([lower[own], np.zeros(2 * len(held) + 2 * len(bound))]),
            np.concatenate([upper[own], np.full(2 * len(held), np.inf), np.tile(np.where(bound, np.inf, 0), 2)]),
        ),
        sparse.vstack([given[rows], state_coupling, *reserves, sparse.csr_array((len(bound), first.size))], "csr"),
        sparse.vstack([matrix[rows][:, shared], sparse.csr_array((entries.shape[0] - len(rows), len(shared)))]),
        own,
        np.concatenate([first.row_period[rows], first.column_period[states], at_power, at_power, at_power, at_wind]),
        np.concatenate([first.column_period[own], at_power, at_power, at_wind, at_wind]),
    )


def _state_rows(first: FirstStage, own: Indices, *, intact: bool) -> tuple[Indices, Matrix, Vector, Vector]:
    """Each state twice, with its coupling and limits: from the highest state before, and from the lowest.

    The intact grid stays within `above` and `below`. An outage lasts one period, and may use all that is left.
    """
    at = np.flatnonzero(np.isin(first.states, own if intact else np.intersect1d(own, first.levels)))
    above, below = first.pick(first.above), first.pick(first.below)
    highest, lowest, (least, most) = first.kept @ above, -first.kept @ below, first.state_limits
    if intact:
        schedule = first.pick(first.states)
        highest, lowest, least, most = highest - schedule - above, lowest - schedule + below, 0 * least, 0 * most
    free = np.full(len(at), np.inf)
    coupling = sparse.vstack([highest.tocsr()[at], lowest.tocsr()[at]])
    return np.tile(first.states[at], 2), coupling, np.append(-free, least[at]), np.append(most[at], free)
