"""One period of real time as an LP. The past is given, and of the future it knows only the schedule."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from market.game.flows import transfer_columns
from market.programs.program import Indices, Matrix, Program, Vector, joined, only, placed
from market.realtime.bunching import solve_each
from market.realtime.days import Days, Outage, uncertain_loads
from market.realtime.orders import Orders, switching_columns
from network import Line, Unit
from network.entry import CARRIERS
from network.pipes import SIDES
from network.units import Store

CAUTION = 0.1
"""The share of the shortage price at which the operator leaves its corridor or set points: only to serve load."""
_BREACH = 100.0
"""The same for breaking a physical limit, which it does only where no shedding can keep it."""
_FRUGALITY = 1e-3
"""The weight of real costs for an operator that follows set points. They only settle its ties."""


class _Rows(NamedTuple):
    """`lower` <= `matrix` x <= `upper`. Each may be missed at its `price`, unless that is infinite."""

    matrix: Matrix
    lower: Vector
    upper: Vector
    price: Vector
    period: Indices


class Operator:
    """All periods' rows: the game's own, then limits of states, the corridor, the pipes' intake and the set points."""

    def __init__(self, orders: Orders) -> None:
        self.orders, game, program = orders, orders.game, orders.physical
        case, x = game.case, orders.schedule.x
        self._row_period, self._column_period = orders.periods
        scarcity = case.shortage_price * case.step_hours
        caution = CAUTION * scarcity
        self.tanks = {load.name: game.delivered[str(load.tank)] for load in uncertain_loads(case)}

        carried = (np.diff(orders.across.indptr) > 0) & (program.row_lower < program.row_upper)
        own = _Rows(
            program.matrix,
            program.row_lower,
            program.row_upper,
            np.where(carried, _BREACH * scarcity, np.inf),
            self._row_period,
        )
        temperatures = [at for side in SIDES for at in game.networks["heat"].get(side, {}).values()]
        states = joined([game.unit_columns("level"), *temperatures])
        parts = [own, self._on_columns(states, program.lower, program.upper, _BREACH * scarcity)]
        self._lower, self._upper = program.lower.copy(), program.upper.copy()
        self._lower[states], self._upper[states] = -np.inf, np.inf
        self._physical = sum(len(part.price) for part in parts)

        self.steered = np.setdiff1d(game.unit_columns(*CARRIERS), orders.wind)
        if orders.follows:
            self.steered = np.union1d(self.steered, orders.wind)
            self._cost = _FRUGALITY * orders.worth
            self._cost[game.slack_columns()] = game.system_cost[game.slack_columns()]
            moving = np.full(len(x), caution)
        else:
            lower, upper = orders.corridor or orders.way_back
            limited = np.flatnonzero(np.isfinite(lower) | np.isfinite(upper))
            parts.append(self._on_columns(limited, lower, upper, caution))
            parts.append(self._pipe_intake(caution))
            self._cost = orders.worth - only(np.full(len(x), orders.spill_price * case.step_hours), orders.wind)
            # Even where moving is free, a tie is settled for the schedule.
            moving = np.full(len(x), max(orders.redispatch_price, 1e-6) * case.step_hours)
        self._moving = moving
        self._rows = _stacked(parts)

    def operate(self, days: Days) -> tuple[Vector, Vector, Vector]:
        """Every variable and its set point, with a column for each day, and each period's worst breach of a limit."""
        orders, game = self.orders, self.orders.game
        x = np.tile(orders.schedule.x[:, None], len(days))
        set_points, price = x.copy(), self._moving.copy()
        if orders.policy is not None:
            set_points += orders.policy @ (days.wind - game.program.upper[orders.wind]).T
        for load, errors in days.heat_errors.items():
            set_points[self.tanks[load]["heat"]] += errors.T
            # The tank takes its load's error whenever it can, even if another use would shed less.
            price[self.tanks[load]["heat"]] = 2 * game.case.shortage_price * game.case.step_hours
        rows = _stacked([self._rows, self._on_columns(self.steered, 0 * price, 0 * price, price)])
        breaches = [self._step(t, rows, days, x, set_points) for t in game.case.horizon.steps]
        return x, set_points, np.array(breaches)

    def _step(self, t: int, all_rows: _Rows, days: Days, x: Vector, set_points: Vector) -> Vector:
        """Fill period `t` of `x`. Later periods still hold the schedule, so nothing of their errors is seen."""
        game = self.orders.game
        columns = np.setdiff1d(np.flatnonzero(self._column_period == t), switching_columns(game))
        rows = np.flatnonzero(all_rows.period == t)
        rows = rows[np.diff(all_rows.matrix[rows][:, columns].indptr) > 0]
        whole, soft = all_rows.matrix[rows], np.flatnonzero(np.isfinite(all_rows.price[rows]))
        x[columns] = 0
        shift = self._demands(t, rows, days, set_points) - whole @ x
        row_lower, row_upper = (side[rows, None] + shift for side in (all_rows.lower, all_rows.upper))

        # An open line carries nothing. What is left of it in its loops is the angle across it.
        lines = sorted({outage.name for outage, at in days.outages.values() if at == t and isinstance(outage, Line)})
        flows = np.array([game.networks["power"]["flow"][line][t] for line in lines], dtype=np.intp)
        angles = sparse.diags_array(1.0 - np.isin(rows, game.balance_rows)) @ whole[:, flows]
        slack = placed(soft, len(rows))
        matrix = sparse.hstack([whole[:, columns], angles, slack, -slack], format="csr")
        cost = np.concatenate([self._cost[columns], np.zeros(len(lines)), np.tile(all_rows.price[rows][soft], 2)])
        least = np.concatenate([self._lower[columns], np.zeros(len(lines) + 2 * len(soft))])
        most = np.concatenate([self._upper[columns], np.zeros(len(lines)), np.full(2 * len(soft), np.inf)])
        lower, upper = np.tile(least[:, None], len(days)), np.tile(most[:, None], len(days))
        now = self._column_period[self.orders.wind] == t
        plants = np.searchsorted(columns, self.orders.wind[now])
        upper[plants] = np.minimum(upper[plants], days.wind[:, now].T)

        for day, (outage, at) in days.outages.items():
            if t in (at, at + 1):
                stopped, waived = self._outage(outage, columns, rows, over=t > at)
                lower[stopped, day] = upper[stopped, day] = 0
                row_lower[waived, day], row_upper[waived, day] = -np.inf, np.inf
            if t == at and isinstance(outage, Line):
                angle = len(columns) + lines.index(outage.name)
                lower[angle, day], upper[angle, day] = -np.inf, np.inf
        program = Program(cost, matrix, row_lower[:, 0].copy(), row_upper[:, 0].copy(), least, most)
        found = solve_each(program, np.vstack([lower, row_lower]), np.vstack([upper, row_upper]))
        x[columns] = found[: len(columns)]
        missed = found[len(columns) + len(lines) :][np.tile(rows[soft] < self._physical, 2)]
        return np.asarray(missed.max(axis=0, initial=0))

    def _demands(self, t: int, rows: Indices, days: Days, set_points: Vector) -> Vector:
        """How far each row's limits move on each day: by errors of heat demand, and to the set points."""
        game, case = self.orders.game, self.orders.game.case
        shift, steering = np.zeros((len(rows), len(days))), rows >= len(self._rows.price)
        shift[steering] = set_points[self.steered[rows[steering] - len(self._rows.price)]]
        for load in uncertain_loads(case):
            if load.name in days.heat_errors:
                balance = game.balances["heat", case.place_of(load, "heat")].rows[t]
                shift[rows == balance] += case.step_hours * days.heat_errors[load.name][:, t]
        return shift

    def _outage(self, outage: Outage, columns: Indices, rows: Indices, *, over: bool) -> tuple[Indices, Indices]:
        """The places of the variables that an outage stops, and of the rows that give way to it."""
        game = self.orders.game
        if not isinstance(outage, Unit):
            stopped, waived = transfer_columns(game, "power", outage.name), rows[:0]
        elif isinstance(outage, Store):
            stopped, waived = np.setdiff1d(game.decides[outage.name], game.delivered[outage.name]["level"]), rows[:0]
        else:
            stopped = game.decides[outage.name]
            stated = rows[rows < len(game.constraints)]
            waived = np.flatnonzero([game.constraints[row].owner == outage.name for row in stated])
        if over:
            # A unit comes back at any power, whatever its ramp.
            return columns[:0], waived[np.isfinite(self._rows.price[rows[waived]])]
        return np.flatnonzero(np.isin(columns, stopped)), waived

    def _on_columns(self, columns: Indices, lower: Vector, upper: Vector, price: float | Vector) -> _Rows:
        prices = np.broadcast_to(price, len(lower))[columns]
        return _Rows(
            placed(columns, len(lower)).T, lower[columns], upper[columns], prices, self._column_period[columns]
        )

    def _pipe_intake(self, price: float) -> _Rows:
        """What units and links put into the water stays as scheduled, since any change reaches the loads later."""
        game = self.orders.game
        nodes = game.case.pipework.nodes if game.case.pipework else []
        rows = joined(game.balances["heat", node].rows for node in nodes)
        feeding = joined([game.unit_columns("heat"), transfer_columns(game, "heat")])
        weights = only(np.full(len(game.variables), 1 / game.case.step_hours), feeding)
        matrix = game.program.matrix[rows] @ sparse.diags_array(weights)
        intake = matrix @ self.orders.schedule.x
        return _Rows(matrix, intake, intake, np.full(len(rows), price), self._row_period[rows])


def _stacked(parts: list[_Rows]) -> _Rows:
    matrices, *vectors = zip(*parts, strict=True)
    matrix = sparse.vstack(matrices, format="csr")
    matrix.eliminate_zeros()
    return _Rows(matrix, *map(np.concatenate, vectors))
