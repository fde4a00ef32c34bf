"""Rows whose label calls them a total or a mean, and whose figures agree."""

import re
from collections.abc import Collection, Sequence
from statistics import fmean

from scenarios.files.series.margins import is_summary, is_total
from scenarios.files.series.numerals import read_number
from scenarios.files.series.table import Row
from scenarios.files.tables.sums import adds_up
from scenarios.files.tables.words import is_empty, without_unit

# Series files know fewer words, since a new one would change how an old file is read.
_TOTAL = (
    r"i[ .]?alt|samle[td]e?|tilsammen|til sammen|sammenlagt|sammanlagt|tillsammans|insgesamt|zusammen|gesamt\w*"
    r"|(?:hoved|huvud|sub|del|mellem|mellom|slut|total|end|zwischen)-?(?:total|sum|summa|summe)"
    r"|totalt|totalen|totaal|totale|summe|summa|overall|altogether|(?:kaikki)?yhteensä|yht|(?:väli|kokonais)summa"
    r"|samtals|kokku|razem|ogółem|celkem"
)
_MEAN = (
    r"average|mean|(?:gennem|gjennom|genom)snitt?\w*|gns|middelv(?:ærdi|erdi)|medel(?:värde|tal)|mittelwert"
    r"|durchschnitt\w*|keskiarvo|gemiddelde?|moyenne"
)
_MEANS = re.compile(rf"\b(?:{_MEAN})\b", re.IGNORECASE)
_WORDS = re.compile(rf"\b(?:{_TOTAL}|{_MEAN})\b", re.IGNORECASE)
_LABEL = re.compile(rf"(?:{_TOTAL}|{_MEAN})[:.]*(?: ?[\[(].*)?", re.IGNORECASE)
Reading = tuple[float, list[float]]
"""A row's number in one column, and the numbers above it."""


def sounds_like_total(name: str) -> bool:
    """As "Nord i alt" and "Total capacity" do, but not the firm "Total Energies"."""
    words = re.sub(r"(?i)total energies", "", name).split()
    return is_total(name) or bool(_WORDS.search(name)) or any(map(is_total, words))


def is_total_row(row: Row, entries: list[Row], since_total: int, naming: Collection[int]) -> bool:
    """A firm may be called Total and a boiler Max, so the figures must agree with the label."""
    if not entries:
        return False
    labels = {next(filter(None, row.cells)), *(row.cells[at] for at in naming)}
    labelled = any(is_summary(label) or _LABEL.fullmatch(label) for label in labels)
    worded = any(_WORDS.search(label) or any(map(is_total, label.split())) for label in labels)
    if not (labelled or worded or all(is_empty(row.cells[at]) for at in naming)):
        return False
    if labelled and any(not cell and all(entry.cells[at] for entry in entries) for at, cell in enumerate(row.cells)):
        return True
    statistic = labelled and (not worded or any(map(_MEANS.search, labels)))
    for above in (entries, entries[since_total:]):
        if len(above) < (1 if labelled else 2):
            continue
        figures = [readings for at in range(len(row.cells)) if (readings := _readings(row, above, at))]
        if statistic and figures and all(any(_is_statistic(*read) for read in readings) for readings in figures):
            return True
        # Beside its sums, a total may give a mean price.
        fitting = all(any(_is_sum(*read) or _is_between(*read) for read in readings) for readings in figures)
        summing = any(_is_sum(*read) for readings in figures for read in readings)
        if summing and (worded if labelled else fitting):
            return True
    return False


def could_sum_up(row: Row, parts: Sequence[Row], columns: Collection[int]) -> bool:
    """Whether each of its figures in these columns is 0, the parts' sum, or a mean of theirs."""
    figures = filter(None, (_readings(row, parts, at) for at in columns))
    return all(any(read[0] == 0 or _is_sum(*read) or _is_between(*read) for read in readings) for readings in figures)


def _readings(row: Row, above: Sequence[Row], at: int) -> list[Reading]:
    """One for each decimal mark that fits."""
    readings = []
    for mark in ".,":
        if (value := read_number(without_unit(row.cells[at]), mark)) is None:
            continue
        numbers = [read_number(without_unit(other.cells[at]), mark) for other in above]
        if found := [number for number in numbers if number is not None]:
            readings.append((value, found))
    return readings


def _is_sum(value: float, numbers: list[float]) -> bool:
    return value != 0 and (abs(value - sum(numbers)) <= 2e-4 * abs(value) or adds_up(value, numbers))


def _is_between(value: float, numbers: list[float]) -> bool:
    return min(numbers) <= value <= max(numbers)


def _is_statistic(value: float, numbers: list[float]) -> bool:
    return any(abs(value - of(numbers)) <= 0.01 * abs(value) for of in (min, max, fmean))
