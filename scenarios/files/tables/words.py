"""What people type in a cell for nothing, for yes and for no."""

import re

from scenarios.files.series.numerals import is_number
from scenarios.files.series.workbook import UNCALCULATED

_EMPTY = {"", "-", "--", "\u2013", "\u2014", "\u2212", "n/a", "n.a."}
# As text, these may be names.
_NO_VALUE = {"na", "nan", "none", "null"}
_YES = "true yes y x on ja j sand sant sann wahr waar oui vrai kyllä tosi \u2713 \u2714"
_NO = "false no n off nej nei nein nee falsk falskt usann falsch onwaar non faux ei epätosi"
_FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
# A failed formula, in any language: #REF!, #NAME?, #N/A, #I/T, #NV, Err:502.
_FAILED = re.compile(r"#[A-ZÆØÅÄÖÜ/0.]+[!?]|#N/A|#I/T|#NV|#{3,}|Err:\d+")
_WITH_UNIT = re.compile(r"(.*\d) ?(%|[^\W\d_][\w/]*)")


def is_empty(cell: str) -> bool:
    return cell.casefold() in _EMPTY


def has_no_value(cell: str) -> bool:
    """For a cell that should hold a number or a flag."""
    return is_empty(cell) or cell.casefold() in _NO_VALUE


def without_unit(cell: str) -> str:
    """The 40 of "40 MW" or "40 %". Any other cell stays as it is."""
    found = None if is_number(cell) else _WITH_UNIT.fullmatch(cell)
    return found[1] if found and is_number(found[1]) else cell


def read_flag(cell: str) -> bool | None:
    if re.fullmatch(r"[01]([.,]0+)?", cell):
        return cell[0] == "1"
    return _FLAGS.get(cell.casefold())


def about_failure(cell: str) -> str | None:
    """Why a cell's formula gave no value, if it did not."""
    if cell == UNCALCULATED:
        return "the formula has no saved result; open the workbook in a spreadsheet and save it"
    return f'"{cell}" is a formula that failed' if _FAILED.fullmatch(cell) else None
