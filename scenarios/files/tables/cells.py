"""A column's cells as the values of one key."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, Literal, get_args

from network import CaseError
from network.errors import suggest
from network.schema import Record, Share, tidy_name
from scenarios.files.series.numerals import is_number
from scenarios.files.series.workbook import Percentage
from scenarios.files.tables.keys import ColumnKeys
from scenarios.files.tables.listing import Listing, Numbers
from scenarios.files.tables.words import about_failure, has_no_value, is_empty, read_flag, without_unit

_RATIOS = ("", "MWh/MWh", "1/h", "p.u.")
_UNLIMITED = ("inf", "infinity", "\u221e", "unlimited", "no limit")


@dataclass(frozen=True)
class Wanted:
    """What a key takes."""

    form: Literal["text", "number", "flag", "flag or number", "list", "names"]
    unit: str = ""
    may_be_unlimited: bool = False
    factor_of: str | None = None
    """For the scale of a series, the unit of that series."""


TEXT, NUMBER = Wanted("text"), Wanted("number")


@cache
def wanted_by(kind: type[Record], key: str) -> Wanted:
    field, notes = kind.model_fields[key], kind.notes_on(key)
    parts = [*_parts(field.annotation), *field.metadata]
    if get_args(Share)[1] in parts:
        return Wanted("flag or number")
    if bool in parts:
        return Wanted("flag")
    if float in parts or int in parts:
        return Wanted("number", notes.get("unit", ""), notes.get("absent") == "no limit")
    if tuple[str, ...] in parts:
        return Wanted("names")
    if any(getattr(part, "__origin__", None) is tuple for part in parts):
        return Wanted("list", notes.get("unit", ""))
    return TEXT


def _parts(annotation: Any) -> Iterator[Any]:
    """A type's alternatives and their validators, but not what a list holds."""
    yield annotation
    if getattr(annotation, "__origin__", None) is not tuple:
        for part in get_args(annotation):
            yield from _parts(part)


class Cells:
    """Gives a row's value, or None if its cell is empty."""

    def __init__(self, listing: Listing, keys: ColumnKeys, wanted: Wanted) -> None:
        if keys.converts and wanted.form != "number":
            raise CaseError("is not a number, so it cannot be scaled or inverted")
        self.listing, self.keys, self.wanted = listing, keys, wanted
        self.at = listing.column(keys.column)
        self._meanings = {tidy_name(cell).casefold(): value for cell, value in (keys.values or {}).items()}

    def text(self, place: int) -> str:
        return self.listing.rows[place].cells[self.at]

    def read(self, place: int) -> Any:
        cell = self.text(place)
        try:
            if not (cause := about_failure(cell)):
                return self._value(place, cell) if self.keys.values is None else self._meaning(place, cell)
        except CaseError:
            raise
        except ValueError as error:
            cause = f'"{cell[:60]}" {error}'
        raise CaseError(f"{self.listing.address(place, self.keys.column)}: {cause}")

    def _value(self, place: int, cell: str) -> Any:
        form = self.wanted.form
        if form == "text":
            return None if is_empty(cell) else str(cell)
        if form == "names":
            return None if is_empty(cell) else _names(cell)
        if has_no_value(cell) or (self.wanted.may_be_unlimited and cell.casefold() in _UNLIMITED):
            return None
        if form == "list":
            return _listed(cell)
        if form != "number" and (flag := read_flag(cell)) is not None:
            return flag
        if form == "flag":
            raise ValueError("is neither yes nor no; write true or false, yes or no, or 1 or 0")
        return self._number(place, cell)

    def unscaled(self, place: int) -> float | None:
        """The number that the cell shows. Raises `ValueError` if it is none."""
        try:
            return self._numbers.read(place)
        except ValueError as error:
            cell = self.text(place)
            if without_unit(cell) == cell or cell.endswith(("%", self.wanted.unit or "%")):
                raise
            if self.keys.converts or self.wanted.unit in _RATIOS or "money" in self.wanted.unit:
                raise ValueError(f"{error}; leave its unit out") from None
            cure = f"write it in {self.wanted.unit}, or leave the unit out and set the column's scale"
            raise ValueError(f"{error}; {cure}") from None

    def _number(self, place: int, cell: str) -> float | None:
        number = self.unscaled(place)
        if isinstance(cell, Percentage) and self.wanted.unit not in _RATIOS:
            raise ValueError(f"is formatted as a percentage, but must be in {self.wanted.unit}")
        if is_percentage(cell) and self.keys.scale == 0.01:
            raise ValueError("is read as a share already; remove scale")
        if number is None or not (self.keys.converts or cell.endswith("%")):
            return number
        if cell.endswith("%"):
            number /= 100
        if self.keys.invert and number == 0:
            raise ValueError("cannot be inverted")
        # Rounded, so that 4,100 kW are the 4.1 MW that one would type.
        return float(f"{self.keys.scale / number if self.keys.invert else self.keys.scale * number:.15g}")

    @cached_property
    def _numbers(self) -> Numbers:
        # 40 % of an unknown capacity is not 0.4 MW.
        unit = self.wanted.unit
        if unit in _RATIOS:
            return Numbers(self.listing, self.at, ("%",))
        return Numbers(self.listing, self.at, () if self.keys.converts else (unit,))

    def _meaning(self, place: int, cell: str) -> Any:
        spelling = cell.casefold()
        if spelling not in self._meanings and is_number(cell) and (number := self._numbers.read(place)) is not None:
            spelling = f"{number:.15g}"
        if spelling in self._meanings:
            return self._meanings[spelling]
        if is_empty(cell):
            return None
        raise ValueError(f"is not among the column's values; {suggest(cell, self.keys.values or ())}")


def is_percentage(cell: str) -> bool:
    return isinstance(cell, Percentage) or bool(re.search(r"\d ?%$", cell))


def _names(cell: str) -> Any:
    """Names with commas of their own are separated by semicolons."""
    if cell.startswith("["):
        return _listed(cell)
    return [name.strip() for name in cell.split(";" if ";" in cell else ",") if name.strip()]


def _listed(cell: str) -> Any:
    try:
        return json.loads(cell)
    except (ValueError, RecursionError):
        raise ValueError("is not a list such as [[0, 10], [50, 35]]") from None
