"""The matrices that a MATLAB script assigns to the fields of one structure. No code is run."""

import re
from typing import NamedTuple

from network import CaseError

_OPENING = re.compile(r"\s*\w+\.(\w+)\s*=\s*([\[{]?)(.*)")
_CHANGE = re.compile(r"\s*\w+\.(bus|gen|branch|gencost)\s*\(.*\)\s*=[^=]")


class Row(NamedTuple):
    line: int
    values: list[float]


Matrix = list[Row]


def assignments(text: str) -> dict[str, Matrix]:
    """Each numeric matrix by its field. A cell array, such as one of names, is listed without rows."""
    found: dict[str, Matrix] = {}
    field, closing = "", ""
    for number, line in _statements(text):
        if not closing:
            if change := _CHANGE.match(line):
                cause = f"line {number} computes values of mpc.{change[1]}, and code is not run"
                raise CaseError(f"{cause}; write the numbers with MATPOWER's savecase")
            if not (opening := _OPENING.match(line)) or not opening[2]:
                continue
            field, closing, line = opening[1], "]" if opening[2] == "[" else "}", opening[3]
            found[field] = []
        body, closed, rest = line.partition(closing)
        if closing == "]":
            found[field] += [Row(number, _numbers(row, number)) for row in body.split(";") if row.strip()]
            if rest.strip(" \t;"):
                raise CaseError(
                    f'line {number} goes on with "{rest.strip()[:40]}" after the matrix, and code is not run'
                )
        closing = "" if closed else closing
    if closing:
        raise CaseError(f"ends before the {closing} that closes mpc.{field}; the file is cut short")
    return found


def _statements(text: str) -> list[tuple[int, str]]:
    """The lines without comments, joined where one ends in three dots."""
    lines: list[tuple[int, str]] = []
    commented, continued = 0, False
    for number, raw in enumerate(text.splitlines(), 1):
        commented += raw.strip() == "%{"
        line, dots, _ = re.split("[%#]", raw)[0].partition("...")
        if not commented:
            lines.append((lines[-1][0], f"{lines.pop()[1]} {line}") if continued else (number, line))
            continued = bool(dots)
        commented -= bool(commented) and raw.strip() == "%}"
    return lines


def _numbers(row: str, line: int) -> list[float]:
    values = []
    for word in row.replace(",", " ").split():
        try:
            values.append(float(word))
        except ValueError:
            raise CaseError(f'line {line} has "{word[:40]}" where a number belongs') from None
    return values
