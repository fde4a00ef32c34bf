"""The `drcc` design: one operator clears heat and power, and shares out the wind's errors among the units."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from agents.problems import one_operator
from market.designs.clearing import Cleared, Designs
from market.designs.design import Design, register
from market.designs.integrated import INTEGRATED
from market.equilibrium.gap import Search
from market.game.commitment import most_on
from market.game.game import Game, Point
from market.game.options import Options
from market.programs.program import Mask, Matrix, Vector, joined
from market.programs.solver import Deadline, Infeasible
from market.realtime.orders import Orders
from market.realtime.wind import at_expected_wind, errors_of
from market.results.settlement import settle
from market.robust.chance import ChanceProgram, Solved
from market.robust.commitment import solve_whole
from market.robust.feasibility import too_strict
from market.robust.limits import limits_of
from market.robust.policy import AffinePolicy
from market.robust.response import ANSWERS, Answers, plant_areas, response
from network import Case, Chance, Pipe, ReserveRequirement
from network.errors import SolverError
from network.units import Committed, Renewable, Trade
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

    def orders(self) -> Orders:
        """For an operator that follows the policy as far as the limits let it."""
        return Orders(self.problem.game, Point(self.solved.x, self.solved.duals), follows=True, policy=self.movement)


class Hedging:
    """A case's chance-constrained program, built once and solved for any risk."""

    def __init__(self, designs: Designs) -> None:
        case, self.options = designs.case, designs.options
        if case.assumed(ReserveRequirement).cover_wind_errors:
            # The policy covers the errors. Only reserve that is asked for besides is held on top.
            case = case.assuming(ReserveRequirement, cover_wind_errors=False)
        self.chance, self.errors = case.assumed(Chance), errors_of(case)
        expected = at_expected_wind(case)
        self.nominal = (designs if expected is designs.case else Designs(expected, self.options)).clear(INTEGRATED.name)
        self._problems: dict[bytes, ChanceProgram] = {}
        areas = plant_areas(case)
        shared = np.repeat([areas.count(area) > 1 for area in areas], case.horizon.periods)
        self._separable = shared & ANSWERS[self.chance.policy].variable(self.errors.plants[0], "power")
        """The errors that a plant could answer, if they were not pooled with others."""

    def problem(self, apart: Mask | None = None) -> ChanceProgram:
        apart = self._separable & (False if apart is None else apart)
        if (key := apart.tobytes()) not in self._problems:
            game, x = without_more_imbalance(self.nominal.game, self.nominal.point.x), self.nominal.point.x
            answers, money = ANSWERS[self.chance.policy], game.money_scale(x)
            self._problems[key] = chance_program(game, self.errors, self.chance, answers, money, self.options, apart)
        return self._problems[key]

    def clear(self, chance: Chance | None = None, *, explain: bool = True) -> Hedged:
        """`chance` may differ from the case's in risk and epsilon. Raises `Infeasible` if it asks too much."""
        chance = chance or self.chance
        if chance.risk == "none":
            return self._unhedged()
        problem, solved, search = self.search(chance, explain=explain)
        assert search.game is not None
        outcome = settle(search.game, search, DRCC.name, self.options)
        return Hedged(Cleared(self.nominal.game, search.point, outcome), problem, solved)

    def search(self, chance: Chance, *, explain: bool = True) -> tuple[ChanceProgram, Solved, Search]:
        """The policy, and its schedule in the game whose limits leave room for it."""
        problem, solved = self._best_policy(chance, Deadline(self.options.time_limit), explain=explain)
        solved = with_free_room(problem, solved, chance, self.options)
        return problem, solved, with_margins(problem, solved, chance)

    def _best_policy(self, chance: Chance, deadline: Deadline, *, explain: bool) -> tuple[ChanceProgram, Solved]:
        """Errors are pooled, as in the paper, except where a plant is curtailed or nothing else is feasible."""
        apart, options = self._separable & curtailed(self.nominal.game, self.nominal.point.x), self.options
        try:
            last = np.array_equal(apart, self._separable)
            solved = hedge(self.problem(apart), chance, options, deadline, explain=explain and last)
        except SolverError:
            if last or deadline.passed:
                raise
            problem = self.problem(self._separable)
            return problem, hedge(problem, chance, options, deadline, explain=explain)
        found = [(self.problem(apart), solved)]
        more = apart | (self._separable & curtailed(self.nominal.game, solved.x))
        if not np.array_equal(apart, more) and not deadline.passed:
            # There is a result already, so time is kept for its certificate and its replay.
            with suppress(SolverError):
                cheaper = hedge(self.problem(more), chance, options, Deadline(deadline.left / 2), explain=False)
                found.append((self.problem(more), cheaper))
        return min(found, key=lambda pair: pair[0].cost(pair[1]))

    def _unhedged(self) -> Hedged:
        """The deterministic schedule. For a replay, running plants share the errors in proportion to their size."""
        from scipy.sparse.linalg import lsqr

        game, point = self.nominal.game, self.nominal.point
        with suppress(SolverError):
            point = Point(most_on(game, game.program, point.x, self.options), point.duals)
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
    return hedging.search(hedging.chance)[2]


