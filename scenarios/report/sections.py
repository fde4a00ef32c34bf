"""The sections that a report is made of."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

import pandas as pd

Drawing = Callable[[], Any]


@dataclass(frozen=True)
class Section:
    """A table of the study's `Description` that has the same title follows the pictures."""

    title: str
    pictures: Sequence[Drawing] = ()
    text: str = ""
    """How to read it."""
    details: dict[str, pd.DataFrame] = field(default_factory=dict)
    """Tables of numbers by their titles, shown folded."""


def drawing(module: str, plot: str, *arguments: Any) -> Drawing:
    """A call of the function `plot` in `module`. Even its import waits, as matplotlib may be what fails."""
    return lambda: getattr(import_module(module), plot)(*arguments)


def kit_picture(name: str, *arguments: Any) -> Drawing:
    """The `drawing` of one of the pictures that studies share."""
    return drawing(f"{__package__}.pictures.{name}", f"plot_{name}", *arguments)


def schedule_sections(
    result: object, dispatch: dict[str, pd.DataFrame], prices: dict[str, pd.DataFrame]
) -> Iterator[Section]:
    yield Section("Dispatch", [kit_picture("dispatch", result)], details=dispatch)
    yield Section("Prices", [kit_picture("prices", result)], details=prices)
    yield Section("Who earns what", [kit_picture("profits", result)], "Profit is revenue at both prices, less cost.")


EXCESS = "Who causes the excess"


def excess_section(result: object) -> Section:
    text = (
        "Each schedule is valued at the integrated prices. A unit's part is what it then earns less than under "
        "integration. It shows where the schedules differ, not whose rule is at fault."
    )
    return Section(EXCESS, [kit_picture("excess", result)], text)
