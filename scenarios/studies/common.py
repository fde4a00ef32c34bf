"""How every study begins and ends."""

import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Protocol, TypeVar

from network import Case, CaseError, MarketWarning
from scenarios.files.case_file import Source
from scenarios.inspection import file_label


class Result(Protocol):
    @property
    def certified(self) -> bool: ...

    @property
    def warnings(self) -> list[str]: ...


Finished = TypeVar("Finished", bound=Result)


def chosen_units(case: Case, names: Iterable[str] | None, source: Case | Source) -> tuple[str, ...]:
    try:
        return case.self_schedulers(names)
    except CaseError as error:
        raise error.within(field="self_schedule", file=file_label(source)) from None


def results_folder(out: Source | None, kind: type) -> Path | None:
    """The folder, checked before any work is spent."""
    from scenarios.output.folder import check_folder

    return None if out is None else check_folder(out, kind)


def concluded(result: Finished, folder: Path | None = None) -> Finished:
    """Save the result if that is asked for, and raise its warnings at the line that started the study."""
    if folder is not None:
        from scenarios.output.folder import save_result

        save_result(result, folder)
    for message in result.warnings:
        warnings.warn(message, MarketWarning, stacklevel=3)
    return result
