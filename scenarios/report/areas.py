"""Price areas: the places whose prices can be shown as one."""

import os
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from network import Case
from network.entry import Carrier
from network.grid import Branch, islands

MOST_AREAS = 4
_SAME = 1e-6
_PLACES = {"power": "buses", "heat": "nodes"}


class Area(NamedTuple):
    name: str
    """Empty if it is the only one."""
    places: list[str]
    uniform: bool
    """Whether its places always have one price."""


def price_areas(case: Case, carrier: Carrier, prices: Sequence[pd.DataFrame]) -> list[Area]:
    """The connected places that share their price in every table and period.

    If those are too many, as with losses or a congested grid, each separate network is an area.
    """
    table = pd.concat(prices).dropna()
    branches = [branch for branch in case.every(Branch) if branch.carrier == carrier]

    def uniform(places: Sequence[str]) -> bool:
        return not len(table) or bool(np.ptp(table[list(places)].to_numpy(), axis=1).max() <= _SAME)

    groups = islands(case.places(carrier), [branch for branch in branches if uniform(branch.ends)])
    if len(groups) > MOST_AREAS:
        groups = islands(case.places(carrier), branches)
    if len(groups) == 1:
        return [Area("", groups[0], uniform(groups[0]))]
    rest: list[str] = []
    if len(groups) > MOST_AREAS:
        groups.sort(key=lambda places: -sum(sum(case.demand(carrier, place)) for place in places))
        groups, rest = groups[: MOST_AREAS - 1], [place for group in groups[MOST_AREAS - 1 :] for place in group]
    areas = [Area(_name(places, case.places(carrier)), places, uniform(places)) for places in groups]
    if rest:
        areas.append(Area(f"{len(rest)} other {_PLACES[carrier]}", rest, uniform(rest)))
    return areas


def mean_prices(case: Case, carrier: Carrier, prices: dict[str, pd.DataFrame]) -> dict[str, dict[str, float]]:
    """For each area, the title of a table's row, and the plain mean over its periods and places in each design."""
    return {
        f"Mean {carrier} price{f' {area.name}' if area.name else ''}, {case.currency}/MWh": {
            design: float(table[area.places].to_numpy().mean()) for design, table in prices.items()
        }
        for area in price_areas(case, carrier, list(prices.values()))
    }


def span_of(area: Area, carrier: Carrier) -> str:
    return f"{len(area.places)} {_PLACES[carrier]}"


def _name(places: Sequence[str], everywhere: Sequence[str]) -> str:
    """What their names begin with, such as KBH for KBH_1 to KBH_14, if no other's does."""
    if len(places) == 1:
        return places[0]
    stem = os.path.commonprefix(places).rstrip("_-./ ")  # noqa: RUF071  These are names, not paths.
    if any(map(str.isalpha, stem)) and sum(place.startswith(stem) for place in everywhere) == len(places):
        return stem
    return f"{places[0]} and {len(places) - 1} more"
