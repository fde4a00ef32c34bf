"""The entries of a changed case: other flows of water, other ends of the day, no pipes, or no clock."""

from collections.abc import Mapping, Sequence
from typing import Any

from network.entry import Entry, Located
from network.grid import HeatLink, islands
from network.horizon import Horizon
from network.pipes import HeatNetwork, Node, Pipe
from network.units import Trade


def at_flows(entry: Entry, flows: Mapping[str, Any], first_flows: Mapping[str, float]) -> Entry:
    if isinstance(entry, Pipe):
        earlier = entry.earlier_flow or first_flows[entry.name]
        return entry.replace(mass_flow=flows[entry.name], earlier_flow=earlier)
    return entry.replace(mass_flow=None) if isinstance(entry, Located) and entry.mass_flow else entry


def cyclic(entry: Entry) -> Entry:
    return entry.replace(initial_supply=None, initial_return=None) if isinstance(entry, HeatNetwork | Node) else entry


def handing_over(entry: Entry, ambient: float, later_flows: Mapping[str, Sequence[float]]) -> Entry:
    if isinstance(entry, HeatNetwork) and entry.next_ambient is None:
        return entry.replace(next_ambient=ambient)
    if isinstance(entry, Pipe) and entry.name in later_flows:
        return entry.replace(later_flow=later_flows[entry.name])
    return entry


def priced(entry: Entry, horizon: Horizon) -> Entry:
    """A tariff as a series of prices."""
    if isinstance(entry, Trade) and entry.tariff is not None:
        return entry.replace(tariff=None, price=entry.prices(horizon))
    return entry


def merged_nodes(nodes: Sequence[str], pipes: Sequence[Pipe]) -> dict[str, str]:
    """For each node, the first of those that pipes join it to."""
    return {node: part[0] for part in islands(nodes, pipes) for node in part}


def unpiped(entry: Entry, merged: Mapping[str, str]) -> Entry | None:
    if isinstance(entry, Located) and entry.node is not None:
        return entry.replace(node=merged[entry.node], mass_flow=None)
    if isinstance(entry, HeatLink):
        first, second = (merged[end] for end in entry.ends)
        return entry.replace(from_node=first, to_node=second) if first != second else None
    return None if isinstance(entry, Pipe | HeatNetwork | Node) else entry
