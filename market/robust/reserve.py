"""Energy and reserves with variable flows: a relaxation for the bound, and an exact solution for the result."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from agents.flows.products import FlowModel
from market.designs.clearing import Designs
from market.designs.integrated import INTEGRATED
from market.equilibrium.gap import Search
from market.game.game import Game, Point
from market.game.options import Options
from market.programs.program import Vector
from market.programs.solver import Deadline, Infeasible
from market.realtime.pipes import simulate_pipes
from market.realtime.wind import at_expected_wind, errors_of
from market.results.outcome import Outcome
from market.results.settlement import settle
from market.results.tables import BySide
from market.robust.chance import safety_factor
from market.robust.design import chance_program, hedge, without_more_imbalance
from market.water.search import Flows, Plan, best_flows, flow_game, given_flows, possible_ranges, stated_ranges
from network import Case, CaseError, Chance
from network.pipes import SIDES
from network.units import Committed, Trade, Unit

_KELVIN = 1e-4


@dataclass(frozen=True, eq=False)
class Reserved:
    """Costs include the reserves."""

    plan: Plan
    outcome: Outcome
    reserves: dict[str, Vector]
    """MW each way, by unit and period."""
    relaxed_cost: float
    """Of the published relaxation."""
    recovered_cost: float | None
    """At the flows of that relaxation, if they are feasible."""
    bound: float
    confirmed: bool
    """Whether the simulator finds the same temperatures."""


def clear_with_reserves(case: Case, options: Options) -> Reserved:
    market = _Market(case, options)
    if (case := market.case).pipework is None:
        plan = market.solve(Designs(case, options).game(INTEGRATED.name), explain=True)
        return market.result(plan, plan.cost, plan.cost, plan.cost)

    def exact(flows: Flows) -> Plan:
        at = case.with_flows(flows)
        fixed = {pipe: (flow.tolist(), flow.tolist()) for pipe, flow in given_flows(at).items()}
        return market.solve(flow_game(at, FlowModel(fixed, steady=True)))

    published = market.solve(flow_game(case, FlowModel(stated_ranges(case), steady=True)), explain=True)
    model = FlowModel(possible_ranges(case), steady=True, tight=True)
    tight, recovered = market.solve(flow_game(case, model), explain=True), None
    with suppress(Infeasible):
        recovered = exact(published.flows).cost
    starts = [published.flows, tight.flows, given_flows(case)]
    best = best_flows(starts, exact, lambda game, _: market.solve(game), model, Deadline(options.time_limit))
    return market.result(best, published.cost, recovered, tight.cost)


def _holds_reserve(unit: Unit, name: str) -> bool:
    return isinstance(unit, Committed | Trade) and name == "power"


class _Market:
    """A unit that takes the share Y of the error holds K sd Y each way. So reserves are a cost and a cap on factors."""

    def __init__(self, case: Case, options: Options) -> None:
        self.options, self.errors = options, errors_of(case)
        self.chance = case.assumed(Chance).replace(policy="heat-fixed", memory=0, nonnegative=True)
        if self.chance.risk == "none":
            raise CaseError('must be "gaussian" or "moment" for reserves', field="risk")
        self.case = at_expected_wind(case)
        if self.case.pipework:
            self.case = self.case.replace_entry(self.case.pipework.shared, delay_rule="fractional")

    def solve(self, game: Game, *, explain: bool = False) -> Plan:
        game = without_more_imbalance(game, np.zeros(len(game.variables)))
        problem = chance_program(game, self.errors, self.chance, _holds_reserve, 1.0, self.options)
        policy = problem.policy
        std = np.linalg.norm(policy.response.sums @ self.errors.root, axis=1)[policy.signal]
        held = safety_factor(self.chance.risk, self.chance.epsilon) * std
        price, (above, below) = np.zeros(len(policy)), (size.copy() for size in problem.factor_range)
        own = {}
        for unit in game.case.units:
            if isinstance(unit, Committed | Trade):
                own[unit.name] = at = np.flatnonzero(np.isin(policy.column, game.delivered[unit.name]["power"]))
                price[at] = 2 * unit.reserve_cost * game.case.step_hours * held[at]
                below[at] = min(unit.reserve_limits) / len(policy.response.areas) / np.maximum(held[at], 1e-9)
        problem = replace(problem, factor_cost=price + 1e-7, factor_range=(above, below))
        solved, safety = hedge(problem, self.chance, self.options, explain=explain)
        amounts, periods = held * np.abs(solved.factors), policy.period_of[policy.column]
        reserves = {name: np.bincount(periods[at], amounts[at], policy.periods) for name, at in own.items()}
        cost = game.total_cost(solved.x) + float(price @ np.abs(solved.factors))
        return Plan(game, solved.x, cost, (problem, solved, safety, reserves))

    def result(self, plan: Plan, relaxed: float, recovered: float | None, bound: float) -> Reserved:
        problem, solved, safety, reserves = plan.details
        outcome = settle(
            problem.tightened(solved, safety), Search(Point(plan.x, solved.duals)), "reserve", self.options
        )
        confirmed = outcome.case.pipework is None or all(_steady(outcome, t) for t in outcome.case.horizon.steps)
        return Reserved(plan, outcome, reserves, relaxed, recovered, min(bound, plan.cost), confirmed)


def _steady(outcome: Outcome, t: int) -> bool:
    """Whether pipes that are full of a period's water stay at its temperatures."""
    case = outcome.case.window(t, 1).with_cyclic_pipes()
    before = BySide(*(outcome.temperatures[side].iloc[[t]] for side in SIDES))
    heat = {**outcome.dispatch.heat.iloc[t].to_dict(), **outcome.flows.heat.iloc[t].to_dict()}
    after = simulate_pipes(case, heat, before=before).temperatures
    return all(np.abs(after[side].to_numpy() - before[side].to_numpy()).max() < _KELVIN for side in SIDES)
