"""How any design is cleared. The method follows from the compiled game, and never from the design's name."""

from dataclasses import replace
from functools import partial

from market.designs.heat_plants import with_heat_plants_chosen
from market.designs.least_regret import with_least_regret
from market.equilibrium.gap import Search
from market.equilibrium.iterative import iterate
from market.game.commitment import Commitments, commit_in_turn, commit_jointly, round_up
from market.game.game import Game
from market.game.options import Options
from market.game.pricing import chosen_prices, with_chosen_prices
from market.game.responses import best_response, cheapest_tie
from market.programs.solver import Deadline, Infeasible

ADDS_IMBALANCE = "rounding the commitment up adds shortage or surplus, so this cost may say little about the design"


def find_equilibrium(game: Game, options: Options) -> Search:
    if game.has_one_agent:
        return _alone(game, options)
    if not game.turns:
        return _at_once(game, options)
    try:
        return _in_turn(game, options)
    except Infeasible:
        if game.turns[1] not in game.constrained:
            raise
    # The follower's own constraints leave it no answer to the leader's best move, but may allow others.
    game = replace(game, turns=())
    return replace(_at_once(game, options), game=game)


def _alone(game: Game, options: Options) -> Search:
    game, notes, bounds = commit_jointly(game, options) if options.binary else Commitments(game, [], {})
    point = best_response(game, game.turns[0], game.origin(), presolve=False)
    if not game.has_one_cost:
        point = cheapest_tie(game, game.turns[0], point)
    return Search(with_chosen_prices(game, point), notes=notes, bounds=bounds)


def _in_turn(game: Game, options: Options) -> Search:
    game, notes, bounds = commit_in_turn(game, options) if options.binary else Commitments(game, [], {})
    leader, follower = game.turns
    point = cheapest_tie(game, leader, best_response(game, leader, game.origin()))
    # The system's cheapest tie holds the follower's answer to it, so only the prices are missing.
    priced = chosen_prices(game, point.x) or with_chosen_prices(game, best_response(game, follower, point))
    return Search(priced, notes=notes, bounds=bounds)


def _at_once(game: Game, options: Options) -> Search:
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
    clear = partial(_relaxed_equilibrium, options=options)
    search = with_heat_plants_chosen(game, committed, clear(committed), clear, options)[1]
    if game.imbalance(search.point.x) > game.imbalance(relaxed.point.x) + 1e-6:
        notes.append(ADDS_IMBALANCE)
    notes += [f"before rounding, {note}" for note in relaxed.notes]
    return replace(search, notes=[*notes, *search.notes])
