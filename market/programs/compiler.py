"""From Pyomo expressions to arrays."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from pyomo.common.numeric_types import native_numeric_types
from pyomo.core.base.var import VarData
from pyomo.core.expr import (
    EqualityExpression,
    InequalityExpression,
    LinearExpression,
    MonomialTermExpression,
    NegationExpression,
    ProductExpression,
    SumExpression,
)
from pyomo.repn import generate_standard_repn
from scipy import sparse

from market.programs.program import Indices, Matrix, Program, Vector

_LIMITS = {EqualityExpression: (0.0, 0.0), InequalityExpression: (None, 0.0)}
"""The limits on the left side less the right."""


_HONOURED = (
    pyo.Var,
    pyo.Constraint,
    pyo.Expression,
    pyo.Param,
    pyo.Set,
    pyo.RangeSet,
    pyo.SetOf,
    pyo.Block,
    pyo.Suffix,
)


class Unsupported(TypeError):
    """A model holds something that no linear program can."""


class Columns:
    """A numbering of Pyomo variables."""

    def __init__(self, variables: Iterable[Any]) -> None:
        self.variables = list(variables)
        self.position = dict(zip(map(id, self.variables), range(len(self.variables)), strict=True))

    def __len__(self) -> int:
        return len(self.variables)

    def of(self, variables: Iterable[Any]) -> Indices:
        return np.array([self.position[id(variable)] for variable in variables], dtype=np.intp)

    def linear(self, expressions: Sequence[Any]) -> tuple[Matrix, Vector]:
        """The coefficients of linear expressions, a row for each, and their constants."""
        return self._differences([(expression, 0) for expression in expressions])

    def program(self, constraints: Sequence[Any], cost: Vector) -> Program:
        return Program(cost, *self.rows(constraints), *bounds_of(self.variables))

    def rows(self, constraints: Sequence[Any]) -> tuple[Matrix, Vector, Vector]:
        """The constraints' matrix, and their lower and upper limits."""
        sides, limits = [], []
        for constraint in constraints:
            relation = constraint.expr
            if type(relation) in _LIMITS:
                sides.append(relation.args)
                limits.append(_LIMITS[type(relation)])
            else:
                lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
                sides.append((body, 0))
                limits.append((lower, upper))
        matrix, constants = self._differences(sides)
        row_lower, row_upper = _limits(limits)
        return matrix, row_lower - constants, row_upper - constants

    def _differences(self, pairs: Sequence[tuple[Any, Any]]) -> tuple[Matrix, Vector]:
        starts, constants = [0], []
        indices: list[int] = []
        values: list[float] = []
        position = self.position

        def collect(node: Any, factor: float) -> float:
            """Add the terms of `factor` times `node`, and return its constant."""
            # Pyomo's general walker takes several times as long over these few kinds of node.
            kind = type(node)
            if kind is MonomialTermExpression and type(node.args[0]) in native_numeric_types:
                coefficient, node = node.args
                kind, factor = type(node), factor * coefficient
            if kind is VarData and not node.fixed:
                indices.append(position[id(node)])
                values.append(factor)
                return 0.0
            if kind in native_numeric_types:
                return float(factor * node)
            if kind is LinearExpression or kind is SumExpression:
                return sum([collect(term, factor) for term in node.args])
            if kind is NegationExpression:
                return collect(node.args[0], -factor)
            if kind is ProductExpression and type(node.args[0]) in native_numeric_types:
                return collect(node.args[1], factor * node.args[0])
            terms = generate_standard_repn(node, quadratic=False)
            if not terms.is_linear():
                raise Unsupported(f"{str(node)[:200]} is not linear")
            indices.extend(position[id(variable)] for variable in terms.linear_vars)
            values.extend(factor * coefficient for coefficient in terms.linear_coefs)
            return float(factor * terms.constant)

        for left, right in pairs:
            try:
                constants.append(collect(left, 1.0) + collect(right, -1.0))
            except KeyError:
                raise Unsupported(f"{str(left)[:100]} has a variable that stands on no block of its own") from None
            starts.append(len(indices))
        data = (np.array(values, dtype=float), np.array(indices, dtype=np.intp), starts)
        matrix = sparse.csr_array(data, shape=(len(pairs), len(self)))
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        return matrix, np.array(constants, dtype=float)


class Label(NamedTuple):
    """What a variable or a constraint is called, once its model is gone."""

    name: str
    owner: str
    period: int


def labels(items: Iterable[Any], periods: int, owner: str | None = None) -> list[Label]:
    """By default the owner is the index of an item's block. What has no period of its own counts as the first's."""
    found, component, steps = [], None, range(periods)
    for item in items:
        if item.parent_component() is not component:
            component = item.parent_component()
            name, index = component.local_name, owner or component.parent_block().index()
            whose = index if isinstance(index, str) else " at ".join(index)
        found.append(Label(name, whose, period if (period := item.index()) in steps else 0))
    return found


def check_parts(block: pyo.Block) -> None:
    """Raise for anything on a block that compiling it would skip."""
    for component in block.component_objects(active=True):
        if component.ctype not in _HONOURED:
            kind = type(component).__name__.removeprefix("Scalar").removeprefix("Indexed")
            raise Unsupported(
                f'its algebra holds the {kind} "{component.local_name}", which cannot be honoured; '
                "use variables and linear constraints, and state costs with block.pay"
            )
    for variable in variables_of(block):
        if not (variable.fixed or variable.is_continuous() or variable.is_binary()):
            raise Unsupported(
                f'its variable "{variable.parent_component().local_name}" takes only some values, which cannot be '
                "honoured; write it with one or more of block.variable(..., binary=True), "
                'and clear with commitment "binary"'
            )


def variables_of(block: pyo.Block) -> list[Any]:
    return list(block.component_data_objects(pyo.Var))


def telling_rows(matrix: Matrix, lower: Vector, upper: Vector) -> Indices:
    """All rows but those that have no variable and hold anyway."""
    return np.flatnonzero((np.diff(matrix.indptr) > 0) | (lower > 1e-7) | (upper < -1e-7))


def bounds_of(variables: Sequence[Any]) -> tuple[Vector, Vector]:
    return _limits([(variable.value,) * 2 if variable.fixed else variable.bounds for variable in variables])


def constraints_of(block: pyo.Block) -> list[Any]:
    # Pyomo's own HiGHS interfaces skip these without a word, and then answer "optimal".
    if any(kind.__name__ == "Complementarity" for kind in block.collect_ctypes(active=True)):
        raise Unsupported("the model holds a complementarity condition that was never linearised")
    return list(block.component_data_objects(pyo.Constraint, active=True))


def _limits(pairs: Sequence[tuple[float | None, float | None]]) -> tuple[Vector, Vector]:
    lower = np.array([-np.inf if low is None else low for low, _ in pairs], dtype=float)
    return lower, np.array([np.inf if high is None else high for _, high in pairs], dtype=float)
