"""A producer that must meet its heat load, and sells its power at prices that it does not know."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from agents.flows.products import FlowModel
from market.designs.clearing import Designs
from market.designs.integrated import INTEGRATED
from market.game.diagnosis import explaining
from market.game.game import Game
from market.game.options import Options
from market.offering.risk import Stance, selling
from market.programs.program import NONE, Indices, Matrix, Vector, joined, placed
from market.programs.solver import Deadline, Infeasible, solve_mixed
from market.water.search import Flows, Plan, best_flows, flow_game, given_flows, possible_ranges
from network import Case, CaseError, HeatLoad

HeatModel = Literal["none", "fixed-flow", "variable-flow"]


@dataclass(frozen=True, eq=False)
class Bid:
    """A schedule, and what it promises."""

    game: Game
    x: Vector
    objective: float
    bound: float
    """No schedule has a better objective."""
    optimal: bool

    @property
    def sales(self) -> Vector:
        """MWh by period."""
        return np.asarray(sales_of(self.game) @ self.x)

    def profits(self, prices: Vector) -> Vector:
        """By day and period, with the cost spread evenly over the periods."""
        return np.asarray(prices * self.sales - self.game.total_cost(self.x) / prices.shape[1])


def producer_case(case: Case, heat_model: HeatModel) -> Case:
    """The heat side of a case: its heat loads, its heat network, and the units that have heat."""
    units = [unit.replace(bus=None) for unit in case.units if "heat" in unit.carriers]
    if not any("power" in unit.carriers for unit in units):
        raise CaseError("the case has no CHP or heat pump, so there is no power to offer")
    network = [part for part in case.network if part.carrier == "heat"]
    loads = case.every(HeatLoad)
    own = case.replace(units=units, loads=loads, network=network, assumptions=(), firms=(), periods=case.periods)
    if heat_model == "none":
        return own.without_pipes()
    if own.pipework is None:
        raise CaseError(f'"{heat_model}" needs a case with pipes', field="network")
    return own


def sales_of(game: Game, names: list[str] | None = None) -> Matrix:
    """From a game's variables to the net power that some units sell, MWh by period."""
    columns = [own["power"] for name, own in game.delivered.items() if "power" in own and name in (names or [name])]
    return game.case.step_hours * sum(placed(at, len(game.variables)).T for at in columns)


def at_the_market(game: Game) -> Game:
    """A producer's integrated game, in which the market takes or gives any power."""
    program, free = game.program, joined(b.rows for (carrier, _), b in game.balances.items() if carrier == "power")
    lower, upper = program.row_lower.copy(), program.row_upper.copy()
    lower[free], upper[free] = -np.inf, np.inf
    return replace(game, program=replace(program, row_lower=lower, row_upper=upper))


def best_bid(game: Game, prices: Vector, stance: Stance, options: Options, on: Vector | None = None) -> Bid:
    """`game` is a producer's integrated one. `on` fixes commitment."""
    program = at_the_market(game).program
    integers: Indices = game.commitment if options.binary and on is None else NONE
    program = selling(program if on is None else program.fixing(game.commitment, on), sales_of(game), prices, stance)
    found = solve_mixed(program, integers, Deadline(options.time_limit), insist=True)
    constant = float(game.part_constants.sum())
    x = np.clip(found.x[: len(game.variables)], game.program.lower, game.program.upper) + 0.0
    return Bid(game, x, -float(program.cost @ found.x) - constant, -found.bound - constant, found.optimal)


def fixed_flow_bid(case: Case, prices: Vector, stance: Stance, options: Options) -> Bid:
    game = Designs(case, options).game(INTEGRATED.name)
    with explaining(game, binary=options.binary):
        return best_bid(game, prices, stance, options)


def variable_flow_bid(case: Case, prices: Vector, stance: Stance, options: Options) -> Bid:
    """The best exact schedule that a local search finds. Its `bound` is that of the relaxation."""
    pipework, deadline = case.pipework, Deadline(options.time_limit)
    assert pipework is not None
    if pipework.cyclic or pipework.shared.delay_rule != "fractional":
        cause = 'variable flows need initial temperatures, and delay_rule = "fractional"'
        raise CaseError(cause, entry=pipework.shared.table)
    if all(pipe.mass_flow_min is None and pipe.mass_flow_max is None for pipe in pipework.pipes):
        raise CaseError('"variable-flow" needs pipes with mass_flow_min and mass_flow_max', field="network")

    def plan(bid: Bid) -> Plan:
        return Plan(bid.game, bid.x, -bid.objective, bid)

    def exact(flows: Flows) -> Plan:
        return plan(best_bid(Designs(case.with_flows(flows), options).game(INTEGRATED.name), prices, stance, options))

    def near(game: Game, known: Plan) -> Plan:
        return plan(best_bid(game, prices, stance, options, known.x[known.game.commitment]))

    model = FlowModel(possible_ranges(case), steady=False, tight=True)
    try:
        relaxed = best_bid(flow_game(case, model), prices, stance, replace(options, time_limit=deadline.left / 3))
    except Infeasible:
        # The fixed flows are among those that it allows, and their model can name the limit at fault.
        return fixed_flow_bid(case, prices, stance, options)
    best: Bid = best_flows([given_flows(case), plan(relaxed).flows], exact, near, model, deadline).details
    return replace(best, bound=relaxed.bound)
