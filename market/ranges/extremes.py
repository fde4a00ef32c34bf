"""The cheapest and the dearest certified outcome of a design."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

from market.designs.clearing import Cleared
from market.equilibrium.gap import Search, gap
from market.equilibrium.iterative import SMALL_GAME
from market.equilibrium.walk import CHEAPEST, DEAREST, Walk
from market.game.commitment import commit_after_leader, leader_ties, unfinished_ties
from market.game.game import Game, Point
from market.game.options import Options
from market.game.pricing import with_chosen_prices
from market.game.responses import best_response
from market.programs.solver import Deadline, solve_mixed
from market.results.outcome import Outcome
from market.results.settlement import settle
from market.results.trace import Round, Trace
from network.errors import SolverError

_BINARY_TRIES = 30
_STARTS, _STARTS_IF_LARGE = 4, 2
_CLIMBS_IF_LARGE = 3


@dataclass(frozen=True, eq=False, repr=False)
class CostRange:
    """The cheapest and the dearest outcome that were found. Both are certified, so the true range is no narrower."""

    cheapest: Outcome
    dearest: Outcome
    low_proven: bool
    high_proven: bool
    big_m: float | None = None
    """Where a MILP gave a proof, it covers the equilibria in which no multiplier times the largest term of its
    constraint is above this much money."""

    @property
    def low(self) -> float:
        """The least total cost, in money."""
        return self.cheapest.cost

    @property
    def high(self) -> float:
        """The greatest total cost, in money."""
        return self.dearest.cost

    @property
    def proven(self) -> bool:
        """Whether no outcome lies outside the range."""
        return self.low_proven and self.high_proven

    def __repr__(self) -> str:
        status = "proven" if self.proven else "not proven"
        return f"<CostRange {self.low:,.2f} to {self.high:,.2f} {self.cheapest.case.currency}, {status}>"


def extremes(cleared: Cleared, options: Options, seconds: float) -> CostRange:
    """Search from a certified outcome for half of the time at most, and give the rest to the MILP."""
    # It needs Pyomo's transformations, which take a second to import.
    from market.ranges.proof import Proof

    outcome, deadline = cleared.outcome, Deadline(seconds)
    milp_gap = options.gap_for(len(cleared.game.commitment)) if options.binary else 0.0
    if cleared.game.has_one_cost:
        return CostRange(outcome, outcome, not milp_gap, not milp_gap)
    game = _at_its_commitment(cleared, options)
    two_turns = len(game.turns) == 2
    signs = [DEAREST] if two_turns else [CHEAPEST, DEAREST]
    ends = {CHEAPEST: cleared, DEAREST: cleared}
    # In turns, the outcome is the cheapest by its own rule, unless that was cut short.
    proven = {CHEAPEST: two_turns and not milp_gap and unfinished_ties(game) not in outcome.notes, DEAREST: False}
    for sign in signs:
        walk = Walk(game, sign, Deadline(seconds / 2 / len(signs)))
        ends[sign] = _best(cleared, sign, walk.records(cleared.point), options)

    big_m = None
    if options.binary and two_turns:
        others = _other_commitments(cleared.game, cleared.point, Walk(cleared.game, DEAREST, deadline), milp_gap)
        ends[DEAREST] = _best(ends[DEAREST], DEAREST, others, options)
    elif (proof := Proof(game, [cleared.point, *(end.point for end in ends.values())])).fits(deadline):
        for turns_left, sign in zip(range(len(signs), 0, -1), signs, strict=True):
            with suppress(SolverError):
                point, closed = proof.extreme(sign, ends[sign].point, Deadline(deadline.left / turns_left))
                ends[sign] = _best(ends[sign], sign, [point], options)
                reached = abs(ends[sign].outcome.cost - game.total_cost(point.x)) <= 2 * outcome.certificate.tolerance
                # A binary self-scheduling game has other commitments, which the MILP does not see.
                if closed and reached and not options.binary:
                    proven[sign], big_m = True, proof.money_bound
    return CostRange(ends[CHEAPEST].outcome, ends[DEAREST].outcome, proven[CHEAPEST], proven[DEAREST], big_m)


def other_equilibria(cleared: Cleared, options: Options) -> tuple[Cleared, list[Point]]:
    """The cheapest equilibrium that a few seeded starts lead to, and all others that they found."""
    game = cleared.game
    # Another equilibrium has other prices, and so would undo the choice of a commitment for its regret.
    if game.turns or not cleared.outcome.certified or options.least_regret:
        return cleared, []
    walk = Walk(_at_its_commitment(cleared, options), CHEAPEST, Deadline(options.time_limit))
    small = len(game.variables) <= SMALL_GAME
    landed = [cleared.point]
    for direction in islice(walk.directions(), 1, 1 + (_STARTS if small else _STARTS_IF_LARGE)):
        if direction is not None and not walk.deadline.passed and (point := walk.jump(cleared.point, direction)):
            landed.append(point)
    if small:
        lowest = [walk.climb(point) for point in landed]
    else:
        lowest = [walk.climb(min(landed, key=lambda point: game.total_cost(point.x)), _CLIMBS_IF_LARGE)]
    cheapest = _best(cleared, CHEAPEST, lowest, options)
    if cheapest is cleared:
        return cleared, landed
    outcome = cheapest.outcome
    last = Round("other start", gap(walk.game, cheapest.point), outcome.cost, outcome.prices, outcome.dispatch)
    trace = Trace((*cleared.outcome.trace.rounds, last))
    return replace(cheapest, outcome=replace(outcome, trace=trace, notes=cleared.outcome.notes)), landed


def dearer_tie(cleared: Cleared, options: Options, known: Sequence[Point] = ()) -> float | None:
    """The cost of a dearer certified outcome, if a few LPs find one, or one is among the `known`."""
    if cleared.game.has_one_cost or not cleared.outcome.certified:
        return None
    walk = Walk(_at_its_commitment(cleared, options), DEAREST, Deadline(options.time_limit))
    starts = known or [walk.jump(cleared.point, walk.least_commitment) or cleared.point]
    found = walk.climb(max(starts, key=lambda point: walk.game.total_cost(point.x)), 1)
    if not walk.improves(found, cleared.point):
        found = walk.climb(cleared.point, 3)
    dearer = _best(cleared, DEAREST, [found], options)
    return None if dearer is cleared else dearer.outcome.cost


def _at_its_commitment(cleared: Cleared, options: Options) -> Game:
    return cleared.game.committed(cleared.point.x) if options.binary else cleared.game


def _best(known: Cleared, sign: float, points: Iterable[Point], options: Options) -> Cleared:
    """The best of `points` that passes the certificate, if it beats what is known."""
    game, outcome = known.game, known.outcome
    for point in sorted(points, key=lambda point: sign * game.total_cost(point.x)):
        if sign * (outcome.cost - game.total_cost(point.x)) <= outcome.certificate.tolerance:
            break
        priced = with_chosen_prices(game.committed(point.x) if options.binary else game, point)
        with suppress(SolverError):
            if (found := settle(game, Search(priced, bounds=known.bounds), outcome.design, options)).certified:
                return Cleared(game, priced, found, known.bounds)
    return known


def _other_commitments(game: Game, point: Point, walk: Walk, milp_gap: float) -> Iterator[Point]:
    """The follower's answers to binary schedules that the leader likes equally."""
    leader, follower = game.turns
    columns = game.agents[leader].columns
    with suppress(SolverError):
        ties = leader_ties(game, point.x[columns])
        for direction in islice(walk.directions(), _BINARY_TRIES):
            if direction is None or walk.deadline.passed:
                continue
            schedule = solve_mixed(ties.with_cost(direction), game.commitment, walk.deadline, gap=milp_gap).x[columns]
            x = commit_after_leader(game, schedule, walk.deadline, milp_gap)
            yield best_response(game.committed(x), follower, Point(x, game.origin().duals))
