"""The energy that a result leaves in its stores, which was paid for and is in none of its figures."""

from collections.abc import Mapping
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
    """What one more MWh in it would fetch at the last period's price."""


Stocks = dict[tuple[str, str], Stock]
"""By table and name."""


def stocks_of(
    case: Case, levels: Mapping[str, float], in_pipes: float | None, prices: Mapping[Carrier, pd.DataFrame]
) -> Stocks:
    """From the last `levels` of the stores that are no cycle, and the last heat `in_pipes`."""
    stocks = {}
    for store in case.every(Store):
        if store.name in levels:
            (carrier,) = store.carriers
            price = float(prices[carrier][case.place_of(store, carrier)].iloc[-1]) * store.discharge_efficiency
            stocks[store.table, store.name] = Stock(store.first_level, levels[store.name], price)
    if case.pipework and not case.pipework.cyclic and in_pipes is not None:
        first = float(case.pipework.stored_heat({}, -1))
        stocks["pipes", ""] = Stock(first, in_pipes, float(prices["heat"].iloc[-1].mean()))
    return stocks


def gained(stocks: Stocks, key: tuple[str, str]) -> float:
    """A store that a side lacks gains nothing, and nor does a larger one that ends as it began."""
    return stocks[key].last - stocks[key].first if key in stocks else 0.0
