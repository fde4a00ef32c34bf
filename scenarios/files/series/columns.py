"""A table under its header, held by column so that a series touches only the columns that it needs."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property, wraps
from itertools import chain, compress, islice
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

import numpy as np

from network import CaseError
from network.errors import suggest
from network.schema import tidy_name
from scenarios.files.series.patterns import Integers, Mask
from scenarios.files.series.table import Row, same
from scenarios.files.series.workbook import EPOCH

JOINT = " / "
_TOP_ROWS = 200
_UNTIDY = ["  ", *(letter for letter in map(chr, range(32)) if letter.isspace())]
Column = Callable[[], Iterator[str]]
"""Gives a column's cells from the top, anew at each call."""
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def pack(cells: Sequence[str]) -> str:
    """Tidied cells as one text, which takes a tenth of their memory. No text file holds the sign between them."""
    text = "\0".join(cells)
    if not text.isascii() or any(space in text for space in _UNTIDY):
        text = tidy_name(text)
    return text.strip(" ").replace(" \0", "\0").replace("\0 ", "\0")


def unpack(packed: str) -> list[str]:
    return packed.split("\0")


def packed_column(parts: Sequence[str]) -> Column:
    return lambda: chain.from_iterable(map(unpack, parts))


def listed_column(cells: Sequence[str]) -> Column:
    return lambda: iter(cells)


@dataclass(frozen=True, eq=False)
class Table:
    header: list[str]
    """The header row that names the column of values."""
    labels: list[list[str]]
    """Each column's cells in all header rows, from the top."""
    titles: list[Row]
    """The rows above `header`."""
    lines: Integers
    """Each row's line in the file."""
    columns: list[Column]
    separator: str
    header_line: int
    sheet: str | None = None
    epoch: datetime = EPOCH
    derived: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)
    """What `once_per_table` has worked out."""

    def name(self, at: int) -> str:
        return JOINT.join(self.labels[at])

    def places(self, name: str) -> list[int]:
        """Where the columns called `name` stand. Spacing never matters, and case only to tell two apart."""
        tidy = tidy_name(name)
        places = [at for at, cell in enumerate(self.header) if cell == tidy]
        places = places or [at for at, cell in enumerate(self.header) if same(cell, name)]
        return places or [at for at, labels in enumerate(self.labels) if _among(name.split(JOINT), labels)]

    def column(self, name: str) -> int:
        """Where the one column called `name` stands."""
        places = self.places(name)
        if not places:
            known = map(self.name, range(len(self.header))) if JOINT in name else self.header
            raise CaseError(f'has no column "{name}"; {suggest(name, filter(None, known))}')
        if len(places) > 1:
            raise self.several(name, places)
        return places[0]

    def several(self, name: str, places: Sequence[int]) -> CaseError:
        names = list(dict.fromkeys(f'"{self.name(at)}"' for at in places))
        cure = f"write {' or '.join(names[:6])}" if len(names) > 1 else "rename one"
        return CaseError(f'has {len(places)} columns called "{name}"; {cure}')

    def cells(self, at: int) -> list[str]:
        return list(self.columns[at]())

    def cell(self, place: int, at: int) -> str:
        """One cell. The column is read up to it, so this is for messages and not for loops."""
        return next(islice(self.columns[at](), place, None))

    def row(self, place: int) -> Row:
        return Row(int(self.lines[place]), [self.cell(place, at) for at in range(len(self.columns))])

    def rows(self) -> Iterator[Row]:
        for line, *cells in zip(self.lines, *(column() for column in self.columns), strict=True):
            yield Row(int(line), cells)

    @cached_property
    def top(self) -> list[Row]:
        """The first rows, which show what each column holds."""
        return list(islice(self.rows(), _TOP_ROWS))

    def keeping(self, kept: Mask) -> "Table":
        """The table with only some of its rows."""
        if kept.all():
            return self
        flags = kept.tobytes()

        def shortened(column: Column) -> Column:
            return lambda: compress(column(), flags)

        return replace(self, lines=self.lines[kept], columns=[shortened(column) for column in self.columns])

    def with_cells(self, at: int, cells: Sequence[str]) -> "Table":
        """The table with other text in one column."""
        return replace(self, columns=[*self.columns[:at], listed_column(cells), *self.columns[at + 1 :]])

    def with_rows(self, rows: Sequence[Row]) -> "Table":
        """The table with other rows, each as wide as the header."""
        columns = [listed_column([row.cells[at] for row in rows]) for at in range(len(self.header))]
        return replace(self, lines=np.array([row.line for row in rows], np.int64), columns=columns)


def once_per_table(
    work: Callable[Concatenate[Table, Arguments], Result],
) -> Callable[Concatenate[Table, Arguments], Result]:
    """Keeps a function's results with the table, since a file's series share most of the work. Never change one."""

    @wraps(work)
    def remembered(table: Table, /, *arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        key = (work, arguments, *options.items())
        if key not in table.derived:
            table.derived[key] = work(table, *arguments, **options)
        return cast(Result, table.derived[key])

    return remembered


@once_per_table
def part(table: Table, first: int, end: int) -> Table:
    """The rows from place `first` up to `end`."""
    kept = np.zeros(len(table.lines), dtype=bool)
    kept[first:end] = True
    return table.keeping(kept)


def _among(parts: Sequence[str], labels: Sequence[str]) -> bool:
    rest = iter(labels)
    return all(any(same(label, wanted) for label in rest) for wanted in parts)
