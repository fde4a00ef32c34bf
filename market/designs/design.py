"""A market design as a value, and the registry of those that heatwatt ships."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

from agents.market import Rules
from market.designs.solving import find_equilibrium
from market.equilibrium.gap import Search
from market.game.game import Game
from market.game.options import Options
from network import Case, CaseError
from network.errors import suggest

_NAME = re.compile(r"[^\W\d_][\w -]{0,39}")


@dataclass(frozen=True)
class Design:
    """A market design: its name, and a function that adds its agents to a `Market`.

    In results the name has `_` for each `-` and space.
    """

    name: str
    agents: Rules

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not _NAME.fullmatch(self.name.strip()):
            cause = "must begin with a letter, and have at most 40 letters, digits, spaces, - and _"
            raise CaseError(f"{cause}; it is {self.name!r}", entry="design", field="name")
        object.__setattr__(self, "name", key_of(self.name))
        if not callable(self.agents):
            cause = f"must be a function of a Market, not a {type(self.agents).__name__}"
            raise CaseError(cause, entry=f'design "{self.name}"', field="agents")


@dataclass(frozen=True)
class StudiedDesign(Design):
    """Studies, words and pictures ask a design what it is like, and never which one it is.

    The defaults hold for a design of which nothing more is known, such as a user's.
    """

    _: KW_ONLY
    label: str
    """Its name in sentences, tables and legends."""
    place: int = 100
    """Results list their designs by this, from the lowest."""
    standard: bool = False
    """Whether studies clear it unasked, where it applies."""
    uses_forecast: bool = True
    """Whether an agent may act on a forecast of the power price."""
    self_scheduled: bool = True
    """Whether it is told which units schedule themselves. Without any, studies do not clear it unasked."""
    hedges: bool = False
    """Whether it plans for wind errors. It then needs some, and may have no solution."""
    clear: Callable[[Game, Options], Search] = find_equilibrium
    """Finds schedules and prices. The certificate then judges them."""
    offer: Callable[[Game, Options, Any], Game] | None = None
    """A move from past prices that precedes the markets, so that only a roll can clear it."""
    price_taking: Callable[[Case], Case] | None = None
    """The case in which its agents have no market power. Studies then say who pays for that power."""
    sample: "Sample | None" = None
    """Of a user's design, so that neither a saved clearing nor a worker can stand for another version of it."""

    @property
    def identity(self) -> str:
        return self.name + (self.sample.code + self.sample.game if self.sample else "")

    @property
    def stands_alone(self) -> bool:
        """Whether a case is all that it needs: no wind errors, and no past days."""
        return not self.hedges and self.offer is None


class Sample(NamedTuple):
    """Hashes of a design's code and, since code may take figures from anywhere, of the game that it makes of a case."""

    case: Case
    units: tuple[str, ...]
    code: str
    game: str


DESIGNS: dict[str, StudiedDesign] = {}
Choice = str | Design


def key_of(name: str) -> str:
    return re.sub("[- ]", "_", name.strip())


def register(design: Design, **traits: Any) -> StudiedDesign:
    DESIGNS[design.name] = StudiedDesign(design.name, design.agents, **{"label": design.name, **traits})
    return DESIGNS[design.name]


def all_designs() -> list[StudiedDesign]:
    return sorted(DESIGNS.values(), key=lambda design: design.place)


def traits_of(name: str) -> StudiedDesign:
    """What the design in a result is like. A user's design need not be at hand."""
    return DESIGNS.get(name) or StudiedDesign("unknown", lambda _: None, label=name.replace("_", " "))


def studied(design: Choice) -> StudiedDesign:
    """A shipped design by its name, or a user's own."""
    if isinstance(design, StudiedDesign):
        return design
    if isinstance(design, Design):
        if design.name.casefold() in DESIGNS:
            raise CaseError(f'"{design.name}" is the name of a built-in design; choose another', field="design")
        return StudiedDesign(design.name, design.agents, label=traits_of(design.name).label)
    if not isinstance(design, str):
        hint = "; make one with Design(name, function)" if callable(design) else ""
        raise CaseError(f"must be a name or a Design, not a {type(design).__name__}{hint}", field="design")
    if key_of(design) not in DESIGNS:
        raise _unknown(design)
    return DESIGNS[key_of(design)]


def standing_alone(design: Choice) -> StudiedDesign:
    """As `studied`, but it must need nothing besides a case."""
    if not (found := studied(design)).stands_alone:
        raise _unknown(found.name)
    return found


def _unknown(name: str) -> CaseError:
    known = [design.name for design in all_designs() if design.stands_alone]
    return CaseError(f'"{name}" is unknown; {suggest(name, known)}', field="design")


def added_designs(designs: Choice | Iterable[Choice] | None) -> list[StudiedDesign]:
    """Those that a study is asked to clear besides the standard ones, each once."""
    if designs is None:
        return []
    several = designs if isinstance(designs, Iterable) and not isinstance(designs, str) else [designs]
    found: dict[str, StudiedDesign] = {}
    for design in map(standing_alone, several):
        if found.setdefault(design.name, design).agents is not design.agents:
            raise CaseError(f'two designs are called "{design.name}"', field="designs")
    return [design for design in found.values() if not design.standard]


def designs_for(
    self_schedulers: Sequence[str],
    added: Sequence[StudiedDesign] = (),
    *,
    wind_errors: bool = False,
    offers: bool = False,
) -> list[StudiedDesign]:
    """The designs that a study compares, given what it has."""
    standard = [
        design
        for design in all_designs()
        if design.standard
        and (self_schedulers or not design.self_scheduled)
        and (wind_errors or not design.hedges)
        and (offers or design.offer is None)
    ]
    return [*standard, *added]
