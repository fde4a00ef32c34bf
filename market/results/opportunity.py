"""What units forgo: the most that each could earn at an outcome's prices, alone and with its commitment free."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from agents.problems import one_operator
from market.game.compiled import game_of
from market.game.game import Game, Point
from market.game.options import TIME_LIMIT
from market.programs.program import Indices, Program, Vector
from market.programs.solver import Deadline, SolverError, solve, solve_mixed
from market.programs.threads import with_one_blas_thread
from market.results.reserves import HeldReserves
from market.results.tables import Prices
from network import Case
from network.entry import CARRIERS

_WHOLE = 1e-7


@with_one_blas_thread
def lost_opportunity(
    case: Case,
    prices: Prices,
    profit: "pd.Series[float]",
    *,
    binary: bool,
    reserves: HeldReserves | None,
    posted: Mapping[str, pd.DataFrame],
) -> "pd.Series[float]":
    """Each unit's best profit at the prices, or at those `posted` for it, less its `profit`."""
    game = game_of(one_operator, case, ())
    point = game.origin()
    for (carrier, place), balance in game.balances.items():
        point.duals[balance.rows] = prices[carrier][place].to_numpy()
    for way, balance in game.reserve_balances.items():
        point.duals[balance.rows] = reserves.price[way].to_numpy() if reserves else 0.0
    # With the balances priced, the units separate, and one LP holds them all.
    alone = game.at_prices(point)
    for carrier in CARRIERS:
        for name, price in posted.get(carrier, pd.DataFrame()).items():
            real = prices[carrier][case.place_of(case.unit(str(name)), carrier)]
            alone.cost[game.delivered[str(name)][carrier]] += case.step_hours * (real - price).to_numpy()
    x = solve(alone, presolve=False).x
    best = pd.Series(0.0, profit.index)
    for (name, _), constant in zip(game.cost_parts, game.part_constants, strict=True):
        best[name] -= constant
    for name, columns in game.decides.items():
        switches = np.flatnonzero(np.isin(columns, game.commitment)) if binary else columns[:0]
        own = x[columns]
        if np.abs(own[switches] - own[switches].round()).max(initial=0) > _WHOLE:
            own = _best_whole(_part(alone, columns), switches)
        best[name] -= alone.cost[columns] @ own
    lost = best - profit
    return lost.where(lost > 1e-9 * max(1.0, float(profit.abs().max())), 0.0).rename("lost_opportunity")


def commitment_regret(game: Game, point: Point) -> tuple[dict[str, float], Vector]:
    """What each price taker would gain with another binary commitment, and the schedules with which they would."""
    gains, wished = {}, point.x.copy()
    for name in game.price_takers:
        problem, columns = game.problem(name, point), game.agents[name].columns
        wished[columns] = _best_whole(problem, game.switches(name))
        gain = float(problem.cost @ (point.x[columns] - wished[columns]))
        gains[name] = gain if gain > 1e-7 * game.money_scale(point.x) else 0.0
    return gains, wished


def _part(program: Program, columns: Indices) -> Program:
    rows = np.flatnonzero(np.diff(program.matrix[:, columns].indptr))
    return program.part(rows, columns, np.zeros(len(program.cost)))


def _best_whole(problem: Program, switches: Indices) -> Vector:
    best = solve_mixed(problem, switches, Deadline(TIME_LIMIT), insist=True)
    if not best.optimal:
        raise SolverError("the time limit ended the search for a unit's best commitment")
    return best.x
