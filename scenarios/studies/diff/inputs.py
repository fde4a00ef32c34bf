"""What differs between the inputs of two results: their options, and their cases key by key."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from network import Case
from network.schema import Record
from network.settings import Settings
from network.uncertainty import Assumption
from scenarios.files.cases.case_data import Data
from scenarios.report.study import Result, study_of
from scenarios.studies.compare.result import Comparison

OPTIONS = "options"
_LISTED_UP_TO = 4


class _Row(NamedTuple):
    entry: str
    key: str
    a: str
    b: str
    note: str = ""


def options_of(result: Result) -> Data:
    """Those that the result holds. A comparison shows some only through its outcomes."""
    options: Data = {"study": study_of(result).name}
    if isinstance(result, Comparison):
        outcomes = list(result.designs.values())
        units = dict.fromkeys(name for outcome in outcomes for name in outcome.self_schedulers)
        options |= {"commitment": outcomes[0].commitment, "self_schedulers": list(units)}
        if methods := [outcome.method for outcome in outcomes if outcome.method]:
            options["method"] = methods[0]
        options |= {"quick": result.quick, "ranges": bool(result.ranges)}
    options |= getattr(result, "settings", {})
    options["seed"] = result.provenance.seed
    return options | {f"{package} version": number for package, number in result.provenance.versions.items()}


def changed_inputs(a: Result, b: Result) -> pd.DataFrame:
    """A row of text for each difference. Series come last, since another window changes them all."""
    first, second = options_of(a), options_of(b)
    rows = [
        _Row(OPTIONS, key, _in_words(first[key]), _in_words(second[key]))
        for key in first
        if key in second and _as_saved(first[key]) != _as_saved(second[key])
    ]
    for name, code in a.provenance.design_code.items():
        if (other := b.provenance.design_code.get(name, code)) != code:
            rows.append(_Row(f'design "{name}"', "code", code[:8], other[:8], "its code, or a value that it names"))
    rows += sorted(_of_cases(a.case, b.case), key=lambda row: bool(row.note))
    return pd.DataFrame(rows, columns=_Row._fields).set_index(["entry", "key"])


def same_span(a: Case, b: Case) -> bool:
    return (a.periods, a.step_hours, a.horizon.start) == (b.periods, b.step_hours, b.horizon.start)


def _of_cases(a: Case, b: Case) -> Iterator[_Row]:
    if a.horizon.start != b.horizon.start:
        yield _Row("case", "start", *(case.horizon.time(0).isoformat() if case.start else "not set" for case in (a, b)))
    top = [key for key in Settings.model_fields if key not in ("name", "start")]
    yield from _of_keys("case", a, b, top, same_span(a, b))
    first, second = ({entry.entry: entry for entry in case.entries} for case in (a, b))
    for label, entry in (first | second).items():
        before, after = first.get(label), second.get(label)
        if isinstance(entry, Assumption):
            # Without such a table, its defaults hold.
            before, after = before or type(entry)(), after or type(entry)()
        if before is None or after is None:
            yield _Row(label, "", *("absent" if side is None else "present" for side in (before, after)))
        else:
            keys = [key for key in type(before).model_fields if key in type(after).model_fields]
            yield from _of_keys(label, before, after, keys, same_span(a, b))


def _of_keys(label: str, a: Record, b: Record, keys: list[str], aligned: bool) -> Iterator[_Row]:
    for key in keys:
        first, second = getattr(a, key), getattr(b, key)
        is_series = key in type(a).series_fields()
        if is_series:
            first, second = _flattened(first), _flattened(second)
        if first == second:
            continue
        note = ""
        if is_series and None not in (first, second) and tuple in (type(first), type(second)):
            note = _periods_apart(first, second) if aligned else "over another span"
        elif _in_words(first) == _in_words(second):
            note = "with other values"
        yield _Row(label, key, _in_words(first), _in_words(second), note)


def _flattened(series: Any) -> Any:
    """A list of equal values says the same as one number."""
    if isinstance(series, tuple):
        return series[0] if len(set(series)) == 1 else tuple(series)
    return series


def _periods_apart(first: Any, second: Any) -> str:
    periods = len(first if isinstance(first, tuple) else second)
    both = (series if isinstance(series, tuple) else (series,) * periods for series in (first, second))
    apart = [abs(one - other) for one, other in zip(*both, strict=True) if one != other]
    return f"in {len(apart):,} of {periods:,} periods, by up to {max(apart):,.6g}"


def _as_saved(value: Any) -> Any:
    return list(value) if isinstance(value, tuple) else value


def _in_words(value: Any) -> str:
    if value is None:
        return "not set"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return f"{value:,.12g}"
    if isinstance(value, dict):
        return ", ".join(f"{key} {_in_words(item)}" for key, item in value.items()) or "none"
    if not isinstance(value, tuple | list):
        return str(value)
    if all(isinstance(item, str) for item in value):
        return ", ".join(value) or "none"
    if all(isinstance(item, int | float) for item in value) and len(value) > _LISTED_UP_TO:
        return f"mean {sum(value) / len(value):,.6g}"
    if len(value) > _LISTED_UP_TO:
        return f"{len(value):,} rows"
    return f"[{', '.join(map(_in_words, value))}]"
