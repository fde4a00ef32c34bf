"""The study that sets two results side by side."""

import os
from collections.abc import Iterator
from typing import Any

import numpy as np

from market.results.emissions import counts_co2
from network import CaseError
from scenarios.files.cases.case_data import Data
from scenarios.files.cases.changes.record import changes_in_words, without_record
from scenarios.report.figures import span
from scenarios.report.phrases import label_of
from scenarios.report.study import study_of
from scenarios.report.table_result import TableResult
from scenarios.studies.common import save_and_warn
from scenarios.studies.compare.result import Comparison
from scenarios.studies.diff import caveats, notes
from scenarios.studies.diff.caveats import Caveat, noise
from scenarios.studies.diff.inputs import changed_inputs, same_span
from scenarios.studies.diff.result import Diff, table_of
from scenarios.studies.diff.totals import GROUPS, Totals, totals_of
from scenarios.studies.roll.result import Roll
from scenarios.studies.saving import is_result, load_result
from scenarios.work.provenance import Provenance, digest

_NOT_MONEY = ("emissions", "uncounted_output", "curtailment", "unserved_power", "unserved_heat")


def diff(a: Any, b: Any) -> Diff:
    """What changes from result `a` to result `b`: the inputs, then cost, CO2, prices, and who gains and loses.

    Each is a result, or the folder or result.json of a saved one. Comparisons and rolls are compared by design.
    Two results of `dispatch`, `reserve`, `offer` or `secure` are compared by their single figures.
    """
    first, second = _loaded(a), _loaded(b)
    sides = {"a": _side(first, a), "b": _side(second, b)}
    _check_studies(first, second)
    before, after = totals_of(first, sides["a"]["study"]), totals_of(second, sides["b"]["study"])
    pairs = {design: (before[design], after[design]) for design in before if design in after}
    certified = {design: pair for design, pair in pairs.items() if pair[0].certified and pair[1].certified}
    currency = second.case.currency if first.case.currency == second.case.currency else None
    with_money, aligned = certified if currency else {}, same_span(first.case, second.case)

    found = list(caveats.of_inputs(first, second))
    found += [caveat for design, pair in pairs.items() for caveat in caveats.of_design(design, *pair, currency)]
    remarks = [*notes.on_inputs(first, second, certified), *notes.on_outcomes(first, second, certified, found)]
    for name, own in (("A", before), ("B", after)):
        if alone := [label_of(design) for design in own if design not in pairs]:
            remarks.append(f"Only {name} has {', '.join(alone)}.")
    inputs, hashes = changed_inputs(first, second), [side["input_hash"] for side in sides.values()]
    if inputs.empty and all(hashes) and hashes[0] != hashes[1] and first.case.name == second.case.name:
        remarks.append("The input hashes differ, so an option that results do not hold, such as a gap, may differ.")

    figures = [row for design, pair in pairs.items() for row in _figures(design, *pair, has_currency=bool(currency))]
    counted = [counts_co2(side.case) for side in (first, second)]
    if not all(counted) and not (first.case.fuels and second.case.fuels):
        # A case without fuels says nothing about CO2, which is not the same as emitting none.
        figures = [row for row in figures if row["figure"] not in ("emissions", "uncounted_output")]
        found = [caveat for caveat in found if caveat.kind not in ("co2_ties", "uncounted")]
        if any(counted):
            found.append(Caveat("fuels", f"{'B' if counted[0] else 'A'} has no fuels, so CO2 is not compared"))
    prices = [row for design, pair in with_money.items() for row in _prices(design, *pair, aligned=aligned)]
    gains = [row for design, pair in with_money.items() for row in _gains(design, *pair)]
    fuels = [row for design, pair in certified.items() for row in _fuel_use(design, *pair)]
    result = Diff(
        without_record(second.case),
        sides,
        inputs,
        table_of("figures", figures),
        table_of("prices", prices),
        table_of("gains", gains),
        table_of("fuel_use", fuels if first.case.fuels and second.case.fuels else []),
        found,
        remarks,
        Provenance(digest("diff", first.case, second.case, hashes)),
    )
    return save_and_warn(result)


def _loaded(source: Any) -> Any:
    if isinstance(source, str | os.PathLike):
        if os.fspath(source).lower().endswith(".toml"):
            cause = "is a case, not a result; run compare or roll on it with --out, and give that folder"
            raise CaseError(cause, file=os.fspath(source))
        return load_result(source)
    if not is_result(source):
        raise TypeError(f"expected a study's result or the folder of a saved one, not {type(source).__name__}")
    return source


def _side(result: Any, source: Any) -> Data:
    return {
        "source": result.case.name if source is result else os.fspath(source),
        "study": study_of(result).name,
        "case": result.case.name,
        "span": span(result.case),
        "currency": result.case.currency,
        "changes": changes_in_words(result.case),
        "input_hash": result.provenance.input_hash,
    }


def _check_studies(a: Any, b: Any) -> None:
    first, second = study_of(a).name, study_of(b).name
    for side, result, study in (("A", a, first), ("B", b, second)):
        if not isinstance(result, Comparison | Roll | TableResult):
            raise CaseError(f"{side} is from {study}, which has no single outcome; run compare or roll on both cases")
    if first != second and (isinstance(a, TableResult) or isinstance(b, TableResult)):
        raise CaseError(f"A is from {first} and B from {second}, whose figures mean different things; use one study")


def _numbers(a: float, b: float) -> Data:
    return {"a": a + 0.0, "b": b + 0.0, "change": 0.0 if abs(b - a) <= noise(a, b) / 100 else b - a}


def _figures(design: str, a: Totals, b: Totals, *, has_currency: bool) -> Iterator[Data]:
    certified = a.certified and b.certified
    for name in filter(b.figures.__contains__, a.figures):
        row = {"design": design, "figure": name, **_numbers(a.figures[name], b.figures[name]), "certified": certified}
        yield row if certified and (has_currency or name in _NOT_MONEY) else row | {"change": np.nan}


def _prices(design: str, a: Totals, b: Totals, *, aligned: bool) -> Iterator[Data]:
    for carrier in filter(b.prices.__contains__, a.prices):
        for place in filter(b.prices[carrier].__contains__, a.prices[carrier]):
            before, after = (side.prices[carrier][place].to_numpy() for side in (a, b))
            largest = max(after - before, key=abs) if aligned else np.nan
            numbers = _numbers(before.mean(), after.mean())
            yield {"design": design, "carrier": carrier, "place": place, **numbers, "largest_change": largest}


def _gains(design: str, a: Totals, b: Totals) -> Iterator[Data]:
    """A unit that one side lacks earns nothing there."""
    for party in sorted(a.positions | b.positions, key=lambda party: GROUPS.index(party[0])):
        numbers = _numbers(a.positions.get(party, 0.0), b.positions.get(party, 0.0))
        yield {"design": design, "group": party[0], "party": party[1], **numbers}


def _fuel_use(design: str, a: Totals, b: Totals) -> Iterator[Data]:
    for fuel in a.fuel_use | b.fuel_use:
        yield {"design": design, "fuel": fuel, **_numbers(a.fuel_use.get(fuel, 0.0), b.fuel_use.get(fuel, 0.0))}
