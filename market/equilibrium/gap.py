"""How far a point is from an equilibrium, and the record of a search for one."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from market.game.game import Game, Point
from market.programs.program import Vector


@dataclass(frozen=True)
class Step:
    """One round of a method, and the point where it ended."""

    kind: str
    point: Point
    gap: float


@dataclass(frozen=True)
class Search:
    """A method's best point, the rounds that led there, and anything that cut it short."""

    point: Point
    steps: list[Step] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    cycle_length: int | None = None
    bounds: Mapping[bytes, float] = field(default_factory=dict)
    """What HiGHS has proved of MILPs on the way, by their digests."""
    game: Game | None = None
    """The game in which the point is to be judged, if the method has narrowed its limits."""


def gap(game: Game, point: Point) -> float:
    """The sum of the complementarity products, in money. A feasible point is an equilibrium where it is 0."""
    program = game.program

    def products(value: Vector, lower: Vector, upper: Vector, multiplier: Vector) -> float:
        limit = np.where(multiplier > 0, lower, upper)
        return float(np.abs(multiplier * np.where(np.isfinite(limit), value - limit, 0.0)).sum())

    rows = products(program.matrix @ point.x, program.row_lower, program.row_upper, point.duals)
    return rows + products(point.x, program.lower, program.upper, game.reduced_costs(point.duals))


def is_closed(game: Game, step: Step) -> bool:
    """Whether the gap is rounding error: a tenth of what the certificate allows."""
    return step.gap <= 1e-8 * game.money_scale(step.point.x)


def is_equilibrium(game: Game, point: Point) -> bool:
    """For a feasible point."""
    return is_closed(game, Step("", point, gap(game, point)))
