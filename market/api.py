"""The designs as users call them."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from market.designs.clearing import Designs
from market.designs.design import Design, standing_alone
from market.designs.integrated import INTEGRATED
from market.designs.self_scheduling import SELF_SCHEDULING
from market.designs.sequential import SEQUENTIAL
from market.equilibrium.best_response import take_turns
from market.game.options import RANGE_TIME, TIME_LIMIT, Commitment, Method, Options, Start
from market.programs.threads import with_one_blas_thread
from market.ranges.extremes import CostRange, extremes
from market.results.outcome import Outcome
from market.results.settlement import announced, settle
from network import Case
from network.errors import SolverError
from network.schema import check_whole


@with_one_blas_thread
def integrated(
    case: Case, *, commitment: Commitment = "relaxed", time_limit: float = TIME_LIMIT, gap: float | None = None
) -> Outcome:
    """Meet both demands at least total cost.

    `time_limit` is in seconds, for each MILP. `gap` is their relative gap: by default 0, or 0.001 for a large case.
    """
    designs = Designs(case, Options(commitment=commitment, time_limit=time_limit, gap=gap))
    return announced(designs.clear(INTEGRATED.name).outcome)


@with_one_blas_thread
def sequential(
    case: Case, *, commitment: Commitment = "relaxed", time_limit: float = TIME_LIMIT, gap: float | None = None
) -> Outcome:
    """Clear heat, then power. Of the heat operator's equally good schedules, the system's cheapest is taken.

    The options are those of `integrated`.
    """
    designs = Designs(case, Options(commitment=commitment, time_limit=time_limit, gap=gap))
    return announced(designs.clear(SEQUENTIAL.name).outcome)


@with_one_blas_thread
def self_scheduling(
    case: Case,
    units: Iterable[str] | None = None,
    *,
    method: Method = "iterative",
    commitment: Commitment = "relaxed",
    start: Start = "auto",
    time_limit: float = TIME_LIMIT,
    price_error: Any = None,
    gap: float | None = None,
    least_regret: bool = False,
) -> Outcome:
    """Find an equilibrium of the two operators and the self-schedulers.

    `units` names them; by default they are those that the case marks. With none this is the sequential design.
    `start` is for the method "kkt-milp": "cold", "iterative", or "auto", which is cold for a small game.
    `time_limit` is in seconds, for each search. With `price_error`, a number or a series, self-schedulers see
    1 + that times the power price, and are paid the real one. With binary commitment, `least_regret`
    searches for the commitment that self-schedulers would least want to change. Check `certified` on the outcome.
    """
    designs = Designs(case, Options(method, commitment, time_limit, start, gap=gap, least_regret=least_regret))
    return announced(designs.clear(SELF_SCHEDULING.name, units, price_error=price_error).outcome)


@with_one_blas_thread
def clear(
    case: Case,
    design: str | Design,
    units: Iterable[str] | None = None,
    *,
    method: Method = "iterative",
    commitment: Commitment = "relaxed",
    start: Start = "auto",
    time_limit: float = TIME_LIMIT,
    gap: float | None = None,
    least_regret: bool = False,
) -> Outcome:
    """Find an equilibrium of a design: your own, or a built-in one such as "posted-price".

    The other arguments are those of `self_scheduling`. Check `certified` on the outcome.
    """
    designs = Designs(case, Options(method, commitment, time_limit, start, gap=gap, least_regret=least_regret))
    return announced(designs.clear(standing_alone(design), units).outcome)


@with_one_blas_thread
def cost_range(
    case: Case,
    design: str | Design = SEQUENTIAL.name,
    units: Iterable[str] | None = None,
    *,
    commitment: Commitment = "relaxed",
    time_limit: float = TIME_LIMIT,
    range_time: float = RANGE_TIME,
    gap: float | None = None,
) -> CostRange:
    """The cheapest and the dearest outcome of a design, as far as `range_time` seconds can find or prove them.

    `units` names the self-schedulers. Raises `SolverError` if there is no certified outcome to start from.
    """
    options = Options(commitment=commitment, time_limit=time_limit, range_time=range_time, gap=gap)
    cleared = Designs(case, options).clear(standing_alone(design), units)
    if not cleared.outcome.certified:
        raise SolverError(cleared.outcome.warnings[0])
    return extremes(cleared, options, min(range_time, time_limit))


@with_one_blas_thread
def best_responses(case: Case, units: Iterable[str] | None = None, *, rounds: int = 50) -> Outcome:
    """Let the agents answer each other in turn, to see why that fails. Commitment is relaxed.

    The outcome is the round with the least gap, and rarely certified. Its `trace` holds every round, and the
    `cycle_length` if the agents came back to earlier schedules.
    """
    check_whole("rounds", rounds)
    game = Designs(case, Options()).game(SELF_SCHEDULING.name, units)
    outcome = settle(game, take_turns(game, rounds), SELF_SCHEDULING.name, Options())
    return announced(replace(outcome, method="best-responses"))
