"""A forward simulator of the pipes. It moves parcels of water, and shares no equation with the optimisation."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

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


class _Plug:
    """The water in one pipe, the oldest parcel first."""

    def __init__(self, pipework: Pipework, pipe: Pipe, side: Side, before: Temperatures) -> None:
        self.pipe, self.side = pipe, side
        self.inlet, self.outlet = pipework.ends(side, pipe)
        self.parcels: deque[_Parcel] = deque()
        room, t = pipework.water(pipe), -1
        while room > 1e-9:
            mass = min(room, pipework.step_mass(pipe, t))
            self.parcels.appendleft(_Parcel(mass, t, pipework.temperature(before, side, self.inlet, t)))
            room, t = room - mass, t - 1

    def push(self, mass: float, t: int) -> tuple[Any, float, float]:
        """Let water in and as much out. Returns the old water's part of the mean temperature that leaves, the
        share that passes straight through, and the mean number of periods inside."""
        self.parcels.append(_Parcel(mass, t, 0.0))
        old, straight, age, left = 0.0, 0.0, 0.0, mass
        while left > 1e-12 * mass:
            parcel = self.parcels[0]
            taken = min(left, parcel.mass)
            parcel.mass, left = parcel.mass - taken, left - taken
            old, age = old + taken / mass * parcel.temperature, age + taken / mass * (t - parcel.entered)
            if parcel.entered == t:
                straight = taken / mass
                break
            if parcel.mass <= 1e-12 * mass:
                self.parcels.popleft()
        return old, straight, age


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
            old, straight, age = plug.push(pipework.step_mass(plug.pipe, t), t)
            keep = pipework.keep(plug.pipe, age)
            mixing[outlet, outlet] += flow
            mixing[outlet, inlet] -= flow * keep * straight
            carried[outlet] += flow * (ambient + keep * (old - ambient))
            passing.append((plug, inlet, c * flow * (1 - keep), old, straight))
        for node, flows in pipework.stations.items():
            into, out_of = (at[side, node] for side in (SIDES if flows[t] >= 0 else SIDES[::-1]))
            mixing[into, into] += abs(flows[t])
            mixing[into, out_of] -= abs(flows[t])
            carried[into] += heat[node][t] / c if node in heat else 0.0
        found[:, t] = np.linalg.solve(mixing, carried)
        for plug, inlet, leak, old, straight in passing:
            plug.parcels[-1].temperature = found[inlet, t]
            lost[t] += leak * (old + straight * found[inlet, t] - ambient)
        stored.append(c / 3600 * sum(parcel.mass * parcel.temperature for plug in plugs for parcel in plug.parcels))
    return Run(
        {side: {node: found[at[side, node]] for node in pipework.nodes} for side in SIDES}, lost, np.array(stored)
    )
