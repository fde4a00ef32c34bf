"""The physics of pipes at given flows: when water arrives, what it loses, and what the pipes hold."""

import math
from bisect import bisect
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from network.entry import Located
from network.errors import CaseError
from network.grid import NetworkEntry
from network.horizon import Horizon
from network.hydraulics import balanced_flows
from network.pipes import SIDES, HeatNetwork, Node, Pipe, Side
from network.schema import Values

Temperatures = Mapping[Side, Mapping[str, Any]]
"""By side and node, anything that gives a temperature in °C for each period."""
_LONGEST_DELAY = 2_000


@dataclass(frozen=True)
class Passage:
    """The water that leaves a pipe in one period."""

    shares: dict[int, float]
    """Its shares by the period in which they entered."""
    keep: float
    """The part of its temperature above ambient that is left after its time in motion."""
    kept: dict[int, float]
    """The same after all its time in the pipe, standing too, by the period in which it entered."""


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
        self.through: dict[str, list[float]] = {node: flow.tolist() for node, flow in flows.through.items()}
        self.nodes, self.junctions = list(self.stations), flows.junctions
        self.cyclic = self.shared.initial_supply is None
        self.specific_heat = self.shared.heat_capacity / 1e6
        """MW for each kg/s and kelvin."""
        self._check()

    def limits(self, side: Side, node: str) -> tuple[float, float]:
        return self._setting(node, f"{side}_min"), self._setting(node, f"{side}_max")

    def is_stagnant(self, node: str, t: int) -> bool:
        """Whether no water passes a node. It then shows the ambient temperature, and its limits do not apply."""
        return not self.through[node][t]

    def is_shut(self, node: str, t: int) -> bool:
        """Whether a node can neither give heat to the water nor take any."""
        return self.is_stagnant(node, t) or not (node in self.junctions or self.stations[node][t])

    def stopping(self) -> list[Pipe]:
        """The pipes whose water stands still in some period of the case, or before it."""
        return [pipe for pipe in self.pipes if 0 in self._flows[pipe.name] or 0 in _as_tuple(pipe.earlier_flow)]

    def flows_from(self, start: int) -> dict[str, list[float]]:
        """Each pipe's flows from a period on, until all that it found in the pipes has left. Empty if none stops."""
        import networkx as nx

        if not self.stopping():
            return {}
        start = end = min(start, self.horizon.periods - 1)
        for _ in range(nx.dag_longest_path_length(nx.DiGraph([pipe.ends for pipe in self.pipes]))):
            end = max(self._flushed(pipe, end) for pipe in self.pipes)
        return {name: flows[start : end + 1] for name, flows in self._flows.items()}

    def _flushed(self, pipe: Pipe, start: int) -> int:
        """The period after the last in which any water leaves that the pipe held before period `start`."""
        left, end = self.water(pipe), start
        for t in range(start, self.horizon.periods):
            if mass := self.step_mass(pipe, t):
                left, end = left - mass, t + 1
            if left < 0:
                break
        return end

    def check_flows_can_vary(self) -> None:
        """Raise if water stops anywhere. The models of variable flows divide by the flow."""
        cause = 'the study reserve and the heat model "variable-flow" need water that never stops'
        if stopping := self.stopping():
            pipe = stopping[0]
            key = "mass_flow" if 0 in self._flows[pipe.name] else "earlier_flow"
            raise CaseError(f"is 0 in some periods, but {cause}", entry=pipe.entry, field=key)
        for node in self.nodes:
            if any(self.is_shut(node, t) for t in self.horizon.steps):
                raise CaseError(f"its station has no flow in some periods, but {cause}", entry=self.node(node).entry)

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
        """kg/s, also before and after the case."""
        flows = self._flows[pipe.name]
        if t >= len(flows):
            later = _as_tuple(pipe.later_flow) or (min(filter(None, flows), default=0.0),)
            return later[min(t - len(flows), len(later) - 1)]
        if t >= 0 or self.cyclic:
            return float(flows[t % len(flows)])
        earlier = flows[0] if pipe.earlier_flow is None else pipe.earlier_flow
        if isinstance(earlier, tuple) and t >= -len(earlier):
            return earlier[t]
        # Water that is not known ever to have moved counts as put in at once, just before what is known.
        return _before(earlier, t) or self.shared.density * pipe.volume / (3600 * self.horizon.step_hours)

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
        if not leaving:
            return Passage({}, 1.0, {})
        shares = {k: mass / leaving for k, mass in self._layers(pipe, t, held, held + leaving)}
        stops = [k for k in range(min(shares, default=t), t) if not self.flow(pipe, k)]
        stood = {k: len(stops) - bisect(stops, k) for k in shares}
        keep = self.keep(pipe, sum((t - k - stood[k]) * share for k, share in shares.items()))
        return Passage(shares, keep, {k: keep * self.keep(pipe, periods) for k, periods in stood.items()})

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

    def state_after(self, known: Temperatures, periods: int) -> dict[str, dict[str, Any]]:
        """The fields with which a day begins that follows so many `periods`, by table and name."""
        last = periods - 1
        recent = range(min(min(self.contents(pipe, last), default=last) for pipe in self.pipes), last + 1)
        state: dict[str, dict[str, Any]] = {
            Node(name=node).entry: {
                f"initial_{side}": [self.temperature(known, side, node, t) for t in recent] for side in SIDES
            }
            for node in self.nodes
        }
        varying = (pipe for pipe in self.pipes if not _is_steady(pipe))
        state |= {pipe.entry: {"earlier_flow": [self.flow(pipe, t) for t in recent]} for pipe in varying}
        # The target stays where it was, or a day that ends hot would bind all later ones.
        target = self.final_stored_heat()
        if target is None:
            target = self.stored_heat(known, self.horizon.periods - 1) + self._heat_of_idle_pipes(known, recent[0])
        state[self.shared.entry] = {
            "final_stored_heat": target,
            **{f"initial_{side}": known[side][self.nodes[0]][last] for side in SIDES},
        }
        return state

    def _heat_of_idle_pipes(self, known: Temperatures, t: int) -> float:
        """A pipe without flow on a cyclic day counts as empty. The next finds it filled as in period `t`, MWh."""
        idle = [pipe for pipe in self.pipes if not self.contents(pipe, -1)]
        return sum(
            self.specific_heat / 3600 * self.water(pipe) * self.temperature(known, side, self.ends(side, pipe)[0], t)
            for pipe in idle
            for side in SIDES
        )

    def _layers(self, pipe: Pipe, t: int, near: float, far: float) -> Iterator[tuple[int, float]]:
        """The water between two distances from the inlet after period `t`, all in kg, by its period of entry."""
        behind = 0.0
        # On a cyclic day without any flow, the water never entered.
        first = 0 if self.cyclic and not any(self._flows[pipe.name]) else -math.inf
        while behind < far * (1 - 1e-12) and t >= first:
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
            if self.shared.delay_rule != "fractional" and pipe in self.stopping():
                raise CaseError('may be 0 only with delay_rule = "fractional"', entry=pipe.entry, field="mass_flow")
            stated = [*flows, *_as_tuple(pipe.earlier_flow), *_as_tuple(pipe.later_flow)]
            slowest = min(filter(None, stated), default=math.inf)
            delay = self.shared.density * pipe.volume / (3600 * self.horizon.step_hours * slowest)
            if delay > _LONGEST_DELAY:
                cause = f"its water takes {delay:,.0f} periods to pass, past the limit of {_LONGEST_DELAY:,}"
                raise CaseError(cause, entry=pipe.entry, field="mass_flow")


def _is_steady(pipe: Pipe) -> bool:
    """Whether its flow is, and always was, one number above 0."""
    return not isinstance(pipe.mass_flow, tuple) and pipe.mass_flow > 0 and pipe.earlier_flow is None


def _as_tuple(values: Values | None) -> tuple[float, ...]:
    if values is None:
        return ()
    return values if isinstance(values, tuple) else (values,)


def _before(history: float | tuple[float, ...], t: int) -> float:
    """The value in period t < 0. The oldest one holds for all earlier periods."""
    return history[max(t, -len(history))] if isinstance(history, tuple) else history
