"""What a design adds to a compiled game's results: prices of its own, and the figures and limits of its agents."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from market.programs.program import NONE, Indices, Matrix, Vector
from network.entry import Carrier


@dataclass(frozen=True)
class Tariff:
    """A price for each period: a constant, plus multiples of real prices and of those that the case states."""

    constant: Vector
    by_row: Matrix
    stated: Mapping[str, Matrix]

    def knowing(self, key: str, prices: Vector) -> "Tariff":
        return replace(self, constant=self.constant + self.stated[key] @ prices)

    def at(self, duals: Vector) -> Vector:
        return np.asarray(self.constant + self.by_row @ duals + 0.0)


@dataclass(frozen=True)
class Additions:
    tariffs: dict[tuple[Carrier, str], Tariff] = field(default_factory=dict)
    """By carrier and unit, what it is paid in place of the real price."""
    reports: dict[tuple[str, str], tuple[Matrix, Vector]] = field(default_factory=dict)
    """By name and agent, the coefficients and constants of a figure in each period."""
    constraints: dict[tuple[str, str], Indices] = field(default_factory=dict)
    """By name and agent, the rows of the agents' own constraints."""
    plans: tuple[Indices, Indices] = (NONE, NONE)
    """The columns that a later agent decides again, and the real one for each."""

    def knowing(self, key: str, prices: Vector) -> "Additions":
        return replace(self, tariffs={paid: tariff.knowing(key, prices) for paid, tariff in self.tariffs.items()})

    def as_delivered(self, x: Vector) -> Vector:
        """The schedule with each plan replaced by what became of it."""
        real = x.copy()
        real[self.plans[0]] = x[self.plans[1]]
        return real
