"""The LP format of CPLEX, which most solvers read."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import compress
from math import inf

import numpy as np

from scenarios.files.programs.named import OBJECTIVE, NamedProgram, number

_WIDTH = 120
"""Some readers stop at 255 characters."""


def lp_lines(named: NamedProgram, name: str, comments: Sequence[str]) -> Iterator[str]:
    program, columns = named.program, named.columns
    matrix = program.matrix.tocsr()
    starts, places, values = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()

    def terms(entries: Iterable[tuple[int, float]]) -> list[str]:
        found = [f"{'-' if value < 0 else '+'} {number(abs(value))} {columns[at]}" for at, value in entries]
        return found or [f"0 {columns[0]}"]

    yield from (f"\\ {comment}" for comment in (*comments, f"Problem name: {name}"))
    yield "Minimize"
    # A variable exists only once the objective or a row names it.
    listed = np.flatnonzero((program.cost != 0) | (np.bincount(matrix.indices, minlength=len(columns)) == 0))
    yield from _wrapped([f"{OBJECTIVE}:", *terms(zip(listed.tolist(), program.cost[listed].tolist(), strict=True))])
    yield "Subject To"
    limits = zip(named.rows, program.row_lower.tolist(), program.row_upper.tolist(), strict=True)
    for at, limit in enumerate(limits):
        body = terms((places[entry], values[entry]) for entry in range(starts[at], starts[at + 1]))
        for row, side in _sides(*limit):
            yield from _wrapped([f"{row}:", *body, side])
    if not named.rows:
        # GLPK refuses a file without a row.
        yield f" nothing: 0 {columns[0]} = 0"
    yield "Bounds"
    for column, lower, upper in zip(columns, program.lower.tolist(), program.upper.tolist(), strict=True):
        if (lower, upper) != (0, inf):
            yield f" {_bound(column, lower, upper)}"
    if named.integer.any():
        yield "Generals"
        yield from (f" {column}" for column in compress(columns, named.integer))
    yield "End"


def _sides(row: str, lower: float, upper: float) -> list[tuple[str, str]]:
    """Readers share no way to write a row with two limits, so it becomes two rows."""
    if lower == upper:
        return [(row, f"= {number(lower)}")]
    if lower == -inf:
        return [(row, f"<= {number(upper)}")]
    if upper == inf:
        return [(row, f">= {number(lower)}")]
    return [(f"{row}.low", f">= {number(lower)}"), (f"{row}.high", f"<= {number(upper)}")]


def _bound(column: str, lower: float, upper: float) -> str:
    if lower == upper:
        return f"{column} = {number(lower)}"
    if upper == inf:
        return f"{column} free" if lower == -inf else f"{column} >= {number(lower)}"
    return f"{number(lower)} <= {column} <= {number(upper)}"


def _wrapped(parts: list[str]) -> Iterator[str]:
    line = f" {parts[0]}"
    for part in parts[1:]:
        if len(line) + len(part) >= _WIDTH:
            yield line
            line = "  "
        line += f" {part}"
    yield line
