"""Cells that `where` misses by a slip of the pen or a ditto, which would change a case unseen."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import Any

from network.schema import tidy_name
from scenarios.files.tables.listing import Listing
from scenarios.files.tables.usage import Usage, by_file

_DITTOS = ('"', "''", '-"-', "\u3003", "\u201d", "ditto", "do.")
_SHORTEST_WORD = 5
"""Shorter words that differ by a letter are mostly different things, as CHP and HP are."""
_MOST_VALUES = 50
"""A longer list picks rows by name, and each name would be compared with every row."""


def misspelt_cells(usages: Sequence[Usage]) -> Iterator[str]:
    """A warning for each spelling that is nearly a value of `where`, and that no table names."""
    for group in by_file(usages):
        listing = group[0].listing
        taken = {place for usage in group for place in usage.taken}
        untaken = [place for place in range(len(listing.rows)) if place not in taken]
        values = [(usage, *value) for usage in group for value in _values(usage)]
        known = {(at, text.casefold()) for _, at, text, _ in values}
        for usage, at, text, excluded in values:
            cells: dict[str, list[int]] = {}
            # A row that an earlier condition drops is left out however this cell is spelt.
            for place in usage.taken if excluded else untaken:
                if place not in usage.others and usage.met[place] >= usage.filtering.index(at):
                    cells.setdefault(listing.rows[place].cells[at], []).append(place)
            for cell, places in cells.items():
                if (at, cell.casefold()) in known:
                    continue
                if is_slip(cell, text):
                    slip = f'"{cell}" is nearly "{text}" but not the same'
                elif places := _dittos(listing, at, places, text):
                    slip = f'does not repeat the "{text}" above it'
                else:
                    continue
                known.add((at, cell.casefold()))
                rows = "the row" if len(places) == 1 else f"the row and {len(places) - 1} more"
                outcome = f"the {usage.table} table takes {rows}" if excluded else f"no table takes {rows}"
                address = listing.address(places[0], listing.table.header[at])
                yield f"{address}: {slip}, so {outcome}"


def _dittos(listing: Listing, at: int, places: list[int], text: str) -> list[int]:
    """Those of `places`, whose cells are alike, that seem to mean the `text` above them."""
    cell = listing.rows[places[0]].cells[at]
    if cell and cell.casefold() not in _DITTOS:
        return []
    column = [row.cells[at].casefold() for row in listing.rows]
    filled = list(filter(None, column))
    # Merged cells are saved as text with their value in the first row alone.
    if not cell and len(set(filled)) < len(filled):
        return []
    meant, ditto = column[:1], cell.casefold()
    for own in column[1:]:
        meant.append(meant[-1] if own == ditto else own)
    return [place for place in places if meant[place] == text.casefold()]


def _values(usage: Usage) -> Iterator[tuple[int, str, bool]]:
    """The texts in `where`, each with its column and whether it stands under `not`."""
    for at, condition in zip(usage.filtering, (usage.listing.keys.where or {}).values(), strict=True):
        excluded = isinstance(condition, dict)
        stated: Any = condition.get("not", []) if excluded else condition
        values = stated if isinstance(stated, list) else [stated]
        if len(values) > _MOST_VALUES:
            continue
        for value in values:
            if isinstance(value, str):
                yield at, tidy_name(value), excluded


def is_slip(cell: str, text: str) -> bool:
    """Whether they differ only in punctuation or accents, or by one letter that is added, dropped or swapped."""
    ours, theirs = _words(cell), _words(text)
    if "".join(ours) == "".join(theirs):
        return bool(ours) and list(filter(str.isdigit, ours)) == list(filter(str.isdigit, theirs))
    if len(ours) != len(theirs):
        return False
    differing = [sorted(pair, key=len) for pair in zip(ours, theirs, strict=True) if pair[0] != pair[1]]
    if len(differing) != 1:
        return False
    short, long = differing[0]
    if len(long) < _SHORTEST_WORD or not long.isalpha():
        return False
    dropped = (long[:at] + long[at + 1 :] for at in range(len(long)))
    swapped = (long[:at] + long[at + 1] + long[at] + long[at + 2 :] for at in range(len(long) - 1))
    return short in dropped or short in swapped


def _words(text: str) -> list[str]:
    plain = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return re.findall(r"\d+|[^\W\d_]+", plain.casefold())
