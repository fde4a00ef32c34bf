"""The self-scheduling design: some units answer the real prices, and both markets clear around them."""

from dataclasses import replace
from functools import partial

from agents.markets import separate_markets
from market.designs.design import Design, register
from market.designs.least_regret import with_least_regret
from market.designs.sequential import clear_in_turn
from market.equilibrium.gap import Search
from market.equilibrium.iterative import iterate
from market.game.commitment import round_up
from market.game.game import Game
from market.game.options import Options
from market.programs.solver import Deadline

ADDS_IMBALANCE = "rounding the commitment up adds shortage or surplus, so this cost may say little about the design"


def find_equilibrium(game: Game, options: Options) -> Search:
    if not game.self_schedulers:
        return clear_in_turn(game, options)
    if not options.binary:
        return _relaxed_equilibrium(game, options)
    rounded = _rounded_equilibrium(game, options)
    if not options.least_regret:
        return rounded
    return with_least_regret(
        game, rounded, partial(_rounded_equilibrium, options=options), Deadline(options.time_limit)
    )


def _relaxed_equilibrium(game: Game, options: Options) -> Search:
    deadline = Deadline(options.time_limit)
    if options.method == "iterative":
        return iterate(game, deadline)
    # It needs Pyomo's transformations, which take a second to import.
    from market.equilibrium.kkt import solve_kkt

    return solve_kkt(game, deadline, options.start)


def _rounded_equilibrium(game: Game, options: Options) -> Search:
    """The paper's way: turn on whatever is partly on in the relaxed equilibrium, and find the equilibrium again."""
    relaxed = _relaxed_equilibrium(game, options)
    committed, notes = round_up(game, relaxed.point.x, Deadline(options.time_limit))
    search = _relaxed_equilibrium(committed, options)
    if game.imbalance(search.point.x) > game.imbalance(relaxed.point.x) + 1e-6:
        notes.append(ADDS_IMBALANCE)
    notes += [f"before rounding, {note}" for note in relaxed.notes]
    return replace(search, notes=[*notes, *search.notes])


SELF_SCHEDULING = register(
    Design("self_scheduling", "self-scheduling", separate_markets, find_equilibrium, place=2, self_scheduled=True)
)
