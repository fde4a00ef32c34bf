"""Choosing the flows of water: their ranges, and a local search from one exact solution to a better one."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from agents.flows.products import Box, FlowModel
from agents.problems import one_operator
from market.game.compiled import compiled
from market.game.game import Game
from market.programs.program import Program, Vector
from market.programs.solver import Deadline, Infeasible, Simplex
from network import Case, CaseError
from network.errors import SolverError
from network.pipes import SIDES
from network.pipework import Pipework

Flows = dict[str, Vector]
"""kg/s by pipe and period."""
_STEPS = 40


@dataclass(frozen=True, eq=False)
class Plan:
    """A solved game, whose case holds its flows if it is exact. Less `cost` is better."""

    game: Game
    x: Vector
    cost: float
    details: Any = None

    @property
    def flows(self) -> Flows:
        if chosen := self.game.networks["heat"].get("mass_flow"):
            return {pipe: self.x[at] for pipe, at in chosen.items()}
        return given_flows(self.game.case)


def flow_game(case: Case, model: FlowModel) -> Game:
    return compiled(one_operator, case, flows=model)


def given_flows(case: Case) -> Flows:
    pipework = _pipework(case)
    return {pipe.name: np.array([pipework.flow(pipe, t) for t in case.horizon.steps]) for pipe in pipework.pipes}


def stated_ranges(case: Case) -> dict[str, Box]:
    """What the case allows each pipe. One without limits keeps its flow."""
    pipework, flows = _pipework(case), given_flows(case)
    pipework.check_flows_can_vary()
    coldest = min(pipework.limits(side, node)[0] for side in SIDES for node in pipework.nodes)
    if coldest < max(pipework.ambient):
        cause = "must be below every temperature limit for flows to vary, or water would gain heat on its way"
        raise CaseError(cause, entry=pipework.shared.table, field="ambient")
    return {
        pipe.name: (
            np.minimum(flows[pipe.name], pipe.mass_flow_min or np.inf).tolist(),
            np.maximum(flows[pipe.name], pipe.mass_flow_max or 0).tolist(),
        )
        for pipe in pipework.pipes
    }


def possible_ranges(case: Case) -> dict[str, Box]:
    """The stated ranges, narrowed to what mass balance and the stations' limits leave."""
    pipework, stated, periods = _pipework(case), stated_ranges(case), case.horizon.periods
    leaving = [
        [(pipe.from_node == node) - (pipe.to_node == node) for pipe in pipework.pipes] for node in pipework.nodes
    ]
    ends = [
        np.sort(np.sign(pipework.stations[node][0]) * np.minimum(pipework.station_limits(node), 1e9))
        for node in pipework.nodes
    ]
    lower, upper = (np.concatenate([box[end] for box in stated.values()]) for end in (0, 1))
    matrix = sparse.kron(np.array(leaving, dtype=float), sparse.eye_array(periods), format="csr")
    least, most = np.repeat(ends, periods, axis=0).T
    simplex = Simplex(Program(np.zeros(len(lower)), matrix, least, most, lower, upper))

    def extreme(place: int, sign: int) -> list[float]:
        simplex.set_cost(sign * np.repeat(np.eye(len(stated))[place], periods))
        return list(simplex.solve().x.reshape(-1, periods)[place].round(9).tolist())

    return {pipe: (extreme(place, 1), extreme(place, -1)) for place, pipe in enumerate(stated)}


def best_flows(
    starts: Iterable[Flows],
    exact: Callable[[Flows], Plan],
    solve: Callable[[Game, Plan], Plan],
    model: FlowModel,
    deadline: Deadline,
) -> Plan:
    """Successive linear programs from the best of `starts`. Only exact plans are kept, so it never gets worse.

    `exact` solves at fixed flows, and `solve` any game near a plan. Raises `Infeasible` if no start is feasible.
    """

    def tried(find: Callable[..., Plan], *arguments: Any) -> Plan | None:
        try:
            return find(*arguments)
        except (SolverError, CaseError):
            return None

    if not (plans := [plan for flows in starts if (plan := tried(exact, flows))]):
        raise Infeasible("none of the flows that were tried has a physically exact solution")
    best, reach = min(plans, key=lambda plan: plan.cost), 0.25
    for _ in range(_STEPS):
        if reach < 1e-3 or deadline.passed:
            break
        hoped = tried(solve, flow_game(best.game.case, _near(best, model, reach)), best)
        if hoped and hoped.cost > best.cost - 1e-6 * abs(best.cost):
            break
        found = hoped and tried(exact, hoped.flows)
        gained = (best.cost - found.cost) / (best.cost - hoped.cost) if hoped and found else 0.0
        best = found if found and gained > 0 else best
        reach *= 0.4 if gained < 0.25 else 1.5 if gained > 0.75 else 1
    return best


def _near(plan: Plan, model: FlowModel, reach: float) -> FlowModel:
    values: dict[tuple[str, str], list[float]] = {}
    for label, value in zip(plan.game.variables, plan.x.tolist(), strict=True):
        values.setdefault((label.owner, label.name), []).append(value)
    ranges, flows = {}, plan.flows
    for pipe in _pipework(plan.game.case).pipes:
        (least, most), flow = np.array(model.ranges[pipe.name]), flows[pipe.name]
        step = reach * (most - least)
        ranges[pipe.name] = np.clip(flow - step, least, most).tolist(), np.clip(flow + step, least, most).tolist()
        values[pipe.entry, "mass_flow"] = flow.tolist()
    return replace(model, ranges=ranges, tight=False, around=values)


def _pipework(case: Case) -> Pipework:
    assert case.pipework is not None
    return case.pipework
