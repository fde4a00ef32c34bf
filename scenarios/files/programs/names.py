"""Names such as power(CHP1,3) that every solver's reader accepts."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from market.programs.compiler import Label

_LONGEST_PART = 40
"""Keeps a whole name within the 100 characters that CBC reads."""
_SPELT = str.maketrans(
    {"æ": "ae", "ø": "oe", "å": "aa", "ß": "ss", "ł": "l", "Æ": "Ae", "Ø": "Oe", "Å": "Aa", "Ł": "L"}
)
_LIKE_A_NUMBER = re.compile(r"\d|e[\de]|inf|nan", re.IGNORECASE)


def spellings(owners: Iterable[str]) -> dict[str, str]:
    """A legal spelling for each owner, which no other has. One that is legal as it stands keeps it."""
    legal = {owner: legal_word(owner) for owner in owners}
    order = sorted(legal, key=lambda owner: legal[owner] != owner)
    spelt = dict(zip(order, _numbered(legal[owner] for owner in order), strict=True))
    return {owner: spelt[owner] for owner in legal}


def names_of(labels: Sequence[Label], owners: dict[str, str]) -> list[str]:
    """Periods count from 1."""
    quantities = {name: legal_word(name) for name in {label.name for label in labels}}
    # A reader of LP files would take the start of "inflow" for infinity.
    quantities = {name: f"_{word}" if _LIKE_A_NUMBER.match(word) else word for name, word in quantities.items()}
    return _numbered(f"{quantities[label.name]}({owners[label.owner]},{label.period + 1})" for label in labels)


def legal_word(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.translate(_SPELT))
    plain = "".join(_in_ascii(letter) for letter in letters if not unicodedata.combining(letter))
    return re.sub(r"[^A-Za-z0-9]+", "_", plain).strip("_")[:_LONGEST_PART] or "_"


def _in_ascii(letter: str) -> str:
    return f"u{ord(letter):04x}" if letter.isalnum() and not letter.isascii() else letter


def _numbered(names: Iterable[str]) -> list[str]:
    """A name that comes again gets .2, .3 and so on. No legal word holds a dot."""
    counts: dict[str, int] = {}
    unique = []
    for name in names:
        count = counts[name] = counts.get(name, 0) + 1
        unique.append(name if count == 1 else f"{name}.{count}")
    return unique
