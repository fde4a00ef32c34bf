"""A folder of results: saving one, and loading it back."""

import json
import os
from pathlib import Path
from typing import Any

import pandas as pd

from network import CaseError
from network.entry import CARRIERS
from scenarios.studies.comparison import Comparison
from scenarios.files.case_file import Source
from scenarios.files.text import read_text
from scenarios.output.report import report
from scenarios.output.result_json import comparison_from_data, comparison_to_data

RESULT = "result.json"
_TABLES = ("summary", "accounts", "dispatch", "markets", "trace")
_FILES = (RESULT, "report.html", *(f"{table}.csv" for table in _TABLES))
_MOST_BYTES = 1_000_000_000


def to_json(comparison: Comparison) -> str:
    return json.dumps(comparison_to_data(comparison), allow_nan=False)


def check_folder(folder: Source) -> Path:
    """Raise unless results can go into `folder` without replacing anything but an earlier result."""
    path = Path(os.path.expanduser(folder))
    existing = next(place for place in (path, *path.absolute().parents) if os.path.exists(place))
    if not existing.is_dir():
        raise CaseError("is a file; results need a folder", file=str(existing))
    if not os.access(existing, os.W_OK):
        raise CaseError("cannot be written to", file=str(existing))
    taken = [name for name in _FILES if os.path.lexists(path / name)]
    if taken and not _is_result(path / RESULT):
        cause = "is not part of an earlier result, and would be overwritten; choose another folder"
        raise CaseError(cause, file=str(path / taken[0]))
    return path


def save_result(result: Comparison, folder: Source) -> Path:
    """Write CSV tables, result.json and report.html into `folder`. Only an earlier result is ever replaced."""
    if not isinstance(result, Comparison):
        raise TypeError(f"expected the result of compare, not {type(result).__name__}")
    path = check_folder(folder)
    # The mark makes Excel read the tables as UTF-8.
    texts = [to_json(result) + "\n", report(result), *("\ufeff" + _csv(table) for table in _tables(result))]
    drafts = {name: path / f".{name}.{os.getpid()}" for name in _FILES}
    try:
        path.mkdir(parents=True, exist_ok=True)
        try:
            # All are written before any is replaced, so a full disk leaves an earlier result whole.
            for draft, text in zip(drafts.values(), texts, strict=True):
                draft.write_bytes(text.encode())
            for name, draft in drafts.items():
                draft.replace(path / name)
        finally:
            for draft in drafts.values():
                draft.unlink(missing_ok=True)
    except OSError as error:
        raise CaseError(f"cannot be written: {error.strerror}", file=str(error.filename2 or path)) from None
    return path


def load_result(source: Source) -> Comparison:
    """The result that `save_result` or `--out` wrote: give the folder or its result.json."""
    path = Path(os.path.expanduser(source))
    path = path / RESULT if path.is_dir() else path
    try:
        return comparison_from_data(_read(path))
    except CaseError as error:
        raise error.within(file=str(path)) from None
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise CaseError(f"is not a whole heatwatt result ({error!r})", file=str(path)) from None


def _read(path: Path) -> Any:
    return json.loads(read_text(path, _MOST_BYTES)[0])


def _is_result(path: Path) -> bool:
    try:
        return {"format", "study", "versions"} <= set(_read(path))
    except (ValueError, TypeError):
        return False


def _tables(result: Comparison) -> list[pd.DataFrame]:
    markets = {
        (design, carrier): pd.DataFrame(
            {
                name: tables[carrier].rename_axis(columns="place").stack()
                for name, tables in (("price", o.prices), ("shortage", o.shortage), ("surplus", o.surplus))
            }
        )
        for design, o in result.designs.items()
        for carrier in CARRIERS
    }
    traces = {design: outcome.trace.summary for design, outcome in result.designs.items()}
    # A table may be read on its own, so each says whether its rows are certified.
    parts = [result.accounts, result.dispatch, pd.concat(markets, names=["design", "carrier"])]
    certified = {design: outcome.certified for design, outcome in result.designs.items()}
    marked = [part.assign(certified=part.index.get_level_values("design").map(certified)) for part in parts]
    return [result.summary, *marked, pd.concat(traces, names=["design"])]


def _csv(table: pd.DataFrame) -> str:
    def as_text(cell: Any) -> Any:
        # A spreadsheet would run these as formulas.
        return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@")) else cell

    return table.reset_index().map(as_text).to_csv(index=False, lineterminator="\n")
