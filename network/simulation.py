"""A forward simulator of the pipes. It moves parcels of water, and shares no equation with the optimisation."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from network.errors import CaseError
from network.pipes import SIDES, Pipe, Side
from network.pipework import Pipework, Temperatures

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Run:
    """Arrays by period, and then by day if several days ran at once."""

    temperatures: dict[Side, dict[str, Array]]
    """°C by side and node."""
    lost: Array
    """MW."""
    stored: Array
    """MWh above 0 °C after each period."""


@dataclass
class _Parcel:
    mass: float
    entered: int
    temperature: Any
    stood: int = 0
    """For how many periods it has stood still."""


@dataclass
class _Outflow:
    """The water that leaves a pipe in one period. Temperatures are the older water's part of the mean."""

    entered_at: Any = 0.0
    rested_at: Any = 0.0
    """The same after it has cooled while standing."""
    straight: float = 0.0
    """The share that entered in this period."""
    age: float = 0.0
    """The mean number of periods in motion."""


class _Plug:
    """The water in one pipe, the oldest parcel first."""

    def __init__(self, pipework: Pipework, pipe: Pipe, side: Side, before: Temperatures) -> None:
        self.pipework, self.pipe, self.side = pipework, pipe, side
        self.inlet, self.outlet = pipework.ends(side, pipe)
        self.parcels: deque[_Parcel] = deque()
        if pipework.cyclic and not any(pipework.flow(pipe, t) for t in pipework.horizon.steps):
            return
        room, t, stood = pipework.water(pipe), -1, 0
        while room > 1e-9:
            if mass := min(room, pipework.step_mass(pipe, t)):
                self.parcels.appendleft(_Parcel(mass, t, pipework.temperature(before, side, self.inlet, t), stood))
            else:
                stood += 1
            room, t = room - mass, t - 1

    def stand(self) -> None:
        for parcel in self.parcels:
            parcel.stood += 1

    def push(self, mass: float, t: int) -> _Outflow:
        """Let water in and as much out."""
        self.parcels.append(_Parcel(mass, t, 0.0))
        out, left, ambient = _Outflow(), mass, self.pipework.ambient[t]
        while left > 1e-12 * mass:
            parcel = self.parcels[0]
            taken = min(left, parcel.mass)
            parcel.mass, left = parcel.mass - taken, left - taken
            if parcel.entered == t:
                out.straight = taken / mass
                break
            rested = ambient + self.pipework.keep(self.pipe, parcel.stood) * (parcel.temperature - ambient)
            out.entered_at = out.entered_at + taken / mass * parcel.temperature
            out.rested_at = out.rested_at + taken / mass * rested
            out.age += taken / mass * (t - parcel.entered - parcel.stood)
            if parcel.mass <= 1e-12 * mass:
                self.parcels.popleft()
        return out


def check_heat(pipework: Pipework, heat: Mapping[str, Array]) -> None:
    """Raise if a node is to give or take heat while no water passes its station."""
    for node in pipework.nodes:
        for t in pipework.horizon.steps:
            if pipework.is_shut(node, t) and abs(heat[node][t]) > 1e-4:
                cause = f"no water passes its station in period {t + 1}, but its net heat is {heat[node][t]:g} MW"
                raise CaseError(cause, entry=pipework.node(node).entry)


def run_pipes(pipework: Pipework, heat: Mapping[str, Array], before: Temperatures) -> Run:
    """Replay the net heat that each node puts into the water, MW. Limits are ignored.

    `before` holds the day before, if the case is cyclic.
    """
    plugs = [_Plug(pipework, pipe, side, before) for pipe in pipework.pipes for side in SIDES]
    at = {key: row for row, key in enumerate((side, node) for side in SIDES for node in pipework.nodes)}
    shape = np.broadcast_shapes((), *(values.shape[1:] for values in heat.values()))
    c, steps = pipework.specific_heat, pipework.horizon.steps
    found, lost, stored = np.empty((len(at), len(steps), *shape)), np.zeros((len(steps), *shape)), []
    for t in steps:
        # Water may pass a short pipe within the period, so all nodes are solved together.
        mixing, carried = np.zeros((len(at), len(at))), np.zeros((len(at), *shape))
        ambient, passing = pipework.ambient[t], []
        for plug in plugs:
            flow, inlet, outlet = pipework.flow(plug.pipe, t), at[plug.side, plug.inlet], at[plug.side, plug.outlet]
            if not flow:
                plug.stand()
                continue
            out = plug.push(pipework.step_mass(plug.pipe, t), t)
            keep = pipework.keep(plug.pipe, out.age)
            arrives, straight = ambient + keep * (out.rested_at - ambient), keep * out.straight
            mixing[outlet, outlet] += flow
            mixing[outlet, inlet] -= flow * straight
            carried[outlet] += flow * arrives
            # The loss is what the older water has lost, and a part of the inlet's temperature, which is yet unknown.
            passing.append((plug, inlet, c * flow * (out.entered_at - arrives), c * flow * (out.straight - straight)))
        for node, flows in pipework.stations.items():
            into, out_of = (at[side, node] for side in (SIDES if flows[t] >= 0 else SIDES[::-1]))
            mixing[into, into] += abs(flows[t])
            mixing[into, out_of] -= abs(flows[t])
            if node in heat and not pipework.is_shut(node, t):
                carried[into] += heat[node][t] / c
        stagnant = np.flatnonzero(mixing.diagonal() == 0)
        mixing[stagnant, stagnant], carried[stagnant] = 1, ambient
        found[:, t] = np.linalg.solve(mixing, carried)
        for plug, inlet, known_loss, leak in passing:
            plug.parcels[-1].temperature = found[inlet, t]
            lost[t] += known_loss + leak * found[inlet, t]
        held = sum((parcel.mass * parcel.temperature for plug in plugs for parcel in plug.parcels), np.zeros(shape))
        stored.append(c / 3600 * held)
    return Run(
        {side: {node: found[at[side, node]] for node in pipework.nodes} for side in SIDES}, lost, np.array(stored)
    )
