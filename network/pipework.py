"""The physics of pipes at given flows: when water arrives, what it loses, and what the pipes hold."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from network.entry import Located
from network.errors import CaseError
from network.grid import NetworkEntry
from network.horizon import Horizon
from network.hydraulics import balanced_flows
from network.pipes import SIDES, HeatNetwork, Node, Pipe, Side

Temperatures = Mapping[Side, Mapping[str, Any]]
"""By side and node, anything that gives a temperature in °C for each period."""
_LONGEST_DELAY = 2_000


@dataclass(frozen=True)
class Passage:
    """The water that leaves a pipe in one period."""

    shares: dict[int, float]
    """Its shares by the period in which they entered."""
    keep: float
    """The part of its temperature above ambient that is left."""


class Pipework:
    """A case's pipes. Periods count from 0, and negative ones lie before the case."""

    def __init__(self, network: Sequence[NetworkEntry], located: Sequence[Located], horizon: Horizon) -> None:
        self.pipes = [entry for entry in network if isinstance(entry, Pipe)]
        shared = [entry for entry in network if isinstance(entry, HeatNetwork)]
        if len(shared) != 1:
            cause = f"pipes need one [heat_network] table with the temperature limits, and the case has {len(shared)}"
            raise CaseError(cause, entry=self.pipes[0].entry)
        self.shared, self.horizon = shared[0], horizon
        self.ambient = horizon.spread(self.shared.ambient)
        self._listed = {entry.name: entry for entry in network if isinstance(entry, Node)}
        flows = balanced_flows(self.pipes, located, network, horizon)
        self._flows = {name: flow.tolist() for name, flow in flows.pipes.items()}
        self.stations: dict[str, list[float]] = {node: flow.tolist() for node, flow in flows.stations.items()}
        self.nodes = list(self.stations)
        self.cyclic = self.shared.initial_supply is None
        self.specific_heat = self.shared.heat_capacity / 1e6
        """MW for each kg/s and kelvin."""
        self._check()

    def limits(self, side: Side, node: str) -> tuple[float, float]:
        return self._setting(node, f"{side}_min"), self._setting(node, f"{side}_max")

    def node(self, name: str) -> Node:
        return self._listed.get(name) or Node(name=name)

    def station_limits(self, node: str) -> tuple[float, float]:
        """The least and the most flow through a station if flows vary, kg/s. It never stops."""
        own = self.node(node)
        return own.mass_flow_min or 0.01 * min(map(abs, self.stations[node])), own.mass_flow_max or math.inf

    def ends(self, side: Side, pipe: Pipe) -> tuple[str, str]:
        """Where the water of one side enters the pipe, and where it leaves."""
        return pipe.ends if side == "supply" else pipe.ends[::-1]

    def flow(self, pipe: Pipe, t: int) -> float:
        """kg/s."""
        flows = self._flows[pipe.name]
        if t >= 0 or self.cyclic:
            return float(flows[t % len(flows)])
        return float(flows[0] if pipe.earlier_flow is None else _before(pipe.earlier_flow, t))

    def temperature(self, known: Temperatures, side: Side, node: str, t: int) -> Any:
        """A node's temperature in any period up to the last."""
        if t >= 0 or self.cyclic:
            return known[side][node][t % self.horizon.periods]
        return _before(self._setting(node, f"initial_{side}"), t)

    def water(self, pipe: Pipe) -> float:
        """What one of the two pipes holds, kg. A rule that rounds the delay rounds this with it."""
        mass, step = self.shared.density * pipe.volume, self.step_mass(pipe, 0)
        if self.shared.delay_rule == "fractional":
            return mass
        return step * (math.ceil(mass / step - 1e-9) - (self.shared.delay_rule == "paper"))

    def step_mass(self, pipe: Pipe, t: int) -> float:
        """What passes in one period, kg."""
        return 3600 * self.horizon.step_hours * self.flow(pipe, t)

    def keep(self, pipe: Pipe, periods: float) -> float:
        """The share of its temperature above ambient that water keeps over so many periods in the pipe."""
        shared = self.shared
        seconds = 3600 * self.horizon.step_hours * periods
        exponent = pipe.conductance * seconds / (shared.heat_capacity * shared.density * pipe.volume)
        return math.exp(-exponent) if shared.delay_rule == "fractional" else max(0.0, 1 - exponent)

    def passage(self, pipe: Pipe, t: int) -> Passage:
        held, leaving = self.water(pipe), self.step_mass(pipe, t)
        shares = {k: mass / leaving for k, mass in self._layers(pipe, t, held, held + leaving)}
        return Passage(shares, self.keep(pipe, sum((t - k) * share for k, share in shares.items())))

    def contents(self, pipe: Pipe, t: int) -> dict[int, float]:
        """The water in a pipe after period `t`: kg by the period in which it entered."""
        return dict(self._layers(pipe, t, 0.0, self.water(pipe)))

    def stored_heat(self, known: Temperatures, t: int) -> Any:
        """The heat in all pipes after period `t`, at the temperatures with which it entered, MWh above 0 °C."""
        return sum(
            self.specific_heat / 3600 * mass * self.temperature(known, side, self.ends(side, pipe)[0], k)
            for pipe in self.pipes
            for k, mass in self.contents(pipe, t).items()
            for side in SIDES
        )

    def final_stored_heat(self) -> float | None:
        """The least stored heat after the last period, MWh. A cyclic day needs none."""
        if self.shared.final_stored_heat is not None or self.cyclic:
            return self.shared.final_stored_heat
        return float(self.stored_heat({}, -1))

    def limits_by_period(self, side: Side, node: str) -> tuple[list[float], list[float]]:
        """A node's limits, narrowed at the end if the water then under way has to arrive within limits."""
        periods = self.horizon.periods
        lower, upper = ([limit] * periods for limit in self.limits(side, node))
        for pipe in self.pipes if self.shared.next_ambient is not None else ():
            if self.ends(side, pipe)[0] == node:
                least, most = self._safe_inlets[side, pipe.name]
                for k in filter(lambda k: k >= 0, self.contents(pipe, periods - 1)):
                    upper[k] = max(min(upper[k], most), lower[k])
                    lower[k] = min(max(lower[k], least), upper[k])
        return lower, upper

    def state_after(self, known: Temperatures) -> dict[str, dict[str, Any]]:
        """The fields with which the next day begins, by table and name."""
        last = self.horizon.periods - 1
        recent = range(min(min(self.contents(pipe, last), default=last) for pipe in self.pipes), last + 1)
        state: dict[str, dict[str, Any]] = {
            Node(name=node).entry: {
                f"initial_{side}": [self.temperature(known, side, node, t) for t in recent] for side in SIDES
            }
            for node in self.nodes
        }
        varying = (pipe for pipe in self.pipes if isinstance(pipe.mass_flow, tuple))
        state |= {pipe.entry: {"earlier_flow": [self.flow(pipe, t) for t in recent]} for pipe in varying}
        # The target stays where it was, or a day that ends hot would bind all later ones.
        target = self.final_stored_heat()
        state[self.shared.entry] = {
            "final_stored_heat": self.stored_heat(known, last) if target is None else target,
            **{f"initial_{side}": known[side][self.nodes[0]][last] for side in SIDES},
        }
        return state

    @cached_property
    def _safe_inlets(self) -> dict[tuple[Side, str], tuple[float, float]]:
        """The inlet temperatures from which a pipe's water keeps every limit on its way through the network."""
        import networkx as nx

        ambient, found = self.shared.next_ambient or 0.0, {}
        for side in SIDES:
            graph: nx.DiGraph[str] = nx.DiGraph([self.ends(side, pipe) for pipe in self.pipes])
            safe = {node: self.limits(side, node) for node in self.nodes}
            for node in reversed(list(nx.topological_sort(graph))):
                for pipe in self.pipes:
                    inlet, outlet = self.ends(side, pipe)
                    if outlet == node:
                        slowest = min(self.step_mass(pipe, t) for t in self.horizon.steps)
                        keep = max(1e-9, self.keep(pipe, self.water(pipe) / slowest))
                        least, most = found[side, pipe.name] = ambient + (safe[node][0] - ambient) / keep, safe[node][1]
                        safe[inlet] = max(safe[inlet][0], least), min(safe[inlet][1], most)
        return found

    def _layers(self, pipe: Pipe, t: int, near: float, far: float) -> Iterator[tuple[int, float]]:
        """The water between two distances from the inlet after period `t`, all in kg, by its period of entry."""
        behind = 0.0
        while behind < far * (1 - 1e-12):
            ahead = behind + self.step_mass(pipe, t)
            if (mass := min(ahead, far) - max(behind, near)) > 1e-9 * (ahead - behind):
                yield t, mass
            behind, t = ahead, t - 1

    def _setting(self, node: str, key: str) -> Any:
        own = getattr(self._listed.get(node), key, None)
        return getattr(self.shared, key) if own is None else own

    def _check(self) -> None:
        for node in self._listed.values():
            for side in SIDES:
                least, most = self.limits(side, node.name)
                if least > most:
                    raise CaseError(f"{least:g} is above {side}_max ({most:g})", entry=node.entry, field=f"{side}_min")
                if self.cyclic and getattr(node, f"initial_{side}") is not None:
                    cause = "needs initial temperatures in [heat_network] too, for the other nodes"
                    raise CaseError(cause, entry=node.entry, field=f"initial_{side}")
        ranged: list[tuple[Node | Pipe, list[float]]] = [(pipe, self._flows[pipe.name]) for pipe in self.pipes]
        ranged += [(node, self.stations[name]) for name, node in self._listed.items() if name in self.stations]
        for entry, flows in ranged:
            for flow in map(abs, flows):
                if flow and not (entry.mass_flow_min or 0) * (1 - 1e-6) <= flow <= (entry.mass_flow_max or math.inf) * (
                    1 + 1e-6
                ):
                    cause = f"its flow of {flow:g} kg/s lies outside mass_flow_min and mass_flow_max"
                    raise CaseError(cause, entry=entry.entry)
        for pipe in self.pipes:
            flows = self._flows[pipe.name]
            if self.shared.delay_rule != "fractional" and max(flows) > min(flows):
                raise CaseError('may vary only with delay_rule = "fractional"', entry=pipe.entry, field="mass_flow")
            earlier = pipe.earlier_flow if isinstance(pipe.earlier_flow, tuple) else [pipe.earlier_flow or flows[0]]
            delay = self.shared.density * pipe.volume / (3600 * self.horizon.step_hours * min(*flows, *earlier))
            if delay > _LONGEST_DELAY:
                cause = f"its water takes {delay:,.0f} periods to pass, past the limit of {_LONGEST_DELAY:,}"
                raise CaseError(cause, entry=pipe.entry, field="mass_flow")


def _before(history: float | tuple[float, ...], t: int) -> float:
    """The value in period t < 0. The oldest one holds for all earlier periods."""
    return history[max(t, -len(history))] if isinstance(history, tuple) else history
