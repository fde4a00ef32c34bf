"""Owners of several units."""

from typing import Annotated, Any

from pydantic import PlainValidator

from network.entry import Entry
from network.errors import CaseError
from network.schema import Count, NonNegativeSeries, about, tidy_name

_MOST_SEGMENTS = 400


def _names(value: Any) -> tuple[str, ...]:
    names = [value] if isinstance(value, str) else value
    if not isinstance(names, list | tuple) or not names or not all(isinstance(name, str) for name in names):
        raise ValueError('must be a list of units\' names, such as ["CHP1", "G2"]')
    return tuple(map(tidy_name, names))


class Firm(Entry):
    """An owner that schedules its units itself in the design `strategic`. Other designs ignore it."""

    table = "firm"

    units: Annotated[tuple[str, ...], PlainValidator(_names), about("The names of its units.")]
    price_slope: Annotated[
        NonNegativeSeries,
        about("How far it expects the power price to fall for each MW that it sells.", "money/MW²h", series=True),
    ] = 0.0
    segments: Annotated[Count, about("Number of chords that stand for that fall; at most 400.")] = 40

    def _check(self) -> None:
        if self.segments > _MOST_SEGMENTS:
            raise CaseError(f"is past the limit of {_MOST_SEGMENTS}", field="segments")
