"""Binary commitment under chance constraints: proven where that is quick, and else feasible, with its gap."""

import heapq
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import count

import numpy as np

from market.game.commitment import round_up
from market.programs.program import Vector
from market.programs.solver import Deadline, Infeasible, solve_mixed
from market.robust import chance
from market.robust.chance import ChanceProgram, Solved
from network.errors import SolverError

_MILP_GAP = 1e-4
_GOOD_ENOUGH = 0.005
"""Branching stops at this gap."""


def solve_whole(problem: ChanceProgram, safety: Vector, deadline: Deadline) -> Solved:
    game = problem.game
    if not np.less(game.program.lower, game.program.upper)[game.commitment].any():
        return problem.solve(safety, deadline)
    if len(problem.policy) <= chance.MOST_FACTORS_FOR_CUTS:
        try:
            return problem.by_cuts(safety, Deadline(deadline.left / 2), game.commitment)
        except Infeasible:
            raise
        except SolverError:
            pass
    relaxed = problem.solve(safety, deadline)
    found = _by_branching(problem, safety, relaxed, _by_turns(problem, safety, relaxed, deadline), deadline)
    return found if problem.gap(found) > 1e-7 else replace(found, bound=None)


def _by_branching(problem: ChanceProgram, safety: Vector, relaxed: Solved, best: Solved, deadline: Deadline) -> Solved:
    """Best first over the cones themselves, until the gap is good enough or the time is up."""
    switches, known, unsolved = problem.game.commitment, best.bound or -math.inf, math.inf
    nodes, numbers = [(problem.cost(relaxed), 0, problem, relaxed)], count(1)
    while True:
        best = replace(best, bound=max(known, min(nodes[0][0] if nodes else math.inf, unsolved, problem.cost(best))))
        if not nodes or problem.gap(best) <= _GOOD_ENOUGH or deadline.passed:
            return best
        cost, _, node, solved = heapq.heappop(nodes)
        doubt = np.abs(solved.x - solved.x.round())[switches]
        fixed = switches if doubt.max() < 1e-6 else switches[[doubt.argmax()]]
        for values in [solved.x[fixed].round()] if doubt.max() < 1e-6 else [np.zeros(1), np.ones(1)]:
            child = node.fixing(fixed, values)
            try:
                found = child.solve(safety, deadline)
            except Infeasible:
                continue
            except SolverError:
                unsolved = min(unsolved, cost)
                continue
            if doubt.max() < 1e-6:
                best = min(best, found, key=problem.cost)
            elif problem.cost(found) < problem.cost(best):
                heapq.heappush(nodes, (problem.cost(found), next(numbers), child, found))


def _by_turns(problem: ChanceProgram, safety: Vector, relaxed: Solved, deadline: Deadline) -> Solved:
    """The best policy for a commitment, then the best commitment for that policy, until neither gains."""
    game, best, each = problem.game, None, 0.0
    for start in _starts(problem, relaxed, deadline):
        begun = deadline.left
        with suppress(SolverError):
            best = problem.fixing(game.commitment, start[game.commitment]).solve(safety, deadline)
            each = begun - deadline.left
            break
    if best is None:
        raise SolverError(f"no binary commitment with a feasible policy was found in {deadline.seconds:g} s")
    with suppress(SolverError):
        while deadline.left > 2 * each:
            margins, known = problem.tightened(best, safety).program, (np.arange(len(best.x)), best.x)
            time = Deadline((deadline.left - 2 * each) / 2)
            x = solve_mixed(margins.admitting(best.x), game.commitment, time, start=known, gap=_MILP_GAP).x
            if game.total_cost(x) > game.total_cost(best.x) - 1e-6 * game.money_scale(x):
                break
            best = min(
                best, problem.fixing(game.commitment, x[game.commitment]).solve(safety, deadline), key=problem.cost
            )
    # Hedging only adds limits, so the commitment of the case without errors gives a bound too.
    bound = problem.cost(relaxed)
    with suppress(SolverError):
        plain = solve_mixed(game.program, game.commitment, Deadline(deadline.left / 2), gap=_MILP_GAP)
        bound = max(bound, plain.bound + float(game.part_constants.sum()))
    return replace(best, bound=bound)


def _starts(problem: ChanceProgram, relaxed: Solved, deadline: Deadline) -> Iterator[Vector]:
    """Every unit that is partly on, and failing that, every unit that can be."""
    for x in (relaxed.x, problem.game.program.upper):
        with suppress(SolverError):
            yield round_up(problem.game, x.round(5), deadline)[0].program.upper
