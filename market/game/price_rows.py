"""Where the prices in a model's objectives stand among a game's rows."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from agents.model import MarketModel
from market.game.additions import Tariff
from market.game.game import Balance
from market.programs.compiler import Columns
from market.programs.program import Matrix, joined


class PriceRows:
    """A row for each price: that of its balance, or for a stated one a further row after the game's."""

    def __init__(self, model: MarketModel, priced: list[tuple[Any, Balance]], rows: int) -> None:
        self.prices = [price for prices, _ in priced for price in prices.values()]
        at = joined(balance.rows for _, balance in priced).tolist()
        self._rows, self.size, self._stated = rows, rows, {}
        for key, by_place in model.stated.items():
            levels = [price for prices in by_place.values() for price in prices.values()]
            self._stated[key] = slice(self.size, self.size + len(levels))
            self.prices += levels
            at += range(self.size, self.size + len(levels))
            self.size += len(levels)
        self.of = dict(zip(map(id, self.prices), at, strict=True))

    def split(self, matrix: Matrix) -> tuple[Matrix, dict[str, Matrix]]:
        """Its rows for real prices, and those for each stated one."""
        return matrix[: self._rows], {key: matrix[span] for key, span in self._stated.items()}

    def tariff(self, by_period: Sequence[Any]) -> Tariff:
        weights, constant = Columns(self.prices).linear(by_period)
        places = np.array(list(self.of.values()))[weights.indices]
        real, stated = self.split(
            sparse.csr_array((weights.data, places, weights.indptr), (len(constant), self.size)).T.tocsr()
        )
        return Tariff(constant, real.T, {key: matrix.T for key, matrix in stated.items()})
