"""Which places a case has, and whether they hang together."""

from collections import Counter
from collections.abc import Sequence

from network.entry import PLACE_KEYS, SYSTEM, Carrier, Entry, Located
from network.errors import CaseError, suggest
from network.grid import Branch, NetworkEntry, Place
from network.loads import Load
from network.units import Unit


def checked_places(
    carrier: Carrier, units: Sequence[Unit], loads: Sequence[Load], network: Sequence[NetworkEntry]
) -> tuple[str, ...]:
    """The places that are listed; or else those that branches join; or else those of the loads."""
    key = PLACE_KEYS[carrier]
    listed = [entry.name for entry in network if isinstance(entry, Place) and entry.carrier == carrier]
    branches = [entry for entry in network if isinstance(entry, Branch) and entry.carrier == carrier]
    located: list[Located] = [entry for entry in (*loads, *units) if carrier in entry.carriers]
    named = [place for entry in located if (place := entry.place(carrier))]
    of_loads = [place for load in loads if (place := load.place(carrier))]
    ends = [end for branch in branches for end in branch.ends]
    places = tuple(dict.fromkeys(listed or ends or of_loads or named[:1] or [SYSTEM]))

    def refuse_unknown(entry: Entry, field: str) -> None:
        if (place := getattr(entry, field)) in places:
            return
        cause = f'there is no {key} "{place}"; {suggest(place, places)}'
        if not listed:
            # To take it for an island would hide a misspelling.
            cause += f" (if it stands alone, list it and every other {key} in [[{key}]] tables)"
        raise CaseError(cause, entry=entry.entry, field=field)

    for entry in located:
        if entry.place(carrier) is not None:
            refuse_unknown(entry, key)
        elif len(places) > 1:
            raise CaseError(f"is missing, and the case has {len(places)} to choose from", entry=entry.entry, field=key)
    mentions = Counter([*ends, *named, *listed])
    for branch in branches:
        for field, end in zip(branch.end_keys, branch.ends, strict=True):
            refuse_unknown(branch, field)
            if mentions[end] == 1:
                hint = suggest(end, (place for place in places if mentions[place] > 1))
                cause = f'nothing else names the {key} "{end}"; {hint}'
                raise CaseError(cause, entry=branch.entry, field=field)
    if len(places) > 1:
        _check_reach(carrier, places, units, loads, branches)
    return places


def _check_reach(
    carrier: Carrier, places: Sequence[str], units: Sequence[Unit], loads: Sequence[Load], branches: Sequence[Branch]
) -> None:
    import networkx as nx

    graph: nx.DiGraph[str | None] = nx.DiGraph([ends for branch in branches for ends in branch.directions])
    graph.add_nodes_from([*places, ""])
    graph.add_edges_from(("", unit.place(carrier)) for unit in units if unit.supplies(carrier))
    reached = nx.descendants(graph, "")
    for load in loads:
        wanted = any(load.demand) if isinstance(load.demand, tuple) else load.demand
        if load.carrier == carrier and wanted and load.place(carrier) not in reached:
            key = PLACE_KEYS[carrier]
            raise CaseError(
                f'no source of {carrier} reaches the {key} "{load.place(carrier)}"', entry=load.entry, field=key
            )
