"""Energy and reserves with variable flows: a relaxation for the bound, and an exact solution for the result."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from agents.flows.products import FlowModel
from agents.networks import TRANSFERS
from market.designs.clearing import Cleared, Designs
from market.designs.integrated import INTEGRATED
from market.game.game import Game
from market.game.options import Options
from market.programs.program import Mask, Vector, joined
from market.programs.solver import Deadline, Infeasible
from market.realtime.orders import Bounds, holding
from market.realtime.pipes import confirms, simulate_pipes
from market.realtime.wind import at_expected_wind, errors_of
from market.results.outcome import Outcome
from market.results.settlement import settle
from market.results.tables import BySide
from market.robust.design import (
    Hedged,
    chance_program,
    curtailed,
    hedge,
    with_free_room,
    with_margins,
    without_more_imbalance,
)
from market.robust.holdings import HOLDERS, reserves_of, with_reserve_prices
from market.water.search import Flows, Plan, best_flows, flow_game, given_flows, possible_ranges, stated_ranges
from network import Case, CaseError, Chance
from network.pipes import SIDES
from network.units import Store

_KELVIN = 1e-4


@dataclass(frozen=True, eq=False)
class Reserved:
    """Costs include the reserves."""

    plan: Plan
    hedged: Hedged
    reserves: dict[str, Vector]
    """MW each way, by unit and period."""
    relaxed_cost: float
    """Of the published relaxation."""
    recovered_cost: float | None
    """At the flows of that relaxation, if they are feasible."""
    bound: float
    confirmed: bool
    """Whether the simulator finds the same temperatures."""
    steady: bool
    """Whether each period's pipes are taken to be in steady state."""

    @property
    def outcome(self) -> Outcome:
        return self.hedged.cleared.outcome

    def allowed(self) -> Bounds:
        """Power stays within the reserves. Pumps and pressures stay as they are, and steady temperatures too."""
        game, x = self.plan.game, self.plan.x
        quantities = [parts for name, parts in game.networks["heat"].items() if self.steady and name not in TRANSFERS]
        lower, upper = holding(x, joined(at for parts in quantities for at in parts.values()))
        for name, reserve in self.reserves.items():
            at = game.delivered[name]["power"]
            lower[at], upper[at] = x[at] - reserve, x[at] + reserve
        return lower, upper

    def breaches(self) -> pd.DataFrame:
        """Where the real pipes, with their delays, leave their limits. One period alone has no delays."""
        case = self.outcome.case
        if case.pipework is None or case.horizon.periods == 1:
            return pd.DataFrame()
        found = simulate_pipes(self.outcome).breaches
        found["period"] = self.outcome.dispatch.heat.index.get_indexer(pd.Index(found["period"])) + 1
        return found.set_index(["side", "node", "period"]) if len(found) else pd.DataFrame()


def clear_with_reserves(case: Case, options: Options) -> Reserved:
    market = _Market(case, options)
    if not _is_steady(case := market.case):
        plan = market.first(Designs(case, options).game(INTEGRATED.name))
        return market.result(plan, plan.cost, plan.cost, plan.cost, steady=False)
    assert case.pipework is not None
    case = case.replace_entry(case.pipework.shared, delay_rule="fractional")

    def exact(flows: Flows) -> Plan:
        at = case.with_flows(flows)
        fixed = {pipe: (flow.tolist(), flow.tolist()) for pipe, flow in given_flows(at).items()}
        return market.solve(flow_game(at, FlowModel(fixed, steady=True)))

    published = market.first(flow_game(case, FlowModel(stated_ranges(case), steady=True)))
    model = FlowModel(possible_ranges(case), steady=True, tight=True)
    tight, recovered = market.solve(flow_game(case, model), explain=True), None
    with suppress(Infeasible):
        recovered = exact(published.flows).cost
    starts = [published.flows, tight.flows, given_flows(case)]
    best = best_flows(starts, exact, lambda game, _: market.solve(game), model, Deadline(options.time_limit))
    return market.result(best, published.cost, recovered, tight.cost, steady=True)


