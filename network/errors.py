"""What heatwatt raises and warns of."""

from collections.abc import Iterable
from difflib import get_close_matches


class CaseError(ValueError):
    """Bad input. Reads as "file: entry: field: cause", less the parts that do not apply."""

    def __init__(self, cause: str, *, field: str = "", entry: str = "", file: str = "") -> None:
        super().__init__(cause)
        self.cause, self.field, self.entry, self.file = cause, field, entry, file

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.entry, self.field, self.cause) if part)

    def within(self, *, field: str = "", entry: str = "", file: str = "") -> "CaseError":
        """The same error, with the parts of its address that it did not know yet."""
        return CaseError(self.cause, field=self.field or field, entry=self.entry or entry, file=self.file or file)


class SolverError(RuntimeError):
    """The solver gave no usable answer."""


class MarketWarning(UserWarning):
    """A result needs attention: demand is not met, or the outcome is not certified."""


def suggest(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown `word`: the nearest known one, or else the choices."""
    by_spelling = {name.casefold(): name for name in known}
    if close := get_close_matches(word.casefold(), by_spelling, n=1, cutoff=0.65):
        return f'did you mean "{by_spelling[close[0]]}"?'
    names = list(by_spelling.values())
    if not names:
        return "there is none to choose from"
    return "choose from " + ", ".join(names[:20]) + (", ..." if len(names) > 20 else "")
