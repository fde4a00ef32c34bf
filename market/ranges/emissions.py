"""How far ties can move an outcome's CO2."""

from collections.abc import Sequence
from contextlib import suppress

from market.designs.clearing import Cleared
from market.equilibrium.gap import Step, gap, is_closed
from market.game.game import Point
from market.programs.solver import Simplex, SolverError
from market.results.emissions import counts_co2, emission_rates


def emissions_range(cleared: Cleared, others: Sequence[Point] = ()) -> tuple[float, float] | None:
    """The least and the most tonnes among the outcomes at the same prices, and the equilibria in `others`.

    A binary outcome keeps its commitment. It is None if the case counts no CO2 or the outcome is not certified.
    """
    outcome, point = cleared.outcome, cleared.point
    if not (outcome.certified and counts_co2(outcome.case)):
        return None
    game = cleared.game.committed(point.x) if outcome.commitment == "binary" else cleared.game
    rates, found = emission_rates(game, len(outcome.dispatch.power)), list(others)
    with suppress(SolverError):
        ties = Simplex(game.program.face(point.x, point.duals, game.reduced_costs(point.duals)))
        for sign in (1, -1):
            ties.set_cost(sign * rates)
            found.append(Point(ties.solve().x, point.duals))
    valid = (other for other in found if is_closed(game, Step("", other, gap(game, other))))
    tonnes = [outcome.emissions, *(float(rates @ other.x) for other in valid)]
    return min(tonnes), max(tonnes)