def _is_steady(case: Case) -> bool:
    """The paper's model serves for one period, for pumps, and to choose flows. Otherwise water has its delays."""
    if (pipework := case.pipework) is None:
        return False
    pumps = any(pipework.node(node).pump_efficiency for node in pipework.nodes)
    varies = any(pipe.mass_flow_min is not None or pipe.mass_flow_max is not None for pipe in pipework.pipes)
    return case.horizon.periods == 1 or pumps or varies


class _Market:
    def __init__(self, case: Case, options: Options) -> None:
        self.options, self.errors = options, errors_of(case)
        self.chance = case.assumed(Chance).replace(policy="causal", memory=0, nonnegative=True)
        if self.chance.risk == "none":
            raise CaseError('must be "gaussian" or "moment" for reserves', field="risk")
        self.case = at_expected_wind(case).without_reserve_requirement()
        self.apart: Mask = np.zeros(len(self.errors.mean), dtype=bool)
        """The errors that their own plant may hold its output against."""

    def first(self, game: Game) -> Plan:
        """As in the paper, plants pass their errors on, unless they are curtailed or nothing else is feasible."""
        try:
            plan = self.solve(game)
        except Infeasible:
            self.apart = ~self.apart
            return self.solve(game, explain=True)
        pooled, self.apart = self.apart, curtailed(game, plan.x)
        with suppress(Infeasible):
            if self.apart.any() and (held := self.solve(game)).cost < plan.cost:
                return held
        self.apart = pooled
        return plan

    def solve(self, game: Game, *, explain: bool = False) -> Plan:
        game = without_more_imbalance(game, np.zeros(len(game.variables)))
        problem = chance_program(game, self.errors, self.chance, HOLDERS, 1.0, self.options, self.apart)
        problem, prices = with_reserve_prices(problem, self.chance)
        solved = hedge(problem, self.chance, self.options, Deadline(self.options.time_limit), explain=explain)
        cost = game.total_cost(solved.x) + float(prices @ np.abs(solved.factors))
        return Plan(game, solved.x, cost, (problem, solved))

    def result(self, plan: Plan, relaxed: float, recovered: float | None, bound: float, *, steady: bool) -> Reserved:
        problem, solved = plan.details
        solved = with_free_room(problem, solved, self.chance, self.options)
        search = with_margins(problem, solved, self.chance)
        assert search.game is not None
        outcome = settle(search.game, search, "reserve", self.options)
        if steady:
            confirmed = all(_stays(outcome, t) for t in outcome.case.horizon.steps)
        else:
            confirmed, bound = confirms(plan.game, plan.x), bound if solved.bound is None else solved.bound
        hedged = Hedged(Cleared(plan.game, search.point, outcome), problem, solved)
        reserves = reserves_of(problem, self.chance, solved.factors)
        return Reserved(plan, hedged, reserves, relaxed, recovered, min(bound, plan.cost), confirmed, steady)


def _stays(outcome: Outcome, t: int) -> bool:
    """Whether pipes that are full of a period's water stay at its temperatures."""
    # A store's target is for the end of the day, and one period alone might not meet it.
    units = [unit.without_target() if isinstance(unit, Store) else unit for unit in outcome.case.units]
    case = outcome.case.replace(units=units).window(t, 1).with_cyclic_pipes()
    before = BySide(*(outcome.temperatures[side].iloc[[t]] for side in SIDES))
    heat = {**outcome.dispatch.heat.iloc[t].to_dict(), **outcome.flows.heat.iloc[t].to_dict()}
    after = simulate_pipes(case, heat, before=before).temperatures
    return all(np.abs(after[side].to_numpy() - before[side].to_numpy()).max() < _KELVIN for side in SIDES)
