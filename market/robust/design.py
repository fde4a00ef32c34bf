"""The `drcc` design: one operator clears heat and power, and shares out the wind's errors among the units."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from market.designs.clearing import Cleared, Designs
from market.designs.design import Design, register
from market.designs.integrated import INTEGRATED, one_operator
from market.equilibrium.gap import Search
from market.game.game import Game, Point
from market.game.options import Options
from market.programs.program import Matrix, Vector
from market.programs.solver import Deadline, Infeasible
from market.realtime.wind import at_expected_wind, errors_of
from market.results.settlement import settle
from market.robust.chance import ChanceProgram, Solved
from market.robust.feasibility import too_strict
from market.robust.limits import limits_of
from market.robust.policy import AffinePolicy
from market.robust.response import ANSWERS, Answers, response
from network import Case, Chance, Pipe
from network.errors import SolverError
from network.units import Committed, Trade
from network.wind_errors import WindErrors

_TIDINESS = 1e-9
"""A factor's size costs this share of total cost, so that of equally cheap policies the calmest is taken."""


@dataclass(frozen=True, eq=False)
class Hedged:
    """A schedule with its policy."""

    cleared: Cleared
    problem: ChanceProgram
    solved: Solved

    @cached_property
    def movement(self) -> Matrix:
        """How every variable really moves with each error."""
        return self.problem.policy.movement(self.solved.factors)


class Hedging:
    """A case's chance-constrained program, built once and solved for any risk."""

    def __init__(self, designs: Designs) -> None:
        case, self.options = designs.case, designs.options
        self.chance, self.errors = case.assumed(Chance), errors_of(case)
        expected = at_expected_wind(case)
        self.nominal = (designs if expected is case else Designs(expected, self.options)).clear(INTEGRATED.name)

    @cached_property
    def problem(self) -> ChanceProgram:
        game = without_more_imbalance(self.nominal.game, self.nominal.point.x)
        scale = game.money_scale(self.nominal.point.x)
        return chance_program(game, self.errors, self.chance, ANSWERS[self.chance.policy], scale, self.options)

    def clear(self, chance: Chance | None = None, *, explain: bool = True) -> Hedged:
        """`chance` may differ from the case's in risk and epsilon. Raises `Infeasible` if it asks too much."""
        chance = chance or self.chance
        if chance.risk == "none":
            return self._unhedged()
        solved, search = self.search(chance, explain=explain)
        assert search.game is not None
        outcome = settle(search.game, search, DRCC.name, self.options)
        return Hedged(Cleared(self.nominal.game, search.point, outcome), self.problem, solved)

    def search(self, chance: Chance, *, explain: bool = True) -> tuple[Solved, Search]:
        """The policy, and its schedule in the game whose limits leave room for it."""
        solved, safety = hedge(self.problem, chance, self.options, explain=explain)
        return solved, Search(Point(solved.x, solved.duals), game=self.problem.tightened(solved, safety))

    def _unhedged(self) -> Hedged:
        """The deterministic schedule. For a replay, running plants share the errors in proportion to their size."""
        from scipy.sparse.linalg import lsqr

        game, point = self.nominal.game, self.nominal.point
        problem = chance_program(game, self.errors, Chance(), ANSWERS["published"], 1.0, self.options)
        size = np.full(len(point.x), 1e-6)
        for unit in game.case.units:
            if isinstance(unit, Committed | Trade):
                own = game.delivered[unit.name]
                size[own["power"]] += game.program.upper[own["power"]] * (point.x[own["on"]] if "on" in own else 1)
        size[game.network_columns("power")] = size.max()
        weights, (matrix, sides, _) = np.sqrt(size[problem.policy.column]), problem.policy.equations
        factors = (
            weights * lsqr(matrix * weights, sides, atol=1e-14, btol=1e-14, conlim=0, iter_lim=100 * len(sides))[0]
        )
        solved = Solved(point.x, factors, point.duals, np.zeros(problem.policy.signals))
        outcome = replace(self.nominal.outcome, design=DRCC.name)
        return Hedged(replace(self.nominal, outcome=outcome), problem, solved)


def clear_with_margins(game: Game, options: Options) -> Search:
    hedging = Hedging(Designs(game.case, options))
    if hedging.chance.risk == "none":
        return Search(hedging.nominal.point, game=hedging.nominal.game)
    return hedging.search(hedging.chance)[1]


DRCC = register(Design("drcc", "drcc", one_operator, clear_with_margins, place=3, uses_forecast=False, hedges=True))


def hedge(problem: ChanceProgram, chance: Chance, options: Options, *, explain: bool) -> tuple[Solved, Vector]:
    """The solution and each limit's K. With `explain`, an `Infeasible` says what is at fault and what would work."""
    safety = problem.safety(chance)
    try:
        return problem.solve(safety, Deadline(options.time_limit), binary=options.binary), safety
    except SolverError as error:
        if explain and (cause := too_strict(problem, chance, Deadline(options.time_limit))):
            raise Infeasible(cause) from None
        if isinstance(error, Infeasible) and options.binary:
            raise Infeasible(f"epsilon {chance.epsilon:g} is too small for any binary commitment") from None
        raise


def chance_program(
    game: Game, errors: WindErrors, chance: Chance, answers: Answers, money: float, options: Options
) -> ChanceProgram:
    """`money` is about the size of the total cost."""
    causal, pipework = game, game.case.pipework
    if pipework and pipework.cyclic and any(answers(unit, "heat") for unit in game.case.units):
        causal = Designs(_with_a_beginning(game.case), options).game(INTEGRATED.name)
    follows = response(causal, errors, answers)
    policy = AffinePolicy(game, follows, chance.memory, published=chance.policy == "published")
    above = np.full(len(policy), np.inf)
    if chance.nonnegative:
        above[np.isin(policy.column, game.unit_columns("power")) & (policy.lag == 0)] = 0
    sizes = above, np.full(len(policy), np.inf)
    return ChanceProgram(game, errors, policy, limits_of(game, follows), np.full(len(policy), _TIDINESS * money), sizes)


def without_more_imbalance(game: Game, x: Vector) -> Game:
    """Shedding load in advance must not pass for a reserve, so shortage and surplus stay within those of `x`."""
    upper = game.program.upper.copy()
    columns = game.slack_columns()
    upper[columns] = np.maximum(x[columns], 0)
    return replace(game, program=replace(game.program, upper=upper))


def _with_a_beginning(case: Case) -> Case:
    assert case.pipework is not None
    for pipe in case.every(Pipe):
        case = case.replace_entry(pipe, earlier_flow=pipe.mass_flow) if isinstance(pipe.mass_flow, tuple) else case
    assert case.pipework is not None
    return case.replace_entry(case.pipework.shared, initial_supply=0, initial_return=0)
