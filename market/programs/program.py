"""Linear programs as arrays."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Vector = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Matrix = Any
NONE: Indices = np.empty(0, np.intp)


@dataclass(frozen=True)
class Program:
    """Minimise cost'x subject to row_lower <= matrix x <= row_upper and lower <= x <= upper."""

    cost: Vector
    matrix: Matrix
    row_lower: Vector
    row_upper: Vector
    lower: Vector
    upper: Vector

    def with_cost(self, cost: Vector) -> "Program":
        return replace(self, cost=cost)

    def with_rows(self, matrix: Matrix, lower: Vector, upper: Vector) -> "Program":
        """The program with further constraints."""
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, sparse.csr_array(matrix)], format="csr"),
            row_lower=np.concatenate([self.row_lower, lower]),
            row_upper=np.concatenate([self.row_upper, upper]),
        )

    def with_columns(
        self, cost: Vector, lower: Vector | None = None, upper: Vector | None = None, *, entries: Matrix = None
    ) -> "Program":
        """The program with further variables, by default from 0 upwards and without `entries` in its rows."""
        entries = sparse.csr_array((len(self.row_lower), len(cost))) if entries is None else entries
        return replace(
            self,
            cost=np.concatenate([self.cost, cost]),
            matrix=sparse.hstack([self.matrix, entries], format="csr"),
            lower=np.concatenate([self.lower, np.zeros(len(cost)) if lower is None else lower]),
            upper=np.concatenate([self.upper, np.full(len(cost), np.inf) if upper is None else upper]),
        )

    def fixing(self, columns: Indices, values: Vector) -> "Program":
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[columns] = upper[columns] = values
        return replace(self, lower=lower, upper=upper)

    def admitting(self, x: Vector) -> "Program":
        """The program with its limits widened just enough to contain `x`."""
        activity = self.matrix @ x
        return replace(
            self,
            row_lower=np.minimum(self.row_lower, activity),
            row_upper=np.maximum(self.row_upper, activity),
            lower=np.minimum(self.lower, x),
            upper=np.maximum(self.upper, x),
        )

    def part(self, rows: Indices, columns: Indices, x: Vector) -> "Program":
        """Some rows over some columns, with every other variable held at its value in `x`."""
        others = x.copy()
        others[columns] = 0
        matrix = self.matrix[rows]
        given = matrix @ others
        return Program(
            self.cost[columns],
            matrix[:, columns],
            self.row_lower[rows] - given,
            self.row_upper[rows] - given,
            self.lower[columns],
            self.upper[columns],
        )

    def slack_values(self, x: Vector, duals: Vector) -> tuple[Vector, Vector]:
        """For each row and each column, its multiplier times the room that a feasible `x` leaves at that limit.

        By weak duality no point beats `x` by more than their sum, whatever the `duals` are.
        """
        unlimited = np.isinf(np.where(duals > 0, self.row_lower, self.row_upper))
        duals = np.where(unlimited, 0.0, duals)

        def products(value: Vector, lower: Vector, upper: Vector, multiplier: Vector) -> Vector:
            room = np.where(multiplier > 0, value - lower, np.where(multiplier < 0, upper - value, 0.0))
            return np.abs(multiplier * room)

        rows = products(self.matrix @ x, self.row_lower, self.row_upper, duals)
        return rows, products(x, self.lower, self.upper, self.cost - self.matrix.T @ duals)

    def digest(self) -> bytes:
        """Equal only for programs with the same figures."""
        matrix = self.matrix.tocsr()
        arrays = (
            self.cost,
            matrix.data,
            matrix.indices,
            matrix.indptr,
            self.row_lower,
            self.row_upper,
            self.lower,
            self.upper,
        )
        return hashlib.sha256(b"".join((np.asarray(array, dtype=float) + 0.0).tobytes() for array in arrays)).digest()

    def face(self, x: Vector, duals: Vector, reduced_costs: Vector) -> "Program":
        """The points complementary to the multipliers of `x`. If `x` is optimal, that is all optimal points."""
        zero = 1e-9 * typical(self.cost)

        def pinned(value: Vector, lower: Vector, upper: Vector, multiplier: Vector) -> tuple[Vector, Vector]:
            # A multiplier on a limit that x does not touch is a rounding error.
            reach = 1e-6 + 1e-9 * np.abs(value)
            at_lower = (multiplier > zero) & (np.abs(value - lower) <= reach)
            at_upper = (multiplier < -zero) & (np.abs(value - upper) <= reach)
            return np.where(at_upper, upper, lower), np.where(at_lower, lower, upper)

        rows = pinned(self.matrix @ x, self.row_lower, self.row_upper, duals)
        return Program(self.cost, self.matrix, *rows, *pinned(x, self.lower, self.upper, reduced_costs))


def typical(values: Vector) -> float:
    """A size for tolerances that penalties and start-up costs do not dominate."""
    sizes = np.abs(values[values != 0])
    return float(np.partition(sizes, len(sizes) // 4)[len(sizes) // 4]) if sizes.size else 1.0


def scatter(size: int, places: Indices, values: Vector) -> Vector:
    """A vector that is zero except at `places`."""
    vector = np.zeros(size)
    vector[places] = values
    return vector


def only(values: Vector, places: Indices) -> Vector:
    """`values` at `places`, and zero elsewhere."""
    return scatter(len(values), places, values[places])


def joined(parts: Iterable[Indices]) -> Indices:
    return np.concatenate([NONE, *parts])


def placed(places: Indices, size: int) -> Matrix:
    """The matrix that puts a short vector at `places` in one of `size`."""
    return sparse.csr_array((np.ones(len(places)), (places, np.arange(len(places)))), (size, len(places)))
