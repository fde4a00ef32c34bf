"""What a study hands to real time: a schedule, how far it may be left, and what the rest of the day is worth."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from agents.commitment import is_switching
from market.game.game import Game, Point
from market.programs.program import Indices, Matrix, Program, Vector, joined, only
from network import Case, CaseError
from network.units import Battery, Committed, Renewable, Store

Bounds = tuple[Vector, Vector]
"""The least and the most of each of a game's variables."""
END_OF_DAY = "final_stored_heat"


@dataclass(frozen=True, eq=False)
class Orders:
    """By default the operator redispatches at least cost. With `follows`, it leaves its set points only if it must."""

    game: Game
    schedule: Point
    """Its multipliers value what a period leaves in stores and pipes."""
    allowed: Bounds | None = None
    """Limits besides the physical ones, such as reserves, bands, or heat that stays as scheduled."""
    corridor: Bounds | None = None
    """What the operator leaves only to serve load. By default, the states from which the schedule can be resumed."""
    follows: bool = False
    policy: Matrix | None = None
    """How each set point moves with each plant's error in each period."""
    redispatch_price: float = 0.0
    spill_price: float = 0.0

    def __post_init__(self) -> None:
        check_cycles(self.game.case)

    @property
    def periods(self) -> tuple[Indices, Indices]:
        """That of each row, and that of each variable."""
        return self.game.row_periods, self.game.column_periods

    @cached_property
    def wind(self) -> Indices:
        return joined(self.game.delivered[plant.name]["power"] for plant in self.game.case.every(Renewable))

    @cached_property
    def across(self) -> Matrix:
        """The entries by which a row depends on other periods than its own."""
        entries, (rows, columns) = self.game.program.matrix.tocoo(), self.periods
        other = rows[entries.row] != columns[entries.col]
        return sparse.csr_array((entries.data[other], (entries.row[other], entries.col[other])), entries.shape)

    @cached_property
    def physical(self) -> Program:
        """The game's program at this commitment, without headroom and targets, which only a plan has."""
        game, x = self.game, self.schedule.x
        program = game.program.fixing(switches := switching_columns(game), x[switches])
        lower, upper = program.lower, program.upper
        row_lower, row_upper = program.row_lower.copy(), program.row_upper.copy()
        upper[game.slack_columns()] = upper[self.wind] = np.inf
        lower[self.wind] = 0
        for store in game.case.every(Store):
            output, level = (game.delivered[store.name][name] for name in (store.carriers[0], "level"))
            lower[output], upper[output] = -store.charge_max, store.most_output
            lower[level], upper[level] = store.level_min, store.capacity
        # Reserve that a market has bought is there to be used.
        held = joined([game.reserve_slack(), *(at for own in game.reserves.values() for at in own.values())])
        lower[held] = upper[held] = x[held]
        waived = np.union1d(self._targets, np.flatnonzero(np.diff(program.matrix[:, held].indptr)))
        row_lower[waived], row_upper[waived] = -np.inf, np.inf
        if self.allowed is not None:
            lower, upper = np.clip(self.allowed[0], lower, upper), np.clip(self.allowed[1], lower, upper)
        # A battery that has run empty or full must be able to stop, whatever its schedule and reserve.
        idle = joined(game.delivered[battery.name]["power"] for battery in game.case.every(Battery))
        lower[idle], upper[idle] = np.minimum(lower[idle], 0), np.maximum(upper[idle], 0)
        return _within_reach(game, Program(program.cost, program.matrix, row_lower, row_upper, lower, upper), x)

    @cached_property
    def closing(self) -> Vector:
        """What one more of each variable is worth to the next day, in stores and pipes."""
        game, duals, (rows, columns) = self.game, self.schedule.duals, self.periods
        last = np.array([game.delivered[store.name]["level"][-1] for store in game.case.every(Store)], dtype=np.intp)
        stores = only(game.reduced_costs(duals), last).clip(0)
        # A cyclic day's first periods stand for the next day's.
        entries = self.across.tocoo()
        wraps = columns[entries.col] > rows[entries.row]
        cyclic = np.bincount(entries.col, wraps * entries.data * duals[entries.row], len(columns))
        return np.asarray(stores + cyclic + game.program.matrix.T @ only(duals, self._targets))

    @cached_property
    def worth(self) -> Vector:
        """Each variable's cost, less the worth of what it leaves to later periods and to the next day."""
        program, (rows, columns), entries = self.game.program, self.periods, self.across.tocoo()
        carried = (columns[entries.col] < rows[entries.row]) & (program.row_lower == program.row_upper)[entries.row]
        later = np.bincount(entries.col, carried * entries.data * self.schedule.duals[entries.row], len(columns))
        return np.asarray(self.game.system_cost - later - self.closing)

    @cached_property
    def way_back(self) -> Bounds:
        """Power from which the next period's schedule is within the ramps, and levels that the rest of it needs."""
        game, program, x = self.game, self.physical, self.schedule.x
        lower, upper = np.full(len(x), -np.inf), np.full(len(x), np.inf)
        entries, level = self.across.tocoo(), program.matrix @ x
        ramps = np.isin(entries.col, game.unit_columns("power"))
        row, column, weight = entries.row[ramps], entries.col[ramps], entries.data[ramps]
        moves = np.sort([(side - level)[row] / weight for side in (program.row_lower, program.row_upper)], axis=0)
        np.maximum.at(lower, column, x[column] + np.minimum(moves[0], 0))
        np.minimum.at(upper, column, x[column] + np.maximum(moves[1], 0))
        for store in game.case.every(Store):
            at = game.delivered[store.name]["level"]
            lower[at] = x[at] - np.minimum.accumulate((x[at] - store.level_min)[::-1])[::-1]
            upper[at] = x[at] + np.minimum.accumulate((store.capacity - x[at])[::-1])[::-1]
        return lower, upper

    @cached_property
    def _targets(self) -> Indices:
        return np.flatnonzero([label.name == END_OF_DAY for label in self.game.constraints])


