"""MATLAB's plain arithmetic and indexing on matrices. What is not covered raises `Refused`."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
"""Always with two axes. It holds floats, or truth values, which index differently."""
Index = Array | None
"""None is the colon."""
MOST_NUMBERS = 5_000_000

CONSTANTS = {
    "pi": math.pi,
    "Inf": math.inf,
    "inf": math.inf,
    "NaN": math.nan,
    "nan": math.nan,
    "true": True,
    "false": False,
}
_ELEMENTWISE: dict[str, Callable[[Array], Array]] = {
    "abs": np.abs,
    "sqrt": np.sqrt,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "isinf": np.isinf,
    "isnan": np.isnan,
}
FUNCTIONS = {*_ELEMENTWISE, "find", "ones", "size", "zeros"}
_OPERATORS: dict[str, Callable[[Array, Array], Array]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "==": np.equal,
    "~=": np.not_equal,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "&": np.logical_and,
    "|": np.logical_or,
}


class Refused(Exception):
    """Says what a line does that cannot be followed. Whoever knows the line adds it."""


def scalar(value: float) -> Array:
    return np.array([[value]])


def operate(sign: str, left: Array, right: Array) -> Array:
    of_matrices = {"*": left.size != 1 and right.size != 1, "/": right.size != 1, "^": left.size * right.size != 1}
    if of_matrices.get(sign):
        raise Refused(f"uses {sign} for matrix algebra; write .{sign} to work element by element")
    try:
        _check_size(*np.broadcast_shapes(left.shape, right.shape))
    except ValueError:
        raise Refused(f"joins {_size(left)} and {_size(right)} numbers by {sign}") from None
    return _real(_OPERATORS[sign.lstrip(".")], left, right)


def call(name: str, arguments: Sequence[Array]) -> Array:
    match name, arguments:
        case _, [values] if name in _ELEMENTWISE:
            return _real(_ELEMENTWISE[name], values)
        case "find", [values]:
            found = np.flatnonzero(values.T)[:, None] + 1.0
            return found.T if len(values) == 1 else found
        case "size", [values, axis] if _count(axis) in (1, 2):
            return scalar(float(values.shape[_count(axis) - 1]))
        case "zeros" | "ones", [rows, columns]:
            _check_size(_count(rows), _count(columns))
            return np.full((_count(rows), _count(columns)), float(name == "ones"))
    raise Refused(f"calls {name} with arguments that are not understood")


def span(first: Array, last: Array, step: Array) -> Array:
    """first:step:last, of whole numbers."""
    start, stop, by = _whole(first), _whole(last), _whole(step)
    numbers = range(start, stop + (1 if by > 0 else -1), by) if by else range(0)
    _check_size(1, len(numbers))
    return np.array([numbers], dtype=float)


def side_by_side(parts: Sequence[Array]) -> Array:
    parts = [part for part in parts if part.size]
    if len({len(part) for part in parts}) > 1:
        raise Refused("puts matrices of different heights side by side")
    _check_size(1, sum(part.size for part in parts))
    return np.hstack(parts) if parts else np.zeros((0, 0))


def stacked(parts: Sequence[Array]) -> Array:
    """Rows of unequal length are filled with NaN."""
    width = max((part.shape[1] for part in parts), default=0)
    _check_size(sum(map(len, parts)), width)
    filled = [
        part if part.shape[1] == width else np.hstack([part, np.full((len(part), width - part.shape[1]), np.nan)])
        for part in parts
    ]
    return np.vstack(filled) if filled else np.zeros((0, 0))


def select(values: Array, indices: Sequence[Index]) -> Array:
    picked: Array = values[np.ix_(*positions(values, indices))]
    return picked.reshape(-1, 1) if len(indices) == 1 and indices[0] is None else picked


def changed(values: Array, indices: Sequence[Index], new: Array) -> Array:
    """A copy with the indexed part set to `new`."""
    rows, columns = positions(values, indices)
    shape = len(rows), len(columns)
    # A row may fill a column.
    both_vectors = 1 in shape and 1 in new.shape and new.size == math.prod(shape)
    if new.size != 1 and new.shape != shape and not both_vectors:
        raise Refused(f"puts {_size(new)} numbers in the place of {shape[0]} by {shape[1]}")
    copy = values.astype(np.result_type(values, new))
    copy[np.ix_(rows, columns)] = new.reshape(shape) if both_vectors else new
    return copy


def positions(values: Array, indices: Sequence[Index]) -> tuple[Array, Array]:
    """The rows and the columns that are meant, from 0."""
    match indices:
        case [rows, columns]:
            pass
        case [columns] if len(values) == 1:
            rows = None
        case [rows] if values.shape[1] == 1:
            columns = None
        case _:
            raise Refused("needs two indices, for the row and the column")
    found = _along(rows, len(values), "row"), _along(columns, values.shape[1], "column")
    _check_size(*map(len, found))
    return found


def _along(index: Index, length: int, axis: str) -> Array:
    if index is None:
        return np.arange(length)
    numbers = np.flatnonzero(index.T) + 1 if index.dtype == bool else index.T.ravel()
    if (wrong := (numbers < 1) | (numbers > length) | (numbers != np.floor(numbers))).any():
        raise Refused(f"names {axis} {numbers[wrong][0]:g} of a matrix that has {length}")
    return np.asarray(numbers - 1, dtype=int)


def _real(function: Callable[..., Array], *arguments: Array) -> Array:
    try:
        with np.errstate(all="ignore", invalid="raise"):
            return function(*(argument.astype(float) for argument in arguments))
    except FloatingPointError:
        raise Refused("has a result that is no real number") from None


def _whole(value: Array) -> int:
    if value.size != 1 or not float(value.item()).is_integer() or abs(value.item()) > 1e15:
        raise Refused("needs one whole number for a size or a range")
    return int(value.item())


def _count(value: Array) -> int:
    return max(0, _whole(value))


def _check_size(rows: int, columns: int) -> None:
    if max(rows, 1) * max(columns, 1) > MOST_NUMBERS:
        raise Refused(f"makes a matrix past the limit of {MOST_NUMBERS:,} numbers")


def _size(values: Array) -> str:
    return f"{len(values)} by {values.shape[1]}"
