"""The networks' algebra: what lines, links and pipes bring to each place."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

import pyomo.core as pyo

from agents.block import SKIP, Expression, Rule, UnitBlock
from network import Case, CaseError
from network.entry import Carrier
from network.grid import Line, Link, Transfer
from network.kirchhoff import Loops, loops_by_period
from network.pipes import SIDES, Side
from network.pipework import Pipework, Temperatures
from network.temperature_limits import temperature_limits

NewBlock = Callable[[str], UnitBlock]
TRANSFERS = ("flow", "back")
"""The variables of lines and links."""


@dataclass
class Connections:
    """One carrier's network inside an operator's problem."""

    inflows: dict[str, list[Rule]] = field(default_factory=lambda: defaultdict(list))
    """What each place gets from the network, MW."""
    reach: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    """A bound on that, either way."""
    variables: dict[str, dict[str, pyo.Var]] = field(default_factory=lambda: defaultdict(dict))
    """By quantity: "flow" for each branch, "back" for some lossy ones, and each node's "supply" and "return"."""


def connect(
    case: Case, carrier: Carrier, new_block: NewBlock, turnover: float, begun: Connections | None
) -> Connections:
    """`turnover` is the most that all units and loads can move together, MW. `begun` has other pipes, and pumps."""
    net = begun or Connections()
    if carrier == "heat" and case.pipework and begun is None:
        _pipes(case.pipework, new_block, net)
    branches = [branch for branch in case.every(Transfer) if branch.carrier == carrier]
    lines = [branch for branch in branches if isinstance(branch, Line)]
    # Never reached. Only a negative reactance can drive more round a loop than all the units make.
    unlimited = (1 + turnover + sum(net.reach.values())) * (100 if any(line.reactance < 0 for line in lines) else 2)
    blocks = {branch.name: new_block(branch.entry) for branch in branches}
    for branch in branches:
        _transfer(branch, blocks[branch.name], unlimited, net)
    loops = loops_by_period(lines, case.horizon.periods)
    for line in lines:
        _voltage_law(line, blocks[line.name], loops, net.variables["flow"])
    return net


def _transfer(branch: Transfer, block: UnitBlock, unlimited: float, net: Connections) -> None:
    least, most = branch.limits(block.horizon, unlimited)
    flow = net.variables["flow"][branch.name] = block.variable("flow", least, most)
    for place in branch.ends:
        net.reach[place] += max(-min(least), *most)
    loss = branch.loss if isinstance(branch, Link) else 0.0
    net.inflows[branch.ends[0]].append(lambda t: -flow[t])
    net.inflows[branch.ends[1]].append((lambda t: (1 - loss) * flow[t]) if loss else flow.__getitem__)
    if not loss or not min(least):
        return
    # What is sent back is b, so flow + b is sent ahead. Each way has the link for its share of the period.
    back = net.variables["back"][branch.name] = block.variable("back", 0, [-limit for limit in least])
    block.constraint("sent_ahead", lambda t: flow[t] + back[t] >= 0)
    block.constraint(
        "both_ways", lambda t: flow[t] + (1 - most[t] / least[t]) * back[t] <= most[t] if least[t] else SKIP
    )
    for place in branch.ends:
        net.inflows[place].append(lambda t: -loss * back[t])


def _voltage_law(line: Line, block: UnitBlock, loops: list[Loops], flows: dict[str, pyo.Var]) -> None:
    """Reactance times flow sums to 0 round the loop that the line closes, in the periods in which it closes one."""

    def loop(t: int) -> Expression:
        if line.name not in loops[t]:
            return SKIP
        return pyo.quicksum(weight * flows[name][t] for name, weight in loops[t][line.name].items()) == 0

    if any(line.name in closing for closing in loops):
        block.constraint("loop", loop)
    # The bounds say so too, but the response to wind errors needs an equation for every line's flow.
    if not all(map(line.in_service, block.horizon.steps)):
        block.constraint("outage", lambda t: SKIP if line.in_service(t) else flows[line.name][t] == 0)