def switching_columns(game: Game) -> Indices:
    """Commitment, starts and stops, which real time takes as given."""
    return joined(at for own in game.delivered.values() for name, at in own.items() if is_switching(name))


def check_cycles(case: Case) -> None:
    """Real time begins at a cyclic store's last scheduled level, which must be another period's."""
    for store in case.every(Store):
        if store.cyclic and case.horizon.periods == 1:
            cause = "needs two periods or more to meet errors and outages; give an initial_level instead"
            raise CaseError(cause, entry=store.entry, field="cyclic")


def working_levels(case: Case, store: Store) -> Bounds:
    """The levels that a store's reserve may use, MWh by period. The target at the end binds only the schedule."""
    operated = case.operated(store)
    assert isinstance(operated, Store)
    least, most = operated.without_target().level_limits(case.horizon)
    return np.array(least), np.array(most)


def holding(x: Vector, columns: Indices) -> Bounds:
    """Limits that keep some variables as scheduled, and leave all others free."""
    lower, upper = np.full(len(x), -np.inf), np.full(len(x), np.inf)
    lower[columns] = upper[columns] = x[columns]
    return lower, upper


def _within_reach(game: Game, program: Program, x: Vector) -> Program:
    """Bounds on power from which each unit can still ramp to what its later commitment and heat demand of it."""
    plants = game.case.every(Committed)
    names = {plant.name for plant in plants}
    rows = np.flatnonzero([label.owner in names for label in game.constraints])
    entries = program.matrix[rows].tocoo()
    row, column, weight = entries.row, entries.col, entries.data
    power = np.isin(column, joined(game.delivered[name]["power"] for name in names))
    lower, upper = program.lower.copy(), program.upper.copy()
    for _ in range(game.case.horizon.periods + 1):
        least, most = np.sort([weight * lower[column], weight * upper[column]], axis=0)
        low = (program.row_lower[rows] - np.bincount(row, most, len(rows)))[row] + most
        high = (program.row_upper[rows] - np.bincount(row, least, len(rows)))[row] + least
        ends, before = np.sort([low / weight, high / weight], axis=0)[:, power], (lower.copy(), upper.copy())
        # The schedule itself stays within them, whatever its rounding errors.
        np.maximum.at(lower, column[power], np.minimum(ends[0], x[column[power]]))
        np.minimum.at(upper, column[power], np.maximum(ends[1], x[column[power]]))
        if np.array_equal(before, (lower, upper)):
            break
    return replace(program, lower=lower, upper=upper)
