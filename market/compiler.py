"""From Pyomo expressions to arrays."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.mpec import Complementarity
from pyomo.repn import generate_standard_repn
from scipy import sparse

from market.program import Indices, Matrix, Program, Vector


class Columns:
    """A numbering of Pyomo variables."""

    def __init__(self, variables: Iterable[Any]) -> None:
        self.variables = list(variables)
        self.position = {id(variable): column for column, variable in enumerate(self.variables)}

    def __len__(self) -> int:
        return len(self.variables)

    def of(self, variables: Iterable[Any]) -> Indices:
        return np.array([self.position[id(variable)] for variable in variables], dtype=np.intp)

    def binaries(self) -> Indices:
        return np.flatnonzero([variable.is_binary() for variable in self.variables])

    def linear(self, expressions: Sequence[Any]) -> tuple[Matrix, Vector]:
        """The coefficients of linear expressions, a row for each, and their constants."""
        starts, indices, values, constants = [0], [], [], []
        for expression in expressions:
            terms = generate_standard_repn(expression, quadratic=False)
            if not terms.is_linear():
                raise TypeError(f"{expression} is not linear")
            indices += [self.position[id(variable)] for variable in terms.linear_vars]
            values += terms.linear_coefs
            starts.append(len(indices))
            constants.append(terms.constant)
        data = (np.array(values, dtype=float), np.array(indices, dtype=np.intp), starts)
        return sparse.csr_array(data, shape=(len(expressions), len(self))), np.array(constants, dtype=float)

    def program(self, constraints: Sequence[Any], cost: Vector) -> Program:
        sides = [constraint.to_bounded_expression(evaluate_bounds=True) for constraint in constraints]
        matrix, constants = self.linear([body for _, body, _ in sides])
        row_lower, row_upper = _limits([(lower, upper) for lower, _, upper in sides])
        lower, upper = _limits([variable.bounds for variable in self.variables])
        return Program(cost, matrix, row_lower - constants, row_upper - constants, lower, upper)


def variables_of(block: pyo.Block) -> list[Any]:
    return list(block.component_data_objects(pyo.Var))


def constraints_of(block: pyo.Block) -> list[Any]:
    # Pyomo's own HiGHS interfaces skip these without a word, and then answer "optimal".
    if any(True for _ in block.component_objects(Complementarity, active=True)):
        raise TypeError("the model holds a complementarity condition that was never linearised")
    return list(block.component_data_objects(pyo.Constraint, active=True))


def _limits(pairs: Sequence[tuple[float | None, float | None]]) -> tuple[Vector, Vector]:
    lower = np.array([-np.inf if low is None else low for low, _ in pairs], dtype=float)
    return lower, np.array([np.inf if high is None else high for _, high in pairs], dtype=float)
