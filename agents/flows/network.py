"""Nodes, stations and pumps at variable flows, after Skalyga and Wu 2020."""

import numpy as np
import pyomo.core as pyo

from agents.block import SKIP, Expression, Rule, UnitBlock
from agents.flows.products import Factor, FlowModel, factor, product
from agents.flows.transport import Run
from agents.networks import Connections, NewBlock
from network import Case
from network.entry import Carrier
from network.pipes import SIDES, Node, Pipe, Side
from network.temperature_limits import temperature_limits

_TANGENTS = 65


class VariableFlows:
    """Builds the pipes' part of the heat network, and the pumps' part of the grid."""

    def __init__(self, case: Case, model: FlowModel, new_block: NewBlock) -> None:
        assert case.pipework is not None
        self.case, self.model, self.pipework = case, model, (pipework := case.pipework)
        self.networks: dict[Carrier, Connections] = {"power": Connections(), "heat": Connections()}
        self.nodes = {node: new_block(Node(name=node).entry) for node in pipework.nodes}
        self.pipes = {pipe: new_block(pipe.entry) for pipe in pipework.pipes}
        self.flow = {pipe: factor(model, b, "mass_flow", *model.ranges[pipe.name]) for pipe, b in self.pipes.items()}
        limits = temperature_limits(pipework)
        self.temperature = {
            (side, node): factor(model, block, f"{side}_temperature", *limits[side, node])
            for side in SIDES
            for node, block in self.nodes.items()
        }
        # For each end of each pipe, its flow times the temperature of the node there.
        self.carried = {
            (side, pipe, node): product(model, block, f"{side}_{end}", self.flow[pipe], self.temperature[side, node])
            for side in SIDES
            for pipe, block in self.pipes.items()
            for end, node in zip(("entering", "mixed"), pipework.ends(side, pipe), strict=True)
        }
        self.delivered = {(side, pipe): self._run(side, pipe).delivery() for side in SIDES for pipe in self.pipes}
        stations = {node: self._node(node, block) for node, block in self.nodes.items()}
        if model.steady and any(pipework.node(node).pump_efficiency for node in self.nodes):
            self._pressures(stations)
        if not model.steady and (target := pipework.final_stored_heat()) is not None:
            left = pipework.specific_heat * case.step_hours * sum(part.left for part in self.delivered.values())
            new_block(pipework.shared.table).constraint("final_stored_heat", lambda t: SKIP if t else left >= target)
        self._publish(self.nodes, {**{side: f"{side}_temperature" for side in SIDES}, "pump": "pump"})
        self._publish(self.nodes, {name: name for name in (f"{side}_pressure" for side in SIDES)})
        self._publish({pipe.name: block for pipe, block in self.pipes.items()}, {"mass_flow": "mass_flow"})

    def _run(self, side: Side, pipe: Pipe) -> Run:
        inlet = self.pipework.ends(side, pipe)[0]
        parts = self.pipes[pipe], self.flow[pipe], self.temperature[side, inlet], self.carried[side, pipe, inlet]
        return Run(self.model, self.pipework, pipe, side, *parts)

    def _node(self, node: str, block: UnitBlock) -> Factor | None:
        """As at fixed flows: mixing on each side, of which one is the heat balance. Returns the station's flow."""
        pipework, net = self.pipework, self.networks["heat"]
        sign = np.sign(pipework.stations[node][0])
        fed, other = SIDES[::-1] if sign < 0 else SIDES
        leaving = {pipe: 1 if pipe.from_node == node else -1 for pipe in self.pipes if node in pipe.ends}
        arriving = {side: [pipe for pipe in leaving if pipework.ends(side, pipe)[1] == node] for side in SIDES}

        def excess(side: Side, t: int) -> Expression:
            return sum(self.delivered[side, p].heat(t) - self.carried[side, p, node](t) for p in arriving[side])

        def sent(side: Side, t: int) -> Expression:
            return sum(way * self.carried[side, pipe, node](t) for pipe, way in leaving.items())

        def net_flow(t: int) -> Expression:
            return sum(way * self.flow[pipe].at(t) for pipe, way in leaving.items())

        for side in (other,) if sign else SIDES:
            self._mix(side, node, arriving[side], lambda t, side=side: excess(side, t))  # type: ignore[misc]
        varies = any(list(self.flow[pipe].lower) != list(self.flow[pipe].upper) for pipe in leaving)
        if not sign:
            block.constraint("continuity", lambda t: net_flow(t) == 0 if varies else SKIP)
            for side in SIDES if self.model.tight and varies else ():
                block.constraint(f"{side}_conserved", lambda t, side=side: sent(side, t) == 0)  # type: ignore[misc]
            return None
        station = Factor(
            lambda t: sign * net_flow(t), *self._station_range(node, {p: sign * w for p, w in leaving.items()})
        )
        if varies:
            block.constraint("mass_flow", lambda t: (station.lower[t], station.at(t), station.upper[t]))
        hot, cold = (self.temperature[side, node] for side in SIDES)
        lowest, highest = np.subtract(hot.lower, cold.upper).tolist(), np.subtract(hot.upper, cold.lower).tolist()
        passed = product(
            self.model, block, "passed", station, Factor(lambda t: hot.at(t) - cold.at(t), lowest, highest)
        )
        if self.model.tight and varies:
            block.constraint("conserved", lambda t: sign * passed(t) == sent("supply", t) - sent("return", t))
        net.inflows[node].append(lambda t: pipework.specific_heat * (excess(fed, t) - sign * passed(t)))
        net.reach[node] += 2 * pipework.specific_heat * sum(max(self.flow[p].upper) for p in leaving) * max(hot.upper)
        return station

    def _mix(self, side: Side, node: str, arriving: list[Pipe], excess: Rule) -> None:
        block, own = self.nodes[node], self.temperature[side, node]
        alone = self.delivered[side, arriving[0]].temperature if len(arriving) == 1 else None
        if alone is not None:
            block.constraint(f"{side}_arrival", lambda t: own.at(t) == alone.at(t))
        if alone is None or self.model.tight:
            block.constraint(f"{side}_mixing", lambda t: excess(t) == 0)

    def _station_range(self, node: str, weights: dict[Pipe, float]) -> tuple[list[float], list[float]]:
        ends = np.array(
            [[w * np.array(self.flow[p].lower), w * np.array(self.flow[p].upper)] for p, w in weights.items()]
        )
        least, most = ends.min(axis=1).sum(axis=0), ends.max(axis=1).sum(axis=0)
        if np.array_equal(least, most):
            return least.tolist(), most.tolist()
        limits = self.pipework.station_limits(node)
        return np.clip(least, *limits).tolist(), np.clip(most, *limits).tolist()

    def _pressures(self, stations: dict[str, Factor | None]) -> None:
        """In kPa. A pipe loses friction m² each way, and a pump draws m (supply - return) / (density efficiency)."""
        shared, spread = self.pipework.shared, self.case.horizon.spread
        box = spread(0.0), spread(shared.pressure_max)
        pressure = {
            (side, node): factor(self.model, block, f"{side}_pressure", *box).at
            for side in SIDES
            for node, block in self.nodes.items()
        }

        def between(high: tuple[Side, str], low: tuple[Side, str]) -> Rule:
            return lambda t: pressure[high](t) - pressure[low](t)

        for side, pipe in self.delivered:
            inlet, outlet = self.pipework.ends(side, pipe)
            self._friction(side, pipe, between((side, inlet), (side, outlet)))
        for node, station in stations.items():
            if station is not None:
                self._station(node, station, Factor(between(("supply", node), ("return", node)), *box))

    def _friction(self, side: Side, pipe: Pipe, drop: Rule) -> None:
        block, flow, friction = self.pipes[pipe], self.flow[pipe], pipe.friction / 1000

        def line(t: int, a: float, b: float) -> Expression:
            """Through the parabola at the flows a and b."""
            return friction * ((a + b) * flow.at(t) - a * b)

        single = self.model.around is not None or list(flow.lower) == list(flow.upper)
        shares = [0.5] if single else np.linspace(0, 1, _TANGENTS).tolist()
        points = [np.add(flow.lower, share * np.subtract(flow.upper, flow.lower)).tolist() for share in shares]
        for number, at in enumerate(points):
            block.constraint(f"{side}_friction_{number}", lambda t, at=at: drop(t) >= line(t, at[t], at[t]))  # type: ignore[misc]
        # Around a loop, given flows need a valve that takes up the difference.
        if len(self.pipes) < len(self.nodes):
            a, b = (points[0], points[0]) if single else (flow.lower, flow.upper)
            block.constraint(f"{side}_friction", lambda t: drop(t) <= line(t, a[t], b[t]))

    def _station(self, node: str, flow: Factor, lift: Factor) -> None:
        block, own = self.nodes[node], self.pipework.node(node)
        block.constraint("pressure_difference_min", lambda t: lift.at(t) >= own.pressure_difference_min)
        if own.pump_efficiency is None:
            return
        scale = 1 / (1000 * self.pipework.shared.density * own.pump_efficiency)
        most = scale * max(flow.upper) * max(lift.upper) if own.pump_max is None else own.pump_max
        work, pump = product(self.model, block, "pumped", flow, lift), block.variable("pump", 0, most)
        block.constraint("pumping", lambda t: pump[t] == scale * work(t))
        bus = self.case.pump_bus(own)
        self.networks["power"].inflows[bus].append(lambda t: -pump[t])
        self.networks["power"].reach[bus] += most

    def _publish(self, blocks: dict[str, UnitBlock], quantities: dict[str, str]) -> None:
        for quantity, name in quantities.items():
            found: dict[str, pyo.Var] = {key: b.variables[name] for key, b in blocks.items() if name in b.variables}
            self.networks["heat"].variables[quantity] = found
