"""Places, and the lines and links between them."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated, ClassVar

from network.entry import Carrier, Entry, OutageRate
from network.errors import CaseError
from network.horizon import Horizon
from network.schema import Fraction, NonNegativeSeries, Number, PlaceName, Series, ShareSeries, Values, about

if TYPE_CHECKING:
    import networkx as nx


class NetworkEntry(Entry):
    """A part of the power grid or of the heat network."""

    carrier: ClassVar[Carrier]

    def doubts(self) -> Iterator[str]:
        """Data that is valid but probably not meant, each as "field: reason"."""
        yield from ()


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
    """A branch that carries energy at once."""

    limit: Annotated[NonNegativeSeries | None, about("Most flow.", "MW", absent="no limit", series=True)] = None
    limit_back: Annotated[
        NonNegativeSeries | None, about("Most flow in the other direction.", "MW", absent="`limit`", series=True)
    ] = None
    availability: Annotated[
        ShareSeries, about("Share of its limits that is available; 0 takes it out.", series=True)
    ] = 1.0

    def in_service(self, t: int) -> bool:
        """Whether it joins its ends in a period, counted from 0."""
        return _in_period(self.availability, t) > 0

    def limits(self, horizon: Horizon, unlimited: float) -> tuple[list[float], list[float]]:
        """The least and the most flow in each period, MW."""
        ahead = unlimited if self.limit is None else self.limit
        back = ahead if self.limit_back is None else self.limit_back
        shares = horizon.spread(self.availability)
        least = [-share * limit for share, limit in zip(shares, horizon.spread(back), strict=True)]
        return least, [share * limit for share, limit in zip(shares, horizon.spread(ahead), strict=True)]

    @property
    def directions(self) -> list[tuple[str, str]]:
        back = self.limit if self.limit_back is None else self.limit_back
        return [ends for ends, limit in ((self.ends, self.limit), (self.ends[::-1], back)) if limit != 0]

    def _check(self) -> None:
        shares = self.availability if isinstance(self.availability, tuple) else (self.availability,)
        if self.limit is None and any(0 < share < 1 for share in shares):
            raise CaseError(
                "is a share of limit, which is missing; give a limit, or only 0 and 1", field="availability"
            )
        super()._check()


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

    def doubts(self) -> Iterator[str]:
        if self.limit is None:
            return
        back = self.limit if self.limit_back is None else self.limit_back
        periods = max((len(values) for _, values in self.series() if isinstance(values, tuple)), default=1)
        for t in range(periods):
            if self.in_service(t) and _in_period(self.limit, t) == _in_period(back, t) == 0:
                when = f" in period {t + 1}" if periods > 1 else ""
                yield (
                    f"limit: 0{when} holds both ends at one voltage angle, which blocks parallel paths too; "
                    "for an outage, set availability to 0"
                )
                return

    def _check(self) -> None:
        if self.reactance == 0:
            raise CaseError("must not be 0; join the two buses into one, or use a power_link", field="reactance")
        super()._check()


class Link(Transfer):
    """A transfer that the operator chooses freely."""

    loss: Annotated[Fraction, about("Share of the flow that is lost. Flow and limits refer to what is sent.")] = 0.0

    def _check(self) -> None:
        if self.loss == 1:
            raise CaseError("is 1, so nothing would arrive; give the share that is lost, such as 0.02", field="loss")
        if self.loss and self.limit is None:
            raise CaseError("is missing; a link with a loss needs it", field="limit")
        super()._check()


class PowerLink(Link, _BetweenBuses):
    """A flow that the operator chooses freely: a transfer limit between zones, or a DC cable."""

    table = "power_link"


class HeatLink(Link):
    """A transfer limit between heat areas."""

    table = "heat_link"
    carrier = "heat"
    end_keys = ("from_node", "to_node")

    from_node: Annotated[PlaceName, about("Where positive flow comes from.")]
    to_node: Annotated[PlaceName, about("Where positive flow goes.")]


def _in_period(values: Values, t: int) -> float:
    return values[t] if isinstance(values, tuple) else values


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
