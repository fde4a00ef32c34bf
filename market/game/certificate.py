"""The test that an outcome must pass. It takes nothing on trust from the method that found it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from market.game.game import Game, Point
from market.programs.program import Indices, Program, Vector
from market.programs.solver import Deadline, solve, solve_mixed
from network.entry import CARRIERS

REGRET_TOLERANCE = 1e-7
FEASIBILITY_TOLERANCE = 1e-7
_NEGLIGIBLE = 0.01
"""A problem is solved again unless duality proves that less than this share of the tolerance is to be gained."""


@dataclass(frozen=True)
class Certificate:
    """What anyone could gain by deviating, in money, and whether the schedule keeps every limit."""

    regret: dict[str, float]
    """Each agent's gain from re-solving its own problem against the others' schedules and prices."""
    unit_regret: dict[str, float]
    """Each unit's gain from choosing its own schedule at the prices, within what its operator is given."""
    price_regret: dict[str, float]
    """For each carrier, how far its prices disagree with the shortage price, and its network's gain at them."""
    tolerance: float
    """The most regret that passes: 1e-7 of total cost."""
    violation: float
    """The worst breach of a limit, as a share of that limit's terms. More than 1e-7 fails."""
    violated: str
    """The limit that is breached, or "" if none is."""
    commitment_fixed: bool = False
    """Whether the agents were held to the outcome's commitment, so that it is certified for that one only."""
    bounded: tuple[str, ...] = ()
    """Agents whose MILP ended at its gap or the time limit. Their regret is an upper bound."""
    allowance: dict[str, float] = field(default_factory=dict)
    """The most regret that passes for each operator whose MILP was solved to a gap."""
    gap: float = 0.0
    """The largest regret of an operator with a MILP, as a share of total cost, or of its objective if that is more."""

    @property
    def certified(self) -> bool:
        return not self.objections()

    def objections(self) -> list[str]:
        """Why the outcome is not certified: who would deviate, and by how much."""

        def above(regrets: dict[str, float], allowed: Mapping[str, float]) -> list[tuple[str, str]]:
            worst_first = sorted(regrets.items(), key=lambda item: -item[1])
            return [(name, _money(gain)) for name, gain in worst_first if not gain <= allowed.get(name, self.tolerance)]

        return [
            *([f"the schedule breaks {self.violated}"] if self.violated else []),
            *(
                f"{name} {'may gain up to' if name in self.bounded else 'would gain'} {gain} by deviating"
                for name, gain in above(self.regret, self.allowance)
            ),
            *(
                f"{name} would gain {gain} from another schedule at these prices"
                for name, gain in above(self.unit_regret, {})
                if name not in self.regret
            ),
            *(
                f"the {carrier} prices disagree with the shortage price or the network by {gain}"
                for carrier, gain in above(self.price_regret, {})
            ),
        ]


def check(
    game: Game,
    point: Point,
    *,
    binary: bool = False,
    time_limit: float = np.inf,
    gap: float = 0.0,
    bounds: Mapping[bytes, float] | None = None,
) -> Certificate:
    """Certify the schedules and prices in `point`.

    With `binary`, units are judged at their commitment, since no prices need support a binary choice. Operators
    may still change it, if they move in turn. Any other game has an equilibrium only once it is fixed.
    An operator may then gain the share `gap`, and a MILP whose digest is in `bounds` is not solved again.
    """
    x, scale = point.x, game.money_scale(point.x)
    tolerance = REGRET_TOLERANCE * scale
    violation, violated = _worst_breach(game, x, binary)
    fixed = binary and not game.turns
    held = game.committed(x) if binary else game
    regret, allowance, bounded, reached = {}, {}, [], 0.0
    for agent, share in game.agents.items():
        own = x[share.columns]
        if fixed or not binary or not (switches := game.switches(agent)).size:
            gains = _gains(held.problem(agent, point), own, point.duals[share.rows], tolerance)
            regret[agent] = max(0.0, float(gains.sum()))
            continue
        problem = game.problem(agent, point)
        objective = float(problem.cost @ own)
        size = max(scale, abs(objective))
        bound, exact = (bounds or {}).get(problem.digest()) if gap else None, False
        if bound is None:
            enough = objective - gap * size if gap else np.inf
            bound, exact = _bound_with_switches(problem, own, switches, Deadline(time_limit), enough)
        regret[agent] = max(0.0, objective - bound)
        reached = max(reached, regret[agent] / size)
        if gap:
            allowance[agent] = tolerance + gap * size
        if not exact:
            bounded.append(agent)

    gains = _gains_at_prices(held, point, tolerance)
    # An agent's own constraints tie its units together, so that only the sum of their gains has a meaning.
    pooled = {agent: float(gains[game.agents[agent].columns].sum()) for agent in game.constrained}
    for agent in pooled:
        gains[game.agents[agent].columns] = 0
    return Certificate(
        regret=regret,
        unit_regret={name: max(0.0, float(gains[columns].sum())) for name, columns in game.decides.items()},
        price_regret=_price_regret(game, gains, pooled),
        tolerance=tolerance,
        violation=violation,
        violated=violated,
        commitment_fixed=fixed,
        bounded=tuple(bounded),
        allowance=allowance,
        gap=reached,
    )


