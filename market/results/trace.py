"""The rounds on the way to an equilibrium."""

from dataclasses import dataclass

import pandas as pd

from market.results.tables import Dispatch, Prices


@dataclass(frozen=True, eq=False)
class Round:
    """Where one round ended. Until `gap` (money) is 0 this is no equilibrium, and `cost` is no result."""

    step: str
    gap: float
    cost: float
    prices: Prices
    dispatch: Dispatch


@dataclass(frozen=True, eq=False)
class Trace:
    rounds: tuple[Round, ...] = ()
    cycle_length: int | None = None
    """The period of the cycle that best responses ended in."""

    @property
    def summary(self) -> pd.DataFrame:
        """Each round's kind of step, gap and total cost."""
        return pd.DataFrame(
            [(item.step, item.gap, item.cost) for item in self.rounds],
            columns=["step", "gap", "cost"],
            index=pd.RangeIndex(1, len(self.rounds) + 1, name="round"),
        )
