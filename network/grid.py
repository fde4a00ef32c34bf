"""Places, and the lines and links between them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, ClassVar

from network.entry import Carrier, Entry, OutageRate
from network.errors import CaseError
from network.horizon import Horizon
from network.schema import NonNegativeSeries, Number, PlaceName, Series, about

if TYPE_CHECKING:
    import networkx as nx


class NetworkEntry(Entry):
    """A part of the power grid or of the heat network."""

    carrier: ClassVar[Carrier]


class Place(NetworkEntry):
    name: Annotated[PlaceName, about("Names it in other tables and in results.")]


class Bus(Place):
    """A bus or a zone of the power grid. Once one is listed, all must be."""

    table = "bus"
    carrier = "power"

    price_forecast: Annotated[
        Series | None,
        about("The price that the heat operator expects here.", "money/MWh", absent="the case's", series=True),
    ] = None


class Branch(NetworkEntry):
    """A connection between two places. Flow is positive from the first to the second."""

    end_keys: ClassVar[tuple[str, str]]

    @property
    def ends(self) -> tuple[str, str]:
        return getattr(self, self.end_keys[0]), getattr(self, self.end_keys[1])

    @property
    def directions(self) -> list[tuple[str, str]]:
        """The ways in which it can carry energy."""
        return [self.ends]

    def _check(self) -> None:
        if self.ends[0] == self.ends[1]:
            raise CaseError(f'is "{self.ends[0]}", the same as {self.end_keys[0]}', field=self.end_keys[1])


class Transfer(Branch):
    """A branch that carries energy at once and without loss."""

    limit: Annotated[NonNegativeSeries | None, about("Most flow.", "MW", absent="no limit", series=True)] = None
    limit_back: Annotated[
        NonNegativeSeries | None, about("Most flow in the other direction.", "MW", absent="`limit`", series=True)
    ] = None

    def limits(self, horizon: Horizon, unlimited: float) -> tuple[list[float], list[float]]:
        """The least and the most flow in each period, MW."""
        ahead = unlimited if self.limit is None else self.limit
        back = ahead if self.limit_back is None else self.limit_back
        return [-limit for limit in horizon.spread(back)], list(horizon.spread(ahead))

    @property
    def directions(self) -> list[tuple[str, str]]:
        back = self.limit if self.limit_back is None else self.limit_back
        return [ends for ends, limit in ((self.ends, self.limit), (self.ends[::-1], back)) if limit != 0]


class _BetweenBuses(Transfer):
    carrier = "power"
    end_keys = ("from_bus", "to_bus")

    from_bus: Annotated[PlaceName, about("Where positive flow comes from.")]
    to_bus: Annotated[PlaceName, about("Where positive flow goes.")]
    outage_rate: OutageRate = 0.0


class Line(_BetweenBuses):
    """A line or transformer, whose flow follows from the reactances (DC power flow)."""

    table = "line"

    reactance: Annotated[Number, about("Series reactance; not 0. All lines need the same unit or base.", "p.u.")]

    def _check(self) -> None:
        if self.reactance == 0:
            raise CaseError("must not be 0; join the two buses into one, or use a power_link", field="reactance")
        super()._check()


class PowerLink(_BetweenBuses):
    """A flow that the operator chooses freely: a transfer limit between zones, or a DC cable."""

    table = "power_link"


class HeatLink(Transfer):
    """A transfer limit between heat areas."""

    table = "heat_link"
    carrier = "heat"
    end_keys = ("from_node", "to_node")

    from_node: Annotated[PlaceName, about("Where positive flow comes from.")]
    to_node: Annotated[PlaceName, about("Where positive flow goes.")]


def graph_of(places: Sequence[str], branches: Sequence[Branch]) -> "nx.MultiGraph[str]":
    """A graph with an edge for each branch, keyed by its name and holding it as `branch`."""
    import networkx as nx

    graph: nx.MultiGraph[str] = nx.MultiGraph()
    graph.add_nodes_from(places)
    for branch in branches:
        graph.add_edge(*branch.ends, key=branch.name, branch=branch)
    return graph


def islands(places: Sequence[str], branches: Sequence[Branch]) -> list[list[str]]:
    """The sets of places that the branches hold together, in the order of `places`."""
    if not branches:
        return [[place] for place in places]
    import networkx as nx

    order = {place: at for at, place in enumerate(places)}
    return [sorted(island, key=order.__getitem__) for island in nx.connected_components(graph_of(places, branches))]


def loops(lines: Sequence[Line]) -> dict[str, dict[str, float]]:
    """Kirchhoff's voltage law: for each independent loop, the weights by line under which its flows sum to 0.

    A loop is named after the line that closes it.
    """
    import networkx as nx

    graph, found = graph_of((), lines), {}
    forest: nx.Graph[str] = nx.Graph()
    for island in nx.connected_components(graph):
        # Breadth first, which keeps the loops short.
        for near, far in nx.bfs_edges(graph, min(island)):
            forest.add_edge(near, far, line=next(iter(graph[near][far].values()))["branch"])
    spanning = {data["line"].name for *_, data in forest.edges(data=True)}
    for line in lines:
        if line.name in spanning:
            continue
        weights = {line.name: line.reactance}
        for near, far in nx.utils.pairwise(nx.shortest_path(forest, line.to_bus, line.from_bus)):
            other = forest[near][far]["line"]
            weights[other.name] = other.reactance if other.from_bus == near else -other.reactance
        largest = max(map(abs, weights.values()))
        found[line.name] = {name: weight / largest for name, weight in weights.items()}
    return found
