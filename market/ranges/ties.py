"""How far ties can move an outcome's CO2 and its social cost."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from market.designs.clearing import Cleared
from market.equilibrium.gap import is_equilibrium
from market.game.game import Game, Point
from market.programs.program import Vector
from market.programs.solver import Simplex, SolverError
from market.results.emissions import counts_co2, emission_rates
from network.fuels import TAX


def emissions_range(
    cleared: Cleared, others: Sequence[Point] = (), *, rolling: bool = False
) -> tuple[float, float] | None:
    """The least and the most tonnes. It is None if the case counts no CO2 or the outcome is not certified."""
    outcome = cleared.outcome
    if not (outcome.certified and counts_co2(outcome.case)):
        return None
    return _range(
        cleared, outcome.emissions, emission_rates(cleared.game, len(outcome.dispatch.power)), others, rolling
    )


def social_cost_range(
    cleared: Cleared, others: Sequence[Point] = (), *, rolling: bool = False
) -> tuple[float, float] | None:
    """The least and the most money. It is None if nothing is taxed or subsidised, or the outcome is not certified."""
    game, outcome = cleared.game, cleared.outcome
    taxes = np.array([part == TAX for _, part in game.cost_parts], dtype=float)
    if not (outcome.certified and taxes.any()):
        return None
    kept = game.column_periods < len(outcome.dispatch.power)
    return _range(cleared, outcome.social_cost, kept * (game.system_cost - game.part_matrix.T @ taxes), others, rolling)


def _range(
    cleared: Cleared, value: float, rates: Vector, others: Sequence[Point], rolling: bool
) -> tuple[float, float]:
    """Of a figure that moves by `rates`, among the outcomes at the same prices and the equilibria in `others`.

    A binary outcome keeps its commitment.
    """
    point, found = cleared.point, list(others)
    game = cleared.game.committed(point.x) if cleared.outcome.commitment == "binary" else cleared.game
    if rolling:
        game = _with_the_same_end(game, point.x, len(cleared.outcome.dispatch.power))
    with suppress(SolverError):
        ties = Simplex(game.program.face(point.x, point.duals, game.reduced_costs(point.duals)))
        for sign in (1, -1):
            ties.set_cost(sign * rates)
            found.append(Point(ties.solve().x, point.duals))
    valid = (other for other in found if is_equilibrium(game, other))
    values = [value, *(value + float(rates @ (other.x - point.x)) for other in valid)]
    return min(values), max(values)


def _with_the_same_end(game: Game, x: Vector, kept: int) -> Game:
    """Days' ranges are added up, so none may borrow from the next: a tank can be emptied only once."""
    levels = game.unit_columns("level")
    held = np.union1d(levels[game.column_periods[levels] == kept - 1], np.flatnonzero(game.column_periods >= kept))
    return game.fixing(held, x[held])
