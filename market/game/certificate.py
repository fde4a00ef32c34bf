"""The test that an outcome must pass. It sees only schedules and prices, never the method that found them."""

from dataclasses import dataclass, replace

import numpy as np

from market.game.game import Game, Point
from market.programs.program import Vector, only
from market.programs.solver import Deadline, solve, solve_mixed
from network.entry import CARRIERS

REGRET_TOLERANCE = 1e-7
FEASIBILITY_TOLERANCE = 1e-7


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
    """Agents whose MILP met the time limit. Their regret is an upper bound."""

    @property
    def certified(self) -> bool:
        return not self.objections()

    def objections(self) -> list[str]:
        """Why the outcome is not certified: who would deviate, and by how much."""

        def above(regrets: dict[str, float]) -> list[tuple[str, str]]:
            worst_first = sorted(regrets.items(), key=lambda item: -item[1])
            return [(name, _money(gain)) for name, gain in worst_first if not gain <= self.tolerance]

        return [
            *([f"the schedule breaks {self.violated}"] if self.violated else []),
            *(
                f"{name} {'may gain up to' if name in self.bounded else 'would gain'} {gain} by deviating"
                for name, gain in above(self.regret)
            ),
            *(
                f"{name} would gain {gain} from another schedule at these prices"
                for name, gain in above(self.unit_regret)
                if name not in self.regret
            ),
            *(
                f"the {carrier} prices disagree with the shortage price or the network by {gain}"
                for carrier, gain in above(self.price_regret)
            ),
        ]


def check(game: Game, point: Point, *, binary: bool = False, time_limit: float = np.inf) -> Certificate:
    """Certify the schedules and prices in `point`.

    With `binary`, units are judged at their commitment, since no prices need support a binary choice. Operators
    may still change it, unless there are self-schedulers: that game has an equilibrium only once it is fixed.
    """
    x = point.x
    prices = Point(x, only(point.duals, game.balance_rows))
    violation, violated = _worst_breach(game, x, binary)
    fixed = binary and bool(game.self_schedulers)
    held = game.committed(x) if binary else game

    regret, bounded = {}, []
    for agent, share in game.agents.items():
        # Widened by the point's own rounding error, so that the agent can always keep what it has.
        own = x[share.columns]
        problem = (held if fixed else game).problem(agent, prices).admitting(own)
        switches = game.switches(agent) if binary and not fixed else share.columns[:0]
        best = solve_mixed(problem, switches, Deadline(time_limit), start=(np.arange(len(own)), own), insist=True)
        bound = best.bound if best.optimal else max(best.bound, float(problem.cost @ solve(problem).x))
        regret[agent] = max(0.0, float(problem.cost @ own) - bound)
        if not best.optimal:
            bounded.append(agent)

    gains = _gains_at_prices(held, prices)
    price_regret = {carrier: max(0.0, float(gains[game.network_columns(carrier)].sum())) for carrier in CARRIERS}
    for (carrier, _), balance in game.balances.items():
        price_regret[carrier] += max(0.0, float(gains[balance.shortage].sum() + gains[balance.surplus].sum()))
    return Certificate(
        regret=regret,
        unit_regret={name: max(0.0, float(gains[columns].sum())) for name, columns in game.decides.items()},
        price_regret={str(carrier): gain for carrier, gain in price_regret.items()},
        tolerance=REGRET_TOLERANCE * game.money_scale(x),
        violation=violation,
        violated=violated,
        commitment_fixed=fixed,
        bounded=tuple(bounded),
    )


def _gains_at_prices(game: Game, prices: Point) -> Vector:
    """With the balances priced instead of enforced, the units separate, and one LP re-solves them all."""
    program, x = game.program, prices.x
    rows = np.setdiff1d(np.arange(len(game.constraints)), game.balance_rows)
    given = game.links[rows] @ x
    alone = replace(
        program,
        cost=game.cost_at_prices(game.balance_rows, prices.duals),
        matrix=game.dual_matrix[rows],
        row_lower=program.row_lower[rows] - given,
        row_upper=program.row_upper[rows] - given,
    ).admitting(x)
    return alone.cost * (x - solve(alone).x)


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
