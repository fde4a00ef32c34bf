"""Who holds the reserves of an outcome, and at what price."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from market.game.game import Game, Point
from market.programs.program import Vector
from market.results.tables import columns_to_data
from network import Case
from network.reserves import DIRECTIONS

_BY_DIRECTION = ("price", "requirement", "shortage")


@dataclass(frozen=True, eq=False)
class HeldReserves:
    """Tables with a row for each period. `up` and `down` have a column for each unit, the others for each direction."""

    up: pd.DataFrame
    """MW."""
    down: pd.DataFrame
    price: pd.DataFrame
    """Money for holding a MW for an hour."""
    requirement: pd.DataFrame
    """MW."""
    shortage: pd.DataFrame
    """MW of the requirement that nobody holds."""
    shortage_price: float

    def __getitem__(self, way: str) -> pd.DataFrame:
        return {"up": self.up, "down": self.down}[way]

    def penalty(self, hours: float) -> float:
        return hours * self.shortage_price * float(self.shortage.to_numpy().sum())

    def revenue(self, hours: float) -> "pd.Series[float]":
        """Money by unit."""
        return hours * (self.price["up"] @ self.up + self.price["down"] @ self.down)

    def payment(self, hours: float) -> float:
        """Price times requirement, in money, as consumers pay for energy."""
        return hours * float((self.price * self.requirement).to_numpy().sum())

    def to_data(self) -> dict[str, Any]:
        series = {f"{key}_{way}": getattr(self, key)[way].tolist() for key in _BY_DIRECTION for way in DIRECTIONS}
        held = {str(way): columns_to_data(self[way]) for way in DIRECTIONS}
        return {**series, **held, "shortage_price": self.shortage_price}

    @classmethod
    def from_data(cls, data: dict[str, Any], periods: "pd.Index") -> "HeldReserves":
        tables = {key: {way: data[f"{key}_{way}"] for way in DIRECTIONS} for key in _BY_DIRECTION}
        tables |= {way: data[way] for way in DIRECTIONS}
        frames = {key: pd.DataFrame(columns, periods, dtype=float) for key, columns in tables.items()}
        return cls(**frames, shortage_price=data["shortage_price"])


def held_reserves(game: Game, point: Point, periods: "pd.Index") -> HeldReserves | None:
    """In the game's first `periods`."""
    if (needs := game.case.reserve_needs) is None:
        return None
    x, kept, data = point.x, len(periods), dict[str, Any](shortage_price=needs.shortage_price)
    holders = [name for name in game.delivered if name in game.reserves]
    for way, balance in game.reserve_balances.items():
        data[way] = {name: x[game.reserves[name][f"reserve_{way}"][:kept]] for name in holders}
        data[f"price_{way}"], data[f"requirement_{way}"] = point.duals[balance.rows[:kept]] + 0.0, needs[way][:kept]
        data[f"shortage_{way}"] = x[balance.shortage[:kept]]
    return HeldReserves.from_data(data, periods)


def reserve_excess(case: Case, own: HeldReserves | None, benchmark: HeldReserves) -> tuple[Vector, Vector]:
    """What reserves add to a design's excess cost, at the benchmark's prices: by period and unit, and for shortage.

    A design that has another requirement has no reserves to compare, and only its penalty counts.
    """
    names, lacking = [unit.name for unit in case.units], -benchmark.shortage
    if own is not None:
        lacking = lacking + own.shortage
    units, shortage = np.zeros((len(lacking), len(names))), benchmark.shortage_price * lacking.to_numpy().sum(axis=1)
    if own is not None and own.requirement.equals(benchmark.requirement):
        for way in DIRECTIONS:
            price = benchmark.price[way].to_numpy()
            units += price[:, None] * (benchmark[way] - own[way]).reindex(columns=names, fill_value=0.0).to_numpy()
            shortage -= price * lacking[way].to_numpy()
    return case.step_hours * units, case.step_hours * shortage
