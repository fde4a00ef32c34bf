"""Saving and loading the result of any study."""

from pathlib import Path
from typing import Any

from scenarios.files.cases.case_file import Source
from scenarios.report.folder import Studies, check_folder, read_result, write_result
from scenarios.report.study import study_in
from scenarios.studies import SAVED


def save_result(result: Any, folder: Source) -> Path:
    """Write a study's CSV tables, result.json and report.html into `folder`. Only an earlier result is replaced."""
    if not is_result(result):
        raise TypeError(f"expected the result of a study such as compare, not {type(result).__name__}")
    return write_result(result, folder, _studies())


def is_result(value: Any) -> bool:
    return any(type(value) is study.result for study in _studies().values())


def load_result(source: Source) -> Any:
    """The result of any study that `save_result` or `--out` wrote: give the folder or its result.json."""
    return read_result(source, _studies())


def results_folder(out: Source | None, study: str) -> Path | None:
    """The folder for the result of a study, checked before any work is spent."""
    if out is None:
        return None
    studies = _studies()
    return check_folder(out, studies[study], studies)


def _studies() -> Studies:
    return {name: study_in(f"{__package__}.{name}") for name in SAVED}
