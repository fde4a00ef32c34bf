"""The shortage price of a case that comes from a model without shortage."""

from collections.abc import Sequence
from typing import Any

from network import Line
from network.limits import MAX_MAGNITUDE
from network.settings import Settings


def shortage_price(highest_cost: float, lines: Sequence[Line]) -> dict[str, Any]:
    """The key, unless its default will do. A shortage must not undercut a dear source, or feed a buyer."""
    if any(line.limit is not None for line in lines):
        # Behind a full line of a meshed grid, a price can be many times any marginal cost.
        highest_cost *= 10
    if 2 * highest_cost <= Settings().shortage_price:
        return {}
    return {"shortage_price": round(min(10 * highest_cost, MAX_MAGNITUDE))}
