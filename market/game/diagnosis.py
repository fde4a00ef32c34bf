"""Why a case has no feasible schedule. Shortage and surplus clear every balance, so the cause is in its limits."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from scipy import sparse

from market.game.game import Game
from market.programs.solver import Deadline, Infeasible, solve_mixed
from network import CaseError

_SEARCH_TIME = 20.0


@contextmanager
def explaining(game: Game, *, binary: bool = False) -> Iterator[None]:
    """Turn an infeasible clearing into a `CaseError` that names the limits at fault."""
    try:
        yield
    except Infeasible:
        if not (broken := broken_limits(game, binary)):
            raise
        more = f"; and {len(broken) - 3} more" if len(broken) > 3 else ""
        raise CaseError(f"no schedule keeps every limit; the nearest breaks {'; '.join(broken[:3])}{more}") from None


def broken_limits(game: Game, binary: bool) -> list[str]:
    """What the least breach of the inequalities and of the networks' limits consists of, earliest first."""
    program, (rows, columns) = game.program, game.program.matrix.shape
    soft = np.concatenate([game.network_columns(carrier) for carrier in game.networks])
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[soft], upper[soft] = -np.inf, np.inf
    stated = replace(program, cost=np.zeros(columns), lower=lower, upper=upper).with_rows(
        sparse.eye_array(columns, format="csr")[soft], program.lower[soft], program.upper[soft]
    )
    limits = np.flatnonzero(stated.row_lower < stated.row_upper)
    slack = sparse.eye_array(rows + len(soft), format="csc")[:, limits]
    elastic = stated.with_columns(np.ones(2 * len(limits)), entries=sparse.hstack([slack, -slack]))
    x = solve_mixed(elastic, game.commitment if binary else soft[:0], Deadline(_SEARCH_TIME), insist=True).x
    labels = [*game.constraints, *(game.variables[column] for column in soft)]
    breaches = zip((labels[row] for row in limits), x[columns:].reshape(2, -1).sum(axis=0), strict=True)
    return [
        f"{label.name} of {label.owner} in period {label.period + 1} by {amount:.4g}"
        for label, amount in sorted(breaches, key=lambda item: (item[0].period, -item[1]))
        if amount > 1e-7
    ]
