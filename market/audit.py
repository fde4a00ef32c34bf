"""The certificate for a schedule that comes from elsewhere: a paper, another tool, another design."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import sparse

from market.designs.clearing import Designs
from market.designs.design import Design, standing_alone
from market.designs.self_scheduling import SELF_SCHEDULING
from market.game.certificate import Certificate, check
from market.game.game import Point
from market.game.options import TIME_LIMIT, Commitment, Options
from market.programs.program import Program, Vector
from market.programs.solver import solve
from market.programs.threads import with_one_blas_thread
from market.results.reserves import HeldReserves
from market.results.tables import QUANTITIES, Dispatch, Prices, column_of
from network import Case, CaseError


@with_one_blas_thread
def certify(
    case: Case,
    dispatch: Dispatch,
    prices: Prices,
    *,
    design: str | Design = SELF_SCHEDULING.name,
    units: Iterable[str] | None = None,
    commitment: Commitment = "relaxed",
    time_limit: float = TIME_LIMIT,
    price_error: Any = None,
    reserves: HeldReserves | None = None,
    gap: float = 0.0,
) -> Certificate:
    """Test whether a dispatch and its prices are an outcome of `design`, with `units` self-scheduling.

    The tables need a column for each unit that has the quantity, and a row for each period. What they leave
    open, such as start-ups and the heat operator's anticipated power, is filled in at its best. `price_error`
    is as in `self_scheduling`.
    A case with a reserve requirement needs `reserves`, as in an outcome.
    With binary commitment, an operator may gain the share `gap`.
    """
    game = Designs(case, Options(commitment=commitment, time_limit=time_limit, gap=gap)).game(
        standing_alone(design), units, None, price_error
    )
    program, duals = game.program, game.origin().duals
    for name, variables in game.delivered.items():
        for quantity in filter(variables.__contains__, QUANTITIES):
            values = column_of(case, dispatch[quantity], name, f"dispatch.{quantity}")
            program = program.fixing(variables[quantity], values)
    for (carrier, place), balance in game.balances.items():
        duals[balance.rows] = column_of(case, prices[carrier], place, f"prices.{carrier}")
    for way, balance in game.reserve_balances.items():
        if reserves is None:
            raise CaseError("is missing, and the case has a reserve requirement", field="reserves")
        duals[balance.rows] = column_of(case, reserves.price, way, "reserves.price")
        for name, own in game.reserves.items():
            program = program.fixing(own[f"reserve_{way}"], column_of(case, reserves[way], name, f"reserves.{way}"))
    return check(game, Point(_complete(program), duals), binary=commitment == "binary", time_limit=time_limit, gap=gap)


def _complete(program: Program) -> Vector:
    """The best values of the open variables, breaking the rows no more than the fixed ones force."""
    rows, columns = program.matrix.shape
    slack = sparse.hstack([sparse.eye_array(rows), -sparse.eye_array(rows)])
    least_breach = solve(program.with_cost(np.zeros(columns)).with_columns(np.ones(2 * rows), entries=slack))
    return solve(program.admitting(least_breach.x[:columns])).x
