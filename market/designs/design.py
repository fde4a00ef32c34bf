"""A market design as a value, and the registry of all of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from market.equilibrium.gap import Search
from market.game.compiled import Builder
from market.game.game import Game
from market.game.options import Options
from network import CaseError
from network.errors import suggest


@dataclass(frozen=True)
class Design:
    """Studies, words and pictures ask a design what it is like, and never which one it is."""

    name: str
    """Its key in results."""
    label: str
    """Its name in sentences, tables and legends."""
    agents: Builder
    """Builds its agents' problems for a case and the names of its self-schedulers."""
    clear: Callable[[Game, Options], Search]
    """Finds schedules and prices. The certificate then judges them."""
    place: int = 100
    """Results list their designs by this, from the lowest."""
    uses_forecast: bool = True
    """Whether an agent acts on a forecast of the power price."""
    self_scheduled: bool = False
    """Whether the chosen units schedule themselves. Without any, studies leave it out."""
    hedges: bool = False
    """Whether it plans for wind errors. It then needs some, and may have no solution."""
    offer: Callable[[Game, Options, Any], Game] | None = None
    """A move from past prices that precedes the markets, so that only a roll can clear it."""

    @property
    def stands_alone(self) -> bool:
        """Whether a case is all that it needs: no wind errors, and no past days."""
        return not self.hedges and self.offer is None


DESIGNS: dict[str, Design] = {}


def register(design: Design) -> Design:
    DESIGNS[design.name] = design
    return design


def all_designs() -> list[Design]:
    return sorted(DESIGNS.values(), key=lambda design: design.place)


def designs_for(self_schedulers: Sequence[str], *, wind_errors: bool = False, offers: bool = False) -> list[Design]:
    """The designs that a study compares, given what it has."""
    return [
        design
        for design in all_designs()
        if (self_schedulers or not design.self_scheduled)
        and (wind_errors or not design.hedges)
        and (offers or design.offer is None)
    ]


def check_design(name: str) -> None:
    """Raise unless `name` is a design that stands alone."""
    known = [design.name for design in all_designs() if design.stands_alone]
    if name not in known:
        raise CaseError(f'"{name}" is unknown; {suggest(str(name), known)}', field="design")
