"""The free MPS format."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from math import inf

from scenarios.files.programs.named import OBJECTIVE, NamedProgram, number


def mps_lines(named: NamedProgram, name: str, comments: Sequence[str]) -> Iterator[str]:
    program = named.program
    rows = list(zip(named.rows, program.row_lower.tolist(), program.row_upper.tolist(), strict=True))
    yield from (f"* {comment}" for comment in comments)
    # Without the word FREE, CBC takes the fields to stand in fixed columns.
    yield f"NAME {name} FREE"
    yield "ROWS"
    yield f" N {OBJECTIVE}"
    for row, lower, upper in rows:
        yield f" {'E' if lower == upper else 'L' if lower == -inf else 'G'} {row}"
    yield "COLUMNS"
    yield from _columns(named)
    yield "RHS"
    for row, lower, upper in rows:
        if side := upper if lower == -inf else lower:
            yield f" RHS {row} {number(side)}"
    if ranged := [f" RANGE {row} {number(upper - lower)}" for row, lower, upper in rows if -inf < lower < upper < inf]:
        yield "RANGES"
        yield from ranged
    yield "BOUNDS"
    for column in zip(named.columns, program.lower.tolist(), program.upper.tolist(), named.integer, strict=True):
        yield from _bounds(*column)
    yield "ENDATA"


def _columns(named: NamedProgram) -> Iterator[str]:
    matrix, costs = named.program.matrix.tocsc(), named.program.cost.tolist()
    starts, rows, values = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
    for integer, places in groupby(range(len(costs)), named.integer.__getitem__):
        if integer:
            yield " MARKER 'MARKER' 'INTORG'"
        for at in places:
            column, entries = named.columns[at], range(starts[at], starts[at + 1])
            if costs[at] or not entries:
                yield f" {column} {OBJECTIVE} {number(costs[at])}"
            for entry in entries:
                yield f" {column} {named.rows[rows[entry]]} {number(values[entry])}"
        if integer:
            yield " MARKER 'MARKER' 'INTEND'"


def _bounds(column: str, lower: float, upper: float, integer: bool) -> Iterator[str]:
    if lower == upper:
        yield f" FX BOUND {column} {number(lower)}"
        return
    if (lower, upper) == (-inf, inf):
        yield f" FR BOUND {column}"
        return
    if lower == -inf:
        yield f" MI BOUND {column}"
    elif lower:
        yield f" LO BOUND {column} {number(lower)}"
    if upper < inf:
        yield f" UP BOUND {column} {number(upper)}"
    elif integer:
        # Some readers make an integer without a bound binary.
        yield f" PL BOUND {column}"
