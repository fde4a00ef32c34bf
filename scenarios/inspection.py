"""What was read from a case, without solving it."""

import os

import numpy as np
import pandas as pd

from network import Case, CaseError
from scenarios.files.case_file import Source, load_case


def file_label(case: Case | Source) -> str:
    """How messages name the file that a case came from, if it came from one."""
    return "" if isinstance(case, Case) else os.fspath(case)


def clearable(case: Case | Source) -> Case:
    """The case, loaded if need be, and known to be within the size limit of one clearing."""
    loaded = case if isinstance(case, Case) else load_case(case)
    try:
        loaded.check_clearable()
    except CaseError as error:
        raise error.within(file=file_label(case)) from None
    return loaded


def check_case(case: Case | Source) -> pd.DataFrame:
    """Check a case, and return the minimum, mean and maximum of each series. Raises `CaseError` on bad input."""
    rows = [
        (entry or "case", field, np.min(values), np.mean(values), np.max(values))
        for entry, field, values in clearable(case).all_series()
    ]
    return pd.DataFrame(rows, columns=["entry", "series", "min", "mean", "max"]).set_index(["entry", "series"])
