"""The energy that a result leaves in its stores, which was paid for and is in none of its figures."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from network import Case
from network.entry import Carrier
from network.units import Store


class Stock(NamedTuple):
    first: float
    last: float
    """MWh before the first period, and after the last."""
    price: float
    """What one more MWh in it would fetch at the last day's mean price. One hour's may be far off, or negative."""
    carrier: Carrier


Stocks = dict[tuple[str, str], Stock]
"""By table and name."""


def stocks_of(
    case: Case, levels: Mapping[str, float], in_pipes: Sequence[float], prices: Mapping[Carrier, pd.DataFrame]
) -> Stocks:
    """From the last `levels` of the stores that are no cycle, and any first and last heat `in_pipes`."""
    stocks, day = {}, max(1, round(24 / case.step_hours))
    for store in case.every(Store):
        if store.name in levels:
            (carrier,) = store.carriers
            price = (
                float(prices[carrier][case.place_of(store, carrier)].iloc[-day:].mean()) * store.discharge_efficiency
            )
            stocks[store.table, store.name] = Stock(store.first_level, levels[store.name], price, carrier)
    if in_pipes:
        price = float(prices["heat"].iloc[-day:].to_numpy().mean())
        stocks["pipes", ""] = Stock(in_pipes[0], in_pipes[-1], price, "heat")
    return stocks


def gained(stocks: Stocks, key: tuple[str, str]) -> float:
    """A store that a side lacks gains nothing, and nor does a larger one that ends as it began."""
    return stocks[key].last - stocks[key].first if key in stocks else 0.0
