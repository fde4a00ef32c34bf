"""The corners of the bands. What can be delivered is convex, so every point inside them can be if every corner can."""

import math
from functools import cached_property
from itertools import product

import numpy as np
from scipy import sparse

from market.programs.program import Indices, Mask, Program, Vector, placed
from market.programs.solver import Deadline, solve_mixed
from market.realtime.days import Outage
from market.security.redispatch import BREACH, Redispatch
from market.security.stages import End, FirstStage, recourse

MOST_BUSES_TO_LIST = 6
"""With plants at more buses, a MILP finds the worst corner."""


class State:
    """The grid intact or in one outage: a redispatch for both ends, and for each corner that was once missed."""

    def __init__(self, first: FirstStage, outage: Outage | None, *, firm: bool) -> None:
        self.first, self.outage, self.firm = first, outage, firm
        self.corners: list[Indices] = []
        self.redispatch = self._redispatch()
        places = [first.game.case.place_of(plant, "power") for plant in first.plants]
        self._bus = np.array([list(dict.fromkeys(places)).index(place) for place in places], dtype=np.intp)
        """For each plant. Those at one bus act as one."""

    def add_missed_corner(self, z: Vector, y: Vector) -> bool:
        """Add each period's worst corner, if any is missed at the shedding of the redispatch `y`."""
        if not self.firm or len(set(self._bus)) < 2:
            return False
        missed, high = self.worst_corner(z, y[self.redispatch.stage.shared])
        corner = self._columns(high)
        # A corner that is there already is missed only by rounding.
        new = missed > 10 * BREACH
        for known in self.corners:
            new &= (known != corner).reshape(-1, len(new)).any(axis=0)
        if not new.any():
            return False
        self.corners.append(corner)
        self.redispatch = self._redispatch()
        return True

    def worst_corner(self, z: Vector, shedding: Vector) -> tuple[Vector, Mask]:
        """By period the most MW by which a corner is missed, and by bus and period whether that one is high."""
        buses, periods = self._bus.max() + 1, self.first.game.case.horizon.periods
        self._trial.hold_shedding(shedding)
        if buses > MOST_BUSES_TO_LIST:
            candidates = [np.array([self._by_milp(z, shedding, t) for t in range(periods)]).T]
        else:
            mixed = list(product((False, True), repeat=buses))[1:-1]
            candidates = [np.tile(np.array(high)[:, None], periods) for high in mixed]
        missed = np.array([self._missed(z, high) for high in candidates])
        return missed.max(axis=0), np.array(candidates)[missed.argmax(axis=0), :, np.arange(periods)].T

    def _redispatch(self) -> Redispatch:
        case = self.first.game.case
        ends: tuple[End, ...] = ("lower", "upper") if self.firm else ("upper",)
        stage = recourse(self.first, self.outage, ends, firm=self.firm, corners=self.corners)
        return Redispatch(stage, 20 * case.shortage_price * case.step_hours)

    @cached_property
    def _trial(self) -> Redispatch:
        return Redispatch(recourse(self.first, self.outage, ("upper",), firm=True), 0)

    def _columns(self, high: Mask) -> Indices:
        return np.where(high[self._bus].ravel(), self.first.ends["upper"], self.first.ends["lower"])

    def _missed(self, z: Vector, high: Mask) -> Vector:
        moved = z.copy()
        moved[self.first.ends["upper"]] = z[self._columns(high)]
        return self._trial.breach(moved).values

    def _by_milp(self, z: Vector, shedding: Vector, t: int) -> Mask:
        """The greatest least breach, as the greatest value of that LP's dual.

        A breach costs 1, so each plant's multiplier m lies within ±1, and its product with a binary is linear.
        """
        stage, ends = self._trial.stage, self.first.ends
        low = z.copy()
        low[ends["upper"]] = z[ends["lower"]]
        given, cost = stage.coupling @ low, np.isin(np.arange(len(stage.program.cost)), stage.breach).astype(float)
        whole = stage.program.fixing(stage.shared, shedding)
        rows, columns = np.flatnonzero(stage.row_period == t), np.flatnonzero(stage.column_period == t)
        limits = sparse.vstack([whole.matrix[rows][:, columns], sparse.eye_array(len(columns))], format="csr")
        lower = np.append((whole.row_lower - given)[rows], whole.lower[columns])
        upper = np.append((whole.row_upper - given)[rows], whole.upper[columns])
        below, above = np.flatnonzero(np.isfinite(lower)), np.flatnonzero(np.isfinite(upper))
        multipliers = sparse.hstack([placed(below, len(lower)), -placed(above, len(lower))], format="csr")

        now = stage.row_period[stage.wind_rows] == t
        # A plant that is cut off has no breach to bound its multiplier, which is at most 0. It stays low.
        width = np.where(np.isfinite(whole.row_lower[stage.wind_rows]), z[ends["upper"]] - z[ends["lower"]], 0)[now]
        own, plants, buses = multipliers[np.searchsorted(rows, stage.wind_rows[now])], len(width), self._bus.max() + 1
        own = sparse.diags_array((width > 0).astype(float)) @ own
        each, high = sparse.eye_array(plants), placed(self._bus, buses).T
        matrix = sparse.block_array([[limits.T @ multipliers, None, None], [None, each, -high], [-own, each, high]])
        count = multipliers.shape[1]
        dual = Program(
            -np.concatenate([lower[below], -upper[above], width, np.zeros(buses)]),
            matrix.tocsr(),
            np.append(cost[columns], np.full(2 * plants, -np.inf)),
            np.concatenate([cost[columns], np.zeros(plants), np.ones(plants)]),
            np.concatenate([np.zeros(count), -np.ones(plants), np.zeros(buses)]),
            np.append(np.full(count, np.inf), np.ones(plants + buses)),
        )
        switches = count + plants + np.arange(buses)
        return np.asarray(solve_mixed(dual, switches, Deadline(math.inf)).x[switches] > 0.5)
