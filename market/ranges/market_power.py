"""Firms' mark-ups, and who pays them: an outcome beside that of the same design with price takers."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from market.designs.clearing import Cleared
from market.results.outcome import Outcome


@dataclass(frozen=True)
class MarketPower:
    """The mark-up is how far a firm's own sales keep the price above the cost that it acts on, in money per MWh."""

    mean_markup: dict[str, float]
    """By firm, over the periods."""
    highest_markup: dict[str, float]
    """In size: that of a buyer is negative."""
    markup_error: float
    """The most by which the chords can move a mark-up."""
    against_price_taking: dict[str, float] | None = None
    """Money. What `consumers` pay more is what `firms`, `other_units` and `networks` gain, and what `cost` rises by.

    `networks` also has what shortage and surplus are worth at the prices, beyond their cost.
    """
    firm_gains: dict[str, float] | None = None

    def to_data(self) -> dict[str, Any]:
        return asdict(self)


def market_power(cleared: Cleared, price_taking: Outcome | None = None) -> MarketPower:
    """Of a certified outcome. Who pays is left out unless `price_taking` is certified too."""
    game, outcome = cleared.game, cleared.outcome
    markup, error = outcome.reported["markup"], float(outcome.reported["markup_error"].to_numpy().max())
    sizes = _by_firm(markup.mean()), _largest(markup), error
    if price_taking is None or not price_taking.certified:
        return MarketPower(*sizes)
    gains, by_firm = outcome.profit - price_taking.profit, {}
    for firm in map(str, markup):
        owned = [name for name, at in game.decides.items() if np.isin(at, game.agents[firm].columns).any()]
        by_firm[firm] = float(gains[owned].sum())
    paid, cost = float(outcome.payment.sum() - price_taking.payment.sum()), outcome.cost - price_taking.cost
    firms, units = sum(by_firm.values()), float(gains.sum())
    shares = {"consumers": paid, "firms": firms, "other_units": units - firms, "networks": paid - units - cost}
    return MarketPower(*sizes, shares | {"cost": cost}, by_firm)


def combined(parts: Sequence[MarketPower], weights: Sequence[float], *, summed: bool) -> MarketPower:
    """Of several clearings. Money is `summed`, as over days, or else averaged, as over samples."""

    def money(tables: Sequence[dict[str, float] | None]) -> dict[str, float] | None:
        if any(table is None for table in tables):
            return None
        table = pd.DataFrame(tables)
        return _by_firm(table.sum() if summed else table.mean())

    means = pd.DataFrame([part.mean_markup for part in parts]).mul(list(weights), axis=0).sum() / sum(weights)
    return MarketPower(
        _by_firm(means),
        _largest(pd.DataFrame([part.highest_markup for part in parts])),
        max(part.markup_error for part in parts),
        money([part.against_price_taking for part in parts]),
        money([part.firm_gains for part in parts]),
    )


def _largest(markups: pd.DataFrame) -> dict[str, float]:
    """In size, since a buyer's are negative."""
    return {str(firm): float(max(markups[firm], key=abs)) + 0.0 for firm in markups}


def _by_firm(figures: "pd.Series[float]") -> dict[str, float]:
    return {str(name): float(value) + 0.0 for name, value in figures.items()}