def _pipes(pipework: Pipework, new_block: NewBlock, net: Connections) -> None:
    blocks = {node: new_block(f'node "{node}"') for node in pipework.nodes}
    limits = temperature_limits(pipework)
    known = {
        side: {node: block.variable(f"{side}_temperature", *limits[side, node]) for node, block in blocks.items()}
        for side in SIDES
    }
    net.variables.update({str(side): known[side] for side in SIDES})
    for node, block in blocks.items():
        _node(pipework, node, block, known, net)
    _as_a_store(pipework, new_block(pipework.shared.table), known)


def _as_a_store(pipework: Pipework, block: UnitBlock, known: Temperatures) -> None:
    """Limits on the heat E in the pipes, and on its rate (E[t] - E[t-1]) / h, as for a tank."""
    shared, horizon = pipework.shared, pipework.horizon
    stored = cache(lambda t: pipework.stored_heat(known, t))

    def rate(t: int) -> Expression:
        return (stored(t) - stored(t - 1)) / horizon.step_hours

    def at_most(name: str, quantity: Rule, sign: int, limit: float | None, first: int = 0) -> None:
        if limit is None:
            return

        def rule(t: int) -> Expression:
            if t < first:
                return SKIP
            if not isinstance(value := quantity(t), int | float):
                return sign * value <= sign * limit
            # Nothing is left to decide while no water has moved yet. Pipes without any delay hold nothing.
            if value and sign * (value - limit) > 1e-6 * abs(value):
                cause = f"cannot be kept: no water moves up to period {t + 1}, and the pipes hold {value:g} MWh"
                raise CaseError(cause, entry=shared.table, field=name)
            return SKIP

        block.constraint(name, rule)

    at_most("final_stored_heat", stored, -1, pipework.final_stored_heat(), horizon.periods - 1)
    at_most("stored_heat_min", stored, -1, shared.stored_heat_min)
    at_most("stored_heat_max", stored, 1, shared.stored_heat_max)
    at_most("charge_max", rate, 1, shared.charge_max)
    at_most("discharge_max", lambda t: -rate(t), 1, shared.discharge_max)


def _node(
    pipework: Pipework, node: str, block: UnitBlock, known: dict[Side, dict[str, pyo.Var]], net: Connections
) -> None:
    """On each side, the node's temperature is the flow-weighted mean of the water that arrives.

    Its station moves water from the other side to this one, and adds or takes heat on the way. So the mixing on
    the side that the station feeds is the node's heat balance. A junction's balance is that of its supply side.
    While a station is shut, both sides only mix, and the node gets no heat.
    """
    station = pipework.stations[node]
    fed: Side = "return" if min(station) < 0 else "supply"
    other: Side = "supply" if fed == "return" else "return"
    arriving = {side: [pipe for pipe in pipework.pipes if pipework.ends(side, pipe)[1] == node] for side in SIDES}

    def excess(side: Side, t: int, scale: float) -> Expression:
        """`scale` times each arriving flow times how far its water is above the node's temperature."""
        terms, ambient = [], pipework.ambient[t]
        for pipe in arriving[side]:
            passage, weight = pipework.passage(pipe, t), scale * pipework.flow(pipe, t)
            if not weight:
                continue
            left = sum(share * passage.kept[k] for k, share in passage.shares.items())
            terms += [weight * (1 - left) * ambient, -weight * known[side][node][t]]
            for k, share in passage.shares.items():
                inlet = pipework.temperature(known, side, pipework.ends(side, pipe)[0], k)
                terms.append(weight * passage.kept[k] * share * inlet)
        return pyo.quicksum(terms)

    def inflow(t: int) -> Expression:
        if pipework.is_shut(node, t):
            return 0
        passing = pipework.specific_heat * abs(station[t])
        return excess(fed, t, pipework.specific_heat) + passing * (known[other][node][t] - known[fed][node][t])

    def mixing(side: Side, t: int) -> Expression:
        if pipework.is_stagnant(node, t):
            return known[side][node][t] == pipework.ambient[t]
        return excess(side, t, 1 / pipework.through[node][t]) == 0

    block.constraint("mixing", lambda t: mixing(other, t))
    block.constraint("shut", lambda t: mixing(fed, t) if pipework.is_shut(node, t) else SKIP)
    net.inflows[node].append(inflow)
    through = max(pipework.through[node])
    limits = [limit for side in SIDES for place in pipework.nodes for limit in pipework.limits(side, place)]
    net.reach[node] += 2 * pipework.specific_heat * through * max(map(abs, limits))
