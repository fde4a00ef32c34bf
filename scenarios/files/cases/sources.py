"""A case that is given either loaded, or as a name or path."""

import os

from network import Case, CaseError
from scenarios.files.cases.case_file import Source, load_case


def file_label(case: Case | Source) -> str:
    """How messages name the file that a case came from, if it came from one."""
    return "" if isinstance(case, Case) else os.fspath(case)


def clearable(case: Case | Source) -> Case:
    """The case, loaded if need be, and known to be within the size limit of one clearing."""
    loaded = case if isinstance(case, Case) else load_case(case)
    try:
        loaded.check_clearable()
        loaded.wind_errors  # noqa: B018  They are checked as they are made.
        loaded.reserve_needs  # noqa: B018
    except CaseError as error:
        raise error.within(file=file_label(case)) from None
    return loaded
