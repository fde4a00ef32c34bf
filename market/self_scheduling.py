"""The self-scheduling design: some units answer the real prices, and both markets clear around them."""

from collections.abc import Iterable
from dataclasses import replace

from agents.markets import separate_markets
from market.commitment import round_up
from market.equilibrium.best_response import take_turns
from market.equilibrium.gap import Search
from market.equilibrium.iterative import iterate
from market.equilibrium.kkt import solve_kkt
from market.game import Game, compile_game
from market.integrated import with_forecast
from market.options import TIME_LIMIT, Commitment, Method, Start, check_options
from market.outcome import Outcome
from market.sequential import clear_in_turn
from market.settlement import announced, settle
from market.solver import Deadline
from network import Case, CaseError


def self_scheduling(
    case: Case,
    units: Iterable[str] | None = None,
    *,
    method: Method = "iterative",
    commitment: Commitment = "relaxed",
    start: Start = "auto",
    time_limit: float = TIME_LIMIT,
) -> Outcome:
    """Find an equilibrium of the two operators and the self-schedulers.

    `units` names them; by default they are those that the case marks. With none this is the sequential design.
    `start` is for the method "kkt-milp": "cold", "iterative", or "auto", which is cold for a small game.
    `time_limit` is in seconds, for each search. Check `certified` on the outcome.
    """
    check_options(case, time_limit, method=method, commitment=commitment, start=start)
    names = case.self_schedulers(units)
    game = compile_game(separate_markets(with_forecast(case, commitment, time_limit), names))
    if not names:
        search = clear_in_turn(game, commitment, time_limit)
        return announced(settle(game, search, "self_scheduling", commitment, time_limit))

    def find(game: Game) -> Search:
        deadline = Deadline(time_limit)
        return iterate(game, deadline) if method == "iterative" else solve_kkt(game, deadline, start)

    search = relaxed = find(game)
    if commitment == "binary":
        committed, notes = round_up(game, relaxed.point.x, Deadline(time_limit))
        search = find(committed)
        if game.imbalance(search.point.x) > game.imbalance(relaxed.point.x) + 1e-6:
            notes.append(
                "rounding the commitment up adds shortage or surplus, so this cost may say little about the design"
            )
        notes += [f"before rounding, {note}" for note in relaxed.notes]
        search = replace(search, notes=[*notes, *search.notes])
    return announced(settle(game, search, "self_scheduling", commitment, time_limit, method))


def best_responses(case: Case, units: Iterable[str] | None = None, *, rounds: int = 50) -> Outcome:
    """Let the agents answer each other in turn, to see why that fails. Commitment is relaxed.

    The outcome is the round with the least gap, and rarely certified. Its `trace` holds every round, and the
    `cycle_length` if the agents came back to earlier schedules.
    """
    check_options(case)
    if not isinstance(rounds, int) or rounds < 1:
        raise CaseError(f"must be a whole number from 1, not {rounds!r}", field="rounds")
    names = case.self_schedulers(units)
    game = compile_game(separate_markets(with_forecast(case, "relaxed", TIME_LIMIT), names))
    search = take_turns(game, rounds)
    return announced(settle(game, search, "self_scheduling", "relaxed", TIME_LIMIT, "best-responses"))
