"""How much of a cost rests on relaxed commitment.

The heat operator commits a CHP just enough for its heat, and that caps the power which it can sell. So the relaxation
can make a design look far worse, or better, than it is with plants that are on or off.
"""

from dataclasses import replace

from market.designs.clearing import Cleared
from market.designs.design import DESIGNS
from market.game.commitment import heat_side_switches, round_up
from market.game.game import Game
from market.game.options import Options
from market.programs.activity import step
from market.programs.solver import SolverError
from market.results.settlement import settle


def rounded_costs(cleared: dict[str, Cleared], options: Options) -> dict[str, float]:
    """Each design's cost once the heat side's commitment is whole, where that gives a certified outcome.

    A single operator may take any design's commitment, so rounding cannot make it lose to them.
    """
    found = {name: rounded for name, item in cleared.items() if (rounded := with_whole_heat_side(item, options))}
    if not found:
        return {}
    cheapest = min(found.values(), key=lambda rounded: rounded.outcome.cost)
    for name, rounded in found.items():
        if rounded.game.has_one_agent and rounded.outcome.cost > cheapest.outcome.cost:
            on = cheapest.point.x[heat_side_switches(cheapest.game)].round()
            game = replace(rounded.game, program=rounded.game.program.fixing(heat_side_switches(rounded.game), on))
            found[name] = _cleared_again(game, cleared[name], options) or rounded
    return {name: rounded.outcome.cost for name, rounded in found.items()}


def with_whole_heat_side(cleared: Cleared, options: Options) -> Cleared | None:
    """The design cleared again, with every unit that has heat and is partly on turned on."""
    if not cleared.outcome.certified:
        return None
    switches, x = heat_side_switches(cleared.game), cleared.point.x
    if abs(x[switches] - x[switches].round()).max(initial=0) < 1e-9:
        return cleared
    with step(f"{DESIGNS[cleared.outcome.design].label}, with whole commitment"):
        try:
            game = round_up(cleared.game, x, options, switches)[0]
        except SolverError:
            return None
        return _cleared_again(game, cleared, options)


def _cleared_again(game: Game, relaxed: Cleared, options: Options) -> Cleared | None:
    name, kept = relaxed.outcome.design, len(relaxed.outcome.dispatch.power)
    try:
        search = DESIGNS[name].clear(game, replace(options, method="iterative"))
        outcome = settle(game, replace(search, steps=[]), name, options, kept)
    except SolverError:
        return None
    return Cleared(game, search.point, outcome) if outcome.certified else None
