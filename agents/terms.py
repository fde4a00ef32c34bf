"""The expressions that a design adds to an agent, and whether a linear program can hold them."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

import numpy as np
import pyomo.core as pyo
from pyomo.common.errors import PyomoException
from pyomo.core.expr import InequalityExpression, RelationalExpression
from pyomo.repn import generate_standard_repn

from agents.block import SKIP, Expression, Rule
from network import CaseError

_USES_A_VALUE = (
    "is not linear: it asks for a variable's value or a price's, as `if`, `max`, `min` and `a <= x <= b` do; "
    "write it with variables and constraints of the agent's own, or with figures of the case"
)


class ByPeriod(list[Expression]):
    """A list in which `t - 1` cannot wrap round unnoticed, and `2 * x` or `x + y` cannot just make it longer."""

    def __getitem__(self, period: Any) -> Any:
        if isinstance(period, int | np.integer) and not 0 <= period < len(self):
            raise CaseError(f"asks for period {period}, but they are 0 to {len(self) - 1}; skip one by returning None")
        return super().__getitem__(period)

    def _refuse(self, _: Any) -> NoReturn:
        raise CaseError("calculates with a whole series; take one period at a time, as in lambda t: 2 * x[t] + y[t]")

    __add__ = __radd__ = __iadd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __imul__ = __truediv__ = _refuse
    __le__ = __ge__ = __lt__ = __gt__ = _refuse


def is_rule(rule: Any) -> bool:
    """Pyomo's expressions and variables can be called too."""
    return callable(rule) and not isinstance(rule, pyo.NumericValue | RelationalExpression | pyo.Var)


def by_period(rule: Rule | Expression, periods: int) -> list[Expression]:
    """What a rule gives in each period. An expression that is no rule stands alone."""
    if not is_rule(rule):
        return [rule]
    with refusing_values():
        return [rule(t) for t in range(periods)]


@contextmanager
def refusing_values() -> Iterator[None]:
    """Explain what Pyomo raises when a design treats a variable as a number."""
    try:
        yield
    except PyomoException as error:
        raise CaseError(_USES_A_VALUE) from error
    except TypeError as error:
        if "Pyomo" not in str(error):
            raise
        raise CaseError(_USES_A_VALUE) from error


def holds_expressions(series: Any) -> bool:
    is_list = isinstance(series, list | tuple) or (isinstance(series, np.ndarray) and series.ndim == 1)
    return is_list and any(isinstance(item, pyo.NumericValue) for item in series)


def checked_constraint(relation: Any, own: set[int], prices: set[int]) -> Expression:
    """The relation, or `SKIP` if it says nothing. `own` and `prices` hold the identities of variables."""
    if relation is None or relation is SKIP:
        return SKIP
    if isinstance(relation, bool | np.bool_):
        if not relation:
            raise CaseError("holds no variable, and is false")
        return SKIP
    if not isinstance(relation, RelationalExpression):
        raise CaseError(f"must compare two sides with <=, >= or ==, but is {_shown(relation)}")
    if np.any(getattr(relation, "strict", False)):
        raise CaseError("must compare with <= or >=, not with < or >")
    if isinstance(relation, InequalityExpression) and _is_no_limit(*relation.args):
        return SKIP
    used = {id(variable) for side in relation.args for variable in _linear(side)}
    if used & prices:
        raise CaseError("holds a price; prices may stand only in what an agent sells or perceives")
    if used and not used & own:
        raise CaseError("holds only others' variables; give it to an agent that decides one of them")
    return relation


def _is_no_limit(smaller: Expression, larger: Expression) -> bool:
    return any(isinstance(side, float) and side == sign * math.inf for side, sign in ((smaller, -1), (larger, 1)))


def check_price(price: Expression, prices: set[int]) -> set[int]:
    """Raise unless it is linear in the market's prices and holds nothing else. Returns those that it holds."""
    used = _linear(price)
    if others := [variable for variable in used if id(variable) not in prices]:
        raise CaseError(f"is not linear: its price depends on {_name(others[0])}; use chords in perceives_cost")
    return set(map(id, used))


def check_cost(cost: Expression, prices: set[int]) -> set[int]:
    """Raise unless it is linear once the prices are given. Returns the prices that multiply a variable."""
    terms = _terms(cost, quadratic=True)
    used = set()
    for pair in terms.quadratic_vars:
        if len(among := [id(variable) for variable in pair if id(variable) in prices]) != 1:
            raise CaseError(f"is not linear: it multiplies {' by '.join(map(_name, pair))}; use chords for a curve")
        used.update(among)
    _check_finite([terms.constant, *terms.linear_coefs, *terms.quadratic_coefs])
    return used


def check_figure(figure: Expression, prices: set[int]) -> None:
    if prices & set(map(id, _linear(figure))):
        raise CaseError("holds a price, which an outcome reports anyway")


def _linear(expression: Expression) -> list[Any]:
    """Its variables."""
    terms = _terms(expression, quadratic=False)
    _check_finite([terms.constant, *terms.linear_coefs])
    return list(terms.linear_vars)


def _terms(expression: Expression, *, quadratic: bool) -> Any:
    is_number = isinstance(expression, int | float | np.number) and not isinstance(expression, bool)
    if not is_number and (not isinstance(expression, pyo.NumericValue) or expression.is_indexed()):
        raise CaseError(f"must be a number or an expression for one period, but is {_shown(expression)}")
    terms = generate_standard_repn(float(expression) if is_number else expression, quadratic=quadratic)
    if terms.nonlinear_expr is not None:
        names = dict.fromkeys(map(_name, terms.nonlinear_vars))
        raise CaseError(f"is not linear in {', '.join(list(names)[:3])}; use chords for a curve")
    return terms


def _check_finite(numbers: Iterable[float]) -> None:
    if not all(map(math.isfinite, numbers)):
        raise CaseError("holds a number that is not finite")


def _name(variable: Any) -> str:
    component = variable.parent_component()
    owner = component.parent_block().index()
    return f"{component.local_name} of {owner}" if isinstance(owner, str) else "a price"


def _shown(value: Any) -> str:
    return "None" if value is None else f"a {type(value).__name__}"
