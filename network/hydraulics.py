"""The flows of water in a case's pipes: checked, balanced, and with the stations that they imply."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from network.entry import Located
from network.errors import CaseError
from network.grid import HeatLink, NetworkEntry
from network.horizon import Horizon
from network.loads import Load
from network.pipes import Pipe
from network.units import FlexibleLoad

TOLERANCE = 0.01
"""The imbalance that counts as rounding, as a share of the flow through a node."""
_NONE = 1e-9
"""The share of it that counts as no flow through the node's station."""
_Consumer = Load | FlexibleLoad


@dataclass(frozen=True)
class Flows:
    """kg/s in each period."""

    pipes: dict[str, NDArray[np.float64]]
    stations: dict[str, NDArray[np.float64]]
    """At each node, what passes from the return side to the supply side. It is negative at a load."""
    through: dict[str, NDArray[np.float64]]
    """What passes each node, on either side."""
    junctions: set[str]
    """The nodes that have no station."""


def balanced_flows(
    pipes: Sequence[Pipe], located: Sequence[Located], network: Sequence[NetworkEntry], horizon: Horizon
) -> Flows:
    """Raises `CaseError` where water would appear or vanish."""
    import networkx as nx

    graph: nx.DiGraph[str] = nx.DiGraph([pipe.ends for pipe in pipes])
    if not nx.is_directed_acyclic_graph(graph):
        circle = [edge[0] for edge in nx.find_cycle(graph)]
        cause = f"supply water would run in a circle through {', '.join(circle)}; turn one of its pipes round"
        raise CaseError(cause, entry=next(pipe.entry for pipe in pipes if pipe.ends == (circle[0], circle[1])))
    nodes = list(graph)
    leaving = np.array([[(pipe.from_node == node) - (pipe.to_node == node) for pipe in pipes] for node in nodes], float)
    flows = np.array([horizon.spread(pipe.mass_flow) for pipe in pipes])
    net, through = leaving @ flows, _through(leaving, flows)
    linked = {end for entry in network if isinstance(entry, HeatLink) for end in entry.ends}
    varying = {end for pipe in pipes if isinstance(pipe.mass_flow, tuple) for end in pipe.ends}
    shut, junctions = np.abs(net) <= _NONE * through, set()
    for row, node in enumerate(nodes):
        here = [entry for entry in located if entry.place("heat") == node]
        _check_node(node, here, node in linked, net[row], through[row], may_shut=node in varying)
        if not here and node not in linked:
            junctions.add(node)
            shut[row] = True
    # Rounded flows would make or lose heat at a junction, so each is moved by the least share that balances them.
    if np.abs(net[shut]).max(initial=0) > 1e-12 * flows.max():
        patterns, first, which = np.unique(flows, axis=1, return_index=True, return_inverse=True)
        for given, t in zip(patterns.T, first, strict=True):
            balanced = leaving[shut[:, t]]
            given -= given * np.linalg.lstsq(balanced * given, balanced @ given)[0]
        flows = patterns[:, which.ravel()]
    return Flows(
        pipes={pipe.name: flow for pipe, flow in zip(pipes, flows, strict=True)},
        stations=dict(zip(nodes, np.where(shut, 0.0, leaving @ flows), strict=True)),
        through=dict(zip(nodes, _through(leaving, flows), strict=True)),
        junctions=junctions,
    )


def _through(leaving: NDArray[np.float64], flows: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.asarray(np.maximum(leaving.clip(0) @ flows, (-leaving).clip(0) @ flows))


def _check_node(
    node: str,
    here: Sequence[Located],
    linked: bool,
    net: NDArray[np.float64],
    through: NDArray[np.float64],
    *,
    may_shut: bool,
) -> None:
    """`may_shut` says that the flows here are series, which can leave the station without water."""
    has_source = linked or any(not isinstance(entry, _Consumer) for entry in here)
    has_sink = linked or any(isinstance(entry, _Consumer) for entry in here)
    stated = [
        (-1 if isinstance(entry, _Consumer) else 1) * entry.mass_flow for entry in here if entry.mass_flow is not None
    ]
    entry = f'node "{node}"'

    def refuse(wrong: NDArray[np.bool_], but: str) -> None:
        if wrong.any():
            t = int(wrong.argmax())
            arriving, when = through[t] - max(net[t], 0), f" in period {t + 1}" if np.ptp(net) else ""
            flows = f"supply pipes bring {arriving:g} kg/s and take {arriving + net[t]:g} kg/s{when}"
            raise CaseError(f"mass does not balance: {flows}, {but}", entry=entry)

    allowed, passing = TOLERANCE * through, np.abs(net) > _NONE * through
    if stated:
        kind = "sources add" if sum(stated) >= 0 else "loads take"
        other = passing & (np.abs(net - sum(stated)) > allowed)
        refuse(other, f"but by their mass_flow its {kind} {abs(sum(stated)):g} kg/s")
    refuse((net > allowed) & (not has_source), "and no unit there adds the rest")
    refuse((net < -allowed) & (not has_sink), "and no load there takes the rest")
    if here or linked:
        name = here[0].entry if here else "its heat_link"
        if not may_shut:
            refuse(~passing & (through > 0), f"so no water passes {name}")
        refuse(passing & (np.sign(net) != np.sign(net[passing.argmax()])), "so it turns between source and load")