def _gains(problem: Program, x: Vector, duals: Vector, tolerance: float) -> Vector:
    """What the best point of an LP gains on `x`, by column. Any `duals` may prove that there is next to nothing."""
    # Widened by the point's own rounding error, so that an agent can always keep what it has.
    problem = problem.admitting(x)
    by_row, by_column = problem.slack_values(x, duals)
    if not by_row.sum() + by_column.sum() <= _NEGLIGIBLE * tolerance:
        return problem.cost * (x - solve(problem).x)
    # Each row's part goes to its first column, which belongs to the same unit or network.
    filled = np.flatnonzero(np.diff(problem.matrix.indptr))
    return by_column + np.bincount(problem.matrix.indices[problem.matrix.indptr[filled]], by_row[filled], len(x))


def _bound_with_switches(
    problem: Program, x: Vector, switches: Indices, deadline: Deadline, enough: float
) -> tuple[float, bool]:
    """A cost that no point of the MILP beats, and whether some point reaches it."""
    problem = problem.admitting(x)
    best = solve_mixed(problem, switches, deadline, start=(np.arange(len(x)), x), insist=True, enough=enough)
    if not best.optimal:
        return max(best.bound, float(problem.cost @ solve(problem).x)), False
    reached = float(problem.cost @ best.x)
    return best.bound, reached - best.bound <= 1e-8 * max(1.0, abs(reached))


def _price_regret(game: Game, gains: Vector, pooled: Mapping[str, float]) -> dict[str, float]:
    regret = {carrier: max(0.0, float(gains[game.network_columns(carrier)].sum())) for carrier in CARRIERS}
    for (carrier, _), balance in game.balances.items():
        regret[carrier] += max(0.0, float(gains[balance.shortage].sum() + gains[balance.surplus].sum()))
    for carrier, operator in game.operators.items():
        regret[carrier] += max(0.0, pooled.get(operator, 0.0))
    by_product = {str(carrier): gain for carrier, gain in regret.items()}
    if game.reserve_balances:
        by_product["reserve"] = max(0.0, float(gains[game.reserve_slack()].sum()))
    return by_product


def _gains_at_prices(game: Game, point: Point, tolerance: float) -> Vector:
    """With the balances priced instead of enforced, the units separate, and one LP holds them all."""
    return _gains(game.at_prices(point), point.x, point.duals[game.own_rows], tolerance)


def _worst_breach(game: Game, x: Vector, binary: bool) -> tuple[float, str]:
    program = game.program
    activity = program.matrix @ x
    rows = np.maximum(program.row_lower - activity, activity - program.row_upper)
    bounds = np.maximum(program.lower - x, x - program.upper)
    if binary:
        bounds[game.commitment] = np.maximum(bounds, np.abs(x - x.round()))[game.commitment]
    breach = np.concatenate([rows, bounds])
    share = breach / np.maximum(1.0, np.concatenate([abs(program.matrix) @ np.abs(x), np.abs(x)]))
    worst = int(share.argmax())
    if share[worst] <= FEASIBILITY_TOLERANCE:
        return max(0.0, float(share[worst])), ""
    limit = [*game.constraints, *game.variables][worst]
    name = f"{limit.name} of {limit.owner}"
    what = name if worst < len(rows) else f"the range allowed for {name}"
    return float(share[worst]), f"{what} in period {limit.period + 1} by {breach[worst]:.6g}"


def _money(amount: float) -> str:
    return f"{amount:,.2f}" if amount >= 0.1 else f"{amount:.2g}"
