"""How much of a cost rests on relaxed commitment.

The heat operator commits a CHP just enough for its heat, and that caps the power which it can sell. So the relaxation
can make a design look far worse, or better, than it is with plants that are on or off.
"""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from market.designs.clearing import Cleared
from market.designs.design import traits_of
from market.designs.heat_plants import with_heat_plants_chosen
from market.designs.solving import find_equilibrium
from market.equilibrium.gap import Search
from market.game.commitment import heat_side_switches, nearest_balanced, round_up
from market.game.game import Game
from market.game.options import Options
from market.programs.activity import step
from market.programs.program import Indices, joined
from market.programs.solver import Deadline, Simplex, SolverError, solve
from market.results.outcome import Outcome
from market.results.settlement import settle

_NO_IMBALANCE = 1e-6


def rounded_outcomes(cleared: dict[str, Cleared], options: Options) -> dict[str, Outcome]:
    """Each design's outcome once the heat side's commitment is whole, where that is certified.

    A single operator may take any design's commitment, so rounding cannot make it lose to them.
    """
    found = {name: rounded for name, item in cleared.items() if (rounded := with_whole_heat_side(item, options))}
    if not found:
        return {}
    cheapest = min(found.values(), key=lambda rounded: rounded.outcome.cost)
    for name, rounded in found.items():
        if rounded.game.has_one_cost and rounded.outcome.cost > cheapest.outcome.cost:
            on = cheapest.point.x[_real_switches(cheapest.game)].round()
            again = _cleared_again(rounded.game.fixing(_real_switches(rounded.game), on), cleared[name], options)
            if again and again.outcome.cost < rounded.outcome.cost:
                found[name] = again
    return {name: rounded.outcome for name, rounded in found.items()}


def _real_switches(game: Game) -> Indices:
    """The heat side's commitment without any plans for it, in an order that is the same in every design."""
    units = (game.delivered[unit.name] for unit in game.case.units if "heat" in unit.carriers)
    columns = joined(at for variables in units for at in variables.values())
    return columns[np.isin(columns, game.commitment)]


def with_whole_heat_side(cleared: Cleared, options: Options) -> Cleared | None:
    """The design cleared again, with every unit that has heat wholly on or off."""
    if not cleared.outcome.certified:
        return None
    switches, x = heat_side_switches(cleared.game), cleared.point.x
    if abs(x[switches] - x[switches].round()).max(initial=0) < 1e-9:
        return cleared
    with step(f"{traits_of(cleared.outcome.design).label}, with whole commitment"):
        try:
            game = round_up(cleared.game, x, Deadline(options.time_limit), switches)[0]
            if game.has_one_cost:
                game = _cheaper_by_diving(cleared.game, game, switches)
        except SolverError:
            return None
        whole = _cleared_again(game, cleared, options)
        if whole is None:
            return None
        whole = _with_less_imbalance(whole, cleared, switches, options)
        clear = partial(_equilibrium, options=options)
        game, search = with_heat_plants_chosen(cleared.game, whole.game, Search(whole.point), clear, options)
        if game is whole.game:
            return whole
        return _settled(game, search, cleared, options) or whole


def _with_less_imbalance(whole: Cleared, relaxed: Cleared, switches: Indices, options: Options) -> Cleared:
    """A unit's least output can be more than anyone takes. Then try the nearest commitment that avoids it."""
    game, x = relaxed.game, relaxed.point.x
    slacks = [game.slack_columns()]
    if len(game.turns) == 2:
        # The leader may want to mend only its own balances.
        slacks.insert(0, np.intersect1d(slacks[0], game.agents[game.turns[0]].columns))
    for slack in slacks:
        if whole.point.x[slack].sum() <= x[slack].sum() + _NO_IMBALANCE:
            continue
        with suppress(SolverError):
            other = _cleared_again(nearest_balanced(game, x, switches, slack, options), relaxed, options)
            if other and other.point.x[slack].sum() < whole.point.x[slack].sum() and _is_preferred(other, whole):
                whole = other
    return whole


def _is_preferred(one: Cleared, other: Cleared) -> bool:
    """A leader goes by its own cost. An imbalance that it would rather cause is the design's, not the rounding's."""
    game, change = one.game, one.point.x - other.point.x
    if game.turns:
        columns = game.agents[game.turns[0]].columns
        if abs(own := float(game.program.cost[columns] @ change[columns])) > one.outcome.certificate.tolerance:
            return own < 0
    return float(game.system_cost @ change) < 0


def _cheaper_by_diving(relaxed: Game, rounded: Game, switches: Indices) -> Game:
    """A single operator would not keep on what it hardly needs. Turn on the surest first, and plan the rest anew."""
    simplex = Simplex(relaxed.program, presolve=False)
    try:
        x = simplex.solve().x
        while (partly := switches[np.abs(x[switches] - x[switches].round()) > 1e-7]).size:
            surest = partly[np.argsort(-x[partly], kind="stable")[: max(1, len(partly) // 4)]]
            simplex.set_bounds(np.ones(len(surest)), np.ones(len(surest)), surest)
            x = simplex.solve().x
    except SolverError:
        return rounded
    if relaxed.total_cost(x) >= relaxed.total_cost(solve(rounded.program, presolve=False).x):
        return rounded
    return relaxed.fixing(switches, x[switches].round())


def _equilibrium(game: Game, options: Options) -> Search:
    return find_equilibrium(game, replace(options, method="iterative"))


def _cleared_again(game: Game, relaxed: Cleared, options: Options) -> Cleared | None:
    try:
        return _settled(game, _equilibrium(game, options), relaxed, options)
    except SolverError:
        return None


def _settled(game: Game, search: Search, relaxed: Cleared, options: Options) -> Cleared | None:
    name, kept = relaxed.outcome.design, len(relaxed.outcome.dispatch.power)
    try:
        outcome = settle(game, replace(search, steps=[]), name, options, kept)
    except SolverError:
        return None
    return Cleared(game, search.point, outcome) if outcome.certified else None