DRCC = register(
    Design("drcc", one_operator),
    clear=clear_with_margins,
    place=3,
    standard=True,
    uses_forecast=False,
    self_scheduled=False,
    hedges=True,
)


def curtailed(game: Game, x: Vector) -> Mask:
    """By plant and period."""
    wind = joined(game.delivered[plant.name]["power"] for plant in game.case.every(Renewable))
    return np.asarray(game.program.upper[wind] - x[wind] > 1e-4 * game.program.upper[wind] + 1e-7)


def with_free_room(problem: ChanceProgram, solved: Solved, chance: Chance, options: Options) -> Solved:
    """Where being on costs and forces nothing, a solver's tie must not take a unit's room in real time away."""
    program = problem.tightened(solved, problem.safety(chance)).program
    with suppress(SolverError):
        return replace(solved, x=most_on(problem.game, program, solved.x, options))
    return solved


def with_margins(problem: ChanceProgram, solved: Solved, chance: Chance) -> Search:
    """The schedule in the game that the certificate judges it by."""
    game, notes = problem.tightened(solved, problem.safety(chance)), []
    if solved.bound is not None:
        game, gap = game.committed(solved.x), problem.gap(solved)
        notes.append(f"the commitment is feasible but not proven best: another may cost up to {100 * gap:.2g} % less")
    return Search(Point(solved.x, solved.duals), game=game, notes=notes)


def hedge(problem: ChanceProgram, chance: Chance, options: Options, deadline: Deadline, *, explain: bool) -> Solved:
    """With `explain`, an `Infeasible` says what is at fault and what would work."""
    safety = problem.safety(chance)
    try:
        return solve_whole(problem, safety, deadline) if options.binary else problem.solve(safety, deadline)
    except SolverError as error:
        if explain and (cause := too_strict(problem, chance, Deadline(options.time_limit))):
            raise Infeasible(cause) from None
        if isinstance(error, Infeasible) and options.binary:
            raise Infeasible(f"epsilon {chance.epsilon:g} is too small for any binary commitment") from None
        raise


def chance_program(
    game: Game,
    errors: WindErrors,
    chance: Chance,
    answers: Answers,
    money: float,
    options: Options,
    apart: Mask | None = None,
) -> ChanceProgram:
    """`money` is about the size of the total cost."""
    causal, pipework = game, game.case.pipework
    if (
        pipework
        and pipework.cyclic
        and answers.pipes
        and any(answers.variable(unit, "heat") for unit in game.case.units)
    ):
        causal = Designs(_with_a_beginning(game.case), options).game(INTEGRATED.name)
    follows = response(causal, errors, answers, apart)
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
