"""Binary commitment under chance constraints: proven where that is quick, and else feasible, with its gap."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from market.game.commitment import round_up
from market.game.options import Options
from market.programs.program import Vector
from market.programs.solver import Deadline, Infeasible, solve_mixed
from market.robust import chance
from market.robust.chance import ChanceProgram, Solved
from network.errors import SolverError

_MILP_GAP = 1e-4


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
    return _by_turns(problem, safety, deadline)


def _by_turns(problem: ChanceProgram, safety: Vector, deadline: Deadline) -> Solved:
    """The best policy for a commitment, then the best commitment for that policy, until neither gains."""
    game, begun = problem.game, deadline.left
    relaxed, best = problem.solve(safety, deadline), None
    each = begun - deadline.left
    for start in _starts(problem, relaxed, deadline):
        with suppress(SolverError):
            best = problem.committed(start).solve(safety, deadline)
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
            best = min(best, problem.committed(x).solve(safety, deadline), key=problem.cost)
    # Hedging only adds limits, so the commitment of the case without errors gives a bound too.
    bound = problem.cost(relaxed)
    with suppress(SolverError):
        plain = solve_mixed(game.program, game.commitment, Deadline(deadline.left / 2), gap=_MILP_GAP)
        bound = max(bound, plain.bound + float(game.part_constants.sum()))
    found = replace(best, bound=bound)
    return found if problem.gap(found) > 1e-7 else best


def _starts(problem: ChanceProgram, relaxed: Solved, deadline: Deadline) -> Iterator[Vector]:
    """Every unit that is partly on, and failing that, every unit that can be."""
    for x in (relaxed.x, problem.game.program.upper):
        with suppress(SolverError):
            yield round_up(problem.game, x.round(5), Options(time_limit=deadline.left))[0].program.upper
