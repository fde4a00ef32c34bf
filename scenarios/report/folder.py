"""A folder of results: saving one, and loading it back."""

import json
import os
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from network import CaseError, MarketWarning
from scenarios.files.cases.case_file import Source
from scenarios.files.text import read_text
from scenarios.report.csv_tables import to_csv
from scenarios.report.page import report, stand_in
from scenarios.report.result_json import from_data, to_json
from scenarios.report.study import Result, Study, study_of
from scenarios.work.journal import JOURNAL

RESULT = "result.json"
REPORT = "report.html"
_MOST_BYTES = 1_000_000_000

Studies = Mapping[str, Study[Any]]
"""By name, all studies whose results a folder may hold."""


def check_folder(folder: Source, study: Study[Any], studies: Studies) -> Path:
    """Raise unless a result of `study` can go into `folder` without replacing anything but an earlier result."""
    path = Path(os.path.expanduser(folder))
    existing = next(place for place in (path, *path.absolute().parents) if os.path.exists(place))
    if not existing.is_dir():
        raise CaseError("is a file; results need a folder", file=str(existing))
    if not os.access(existing, os.W_OK):
        raise CaseError("cannot be written to", file=str(existing))
    ours = _earlier_files(path, studies)
    if folders := [name for name in ours if (path / name).is_dir()]:
        raise CaseError("is a folder, where a file of the result belongs", file=str(path / folders[0]))
    if taken := [name for name in _files(study) if name not in ours and os.path.lexists(path / name)]:
        cause = "is not part of an earlier result, and would be overwritten; choose another folder"
        raise CaseError(cause, file=str(path / taken[0]))
    return path


def write_result(result: Result, folder: Source, studies: Studies) -> Path:
    study = study_of(result)
    path = check_folder(folder, study, studies)
    drafts = {name: path / f".{name}.{os.getpid()}" for name in _files(study)}
    outdated = [name for name in _earlier_files(path, studies) if name not in drafts]
    try:
        path.mkdir(parents=True, exist_ok=True)
        try:
            # All are written before any is replaced, so a full disk leaves an earlier result whole.
            for draft, text in zip(drafts.values(), _texts(result), strict=True):
                draft.write_bytes(text.encode())
            _exchange(path, drafts, outdated)
        finally:
            for draft in drafts.values():
                draft.unlink(missing_ok=True)
    except OSError as error:
        raise CaseError(f"cannot be written: {error.strerror}", file=str(path)) from None
    for fault in _add_report(result, path):
        warnings.warn(f"{path / REPORT}: {fault}. The results are saved.", MarketWarning, stacklevel=3)
    return path


def read_result(source: Source, studies: Studies) -> Any:
    path = Path(os.path.expanduser(source))
    if (path / JOURNAL).is_file() and not (path / RESULT).exists():
        raise CaseError("holds a study that has not finished; run the same command again", file=str(path))
    path = path / RESULT if path.is_dir() else path
    try:
        return from_data(_read(path), studies)
    except CaseError as error:
        raise error.within(file=str(path)) from None
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise CaseError(f"is not a whole heatwatt result ({error!r})", file=str(path)) from None


def _exchange(folder: Path, drafts: dict[str, Path], outdated: list[str]) -> None:
    """Put all drafts in place of the earlier files, or none. A spreadsheet may hold one of those locked."""
    moves = [
        (folder / name, folder / f".{name}.earlier") for name in (*drafts, *outdated) if os.path.lexists(folder / name)
    ]
    earlier = [aside for _, aside in moves]
    # result.json goes first and comes last, so that a folder which has one is whole.
    moves += [(draft, folder / name) for name, draft in reversed(drafts.items())]
    done: list[tuple[Path, Path]] = []
    try:
        for source, target in moves:
            source.replace(target)
            done.append((source, target))
    except BaseException as error:
        for back, moved in reversed(done):
            moved.replace(back)
        if not isinstance(error, OSError):
            raise
        cause = f"cannot be replaced: {error.strerror}; is it open in another program? The earlier result is unchanged"
        raise CaseError(cause, file=str(source if target in earlier else target)) from None
    for aside in earlier:
        aside.unlink()


def _files(study: Study[Any]) -> list[str]:
    return [RESULT, REPORT, *(f"{table}.csv" for table in study.tables)]


def _texts(result: Result) -> Iterator[str]:
    yield to_json(result) + "\n"
    yield stand_in(result)
    yield from (to_csv(table(result)) for table in study_of(result).tables.values())


def _add_report(result: Result, folder: Path) -> list[str]:
    """Returns what went wrong. It comes last, so that not even a crash while drawing can lose a result."""
    draft = folder / f".{REPORT}.{os.getpid()}"
    try:
        page, faults = report(result)
        draft.write_bytes(page.encode())
        draft.replace(folder / REPORT)
    except Exception as error:
        return [f"The report could not be made ({type(error).__name__}: {error})"]
    finally:
        draft.unlink(missing_ok=True)
    return faults


def _read(path: Path) -> Any:
    return json.loads(read_text(path, _MOST_BYTES)[0])


def _earlier_files(folder: Path, studies: Studies) -> list[str]:
    try:
        data = _read(folder / RESULT)
        return _files(studies[data["study"]]) if {"format", "versions"} <= set(data) else []
    except (ValueError, TypeError, KeyError):
        return []
