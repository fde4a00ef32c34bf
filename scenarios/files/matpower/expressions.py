"""Reads one MATLAB expression and works out its value."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from scenarios.files.matpower import arithmetic
from scenarios.files.matpower.arithmetic import Array, Index, Refused, operate, scalar
from scenarios.files.matpower.columns import COLUMNS
from scenarios.files.matpower.tokens import END_OF_FILE, NEWLINE, Token, Tokens

NOT_RUN = "code is not run, so write the numbers with MATPOWER's savecase"
# From the weakest to the strongest. Signs, powers and indices bind more strongly still.
_LEVELS = (("|",), ("&",), ("==", "~=", "<", "<=", ">", ">="), (":",), ("+", "-"), ("*", "/", ".*", "./"))
_ROW_ENDS = (";", NEWLINE, "]")
# The names of columns have one meaning, also in a file that forgets to define them.
_CONSTANTS = arithmetic.CONSTANTS | {name: float(number) for name, number in COLUMNS.items()}


class Variable(NamedTuple):
    values: Array | None
    """None for text, a cell array such as one of names, and an empty structure."""
    lines: list[int]
    """Where each row stands in the file."""


class Expressions:
    def __init__(self, tokens: Tokens, variables: Mapping[str, Variable]) -> None:
        self._tokens, self._variables = tokens, variables
        self._in_brackets = False
        self._end: int | None = None
        """What `end` means in the index that is being read."""
        self._ends_read = 0
        self._row_lines: list[int] = []
        """Of the matrix in brackets that was read last."""
        self._ragged = False

    def variable(self, *, ragged: bool = False) -> Variable:
        """The right side of an assignment. With `ragged`, rows may be shorter than others, and end in NaN."""
        first = self._tokens.next
        if first.kind == "text" or first.text == "{":
            self._pass_texts()
            return Variable(None, [])
        if self._tokens.skip("struct"):
            if self._tokens.skip("("):
                self._tokens.expect(")")
            return Variable(None, [])
        self._ragged = ragged
        values = self.value()
        if first.text == "[" and len(self._row_lines) == len(values):
            return Variable(values, self._row_lines)
        return Variable(values, [first.line] * len(values))

    def value(self, level: int = 0) -> Array:
        if level == len(_LEVELS):
            return self._signed()
        left = self.value(level + 1)
        while self._tokens.next.text in _LEVELS[level] and not self._at_new_element():
            sign, right = self._tokens.take().text, self.value(level + 1)
            if sign != ":":
                left = operate(sign, left, right)
            elif self._tokens.skip(":"):
                left = arithmetic.span(left, self.value(level + 1), right)
            else:
                left = arithmetic.span(left, right, scalar(1))
        return left

    def indices(self, of: Array) -> list[Index]:
        """What stands in the parentheses after a matrix."""
        tokens, found, outer_end = self._tokens, list[Index](), self._end
        tokens.expect("(")
        while not found or tokens.skip(","):
            if tokens.next.text == ":" and tokens.after_next.text in (",", ")"):
                tokens.take()
                found.append(None)
                continue
            self._end, ends_before = of.shape[min(len(found), 1)], self._ends_read
            found.append(self._enclosed())
            # As the only index it would have meant the last element, not the last row.
            if len(found) == 1 and tokens.next.text == ")" and self._ends_read > ends_before and of.shape[1] > 1:
                raise Refused('needs two indices with "end", for the row and the column')
        tokens.expect(")")
        self._end = outer_end
        return found

    def numbers(self, name: str) -> Array:
        if name not in self._variables:
            raise Refused(f'uses "{name}", which is neither a matrix of this file nor plain arithmetic; {NOT_RUN}')
        if (values := self._variables[name].values) is None:
            raise Refused(f'uses "{name}", which holds no numbers')
        return values

    def _at_new_element(self) -> bool:
        """Between brackets, `1 -2` are two numbers."""
        sign, operand = self._tokens.next, self._tokens.after_next
        return self._in_brackets and sign.text in ("+", "-") and sign.spaced and not operand.spaced

    def _signed(self, *, exponent: bool = False) -> Array:
        """-2^2 is -4, 2^-2 is 0.25, and 2^3^2 is 64."""
        tokens = self._tokens
        if tokens.next.text in ("+", "-", "~"):
            sign, operand = tokens.take().text, self._signed(exponent=exponent)
            return operate("==" if sign == "~" else sign, scalar(0), operand)
        value = self._operand()
        while not exponent and tokens.next.text in ("^", ".^", "'"):
            sign = tokens.take().text
            value = value.T if sign == "'" else operate(sign, value, self._signed(exponent=True))
        return value

    def _operand(self) -> Array:
        tokens = self._tokens
        if tokens.next.kind == "number":
            return scalar(_number(tokens.take()))
        if tokens.next.kind == "name":
            return self._named(tokens.take().text)
        if tokens.skip("["):
            return self._matrix()
        if not tokens.skip("("):
            raise tokens.unexpected("a number")
        value = self._enclosed()
        tokens.expect(")")
        return value

    def _enclosed(self) -> Array:
        """In parentheses, blanks part nothing."""
        outer, self._in_brackets = self._in_brackets, False
        value = self.value()
        self._in_brackets = outer
        return value

    def _named(self, name: str) -> Array:
        tokens = self._tokens
        opens = tokens.next.text == "(" and not (self._in_brackets and tokens.next.spaced)
        if name == "end" and self._end is not None:
            self._ends_read += 1
            return scalar(float(self._end))
        if name not in self._variables and name in _CONSTANTS:
            return scalar(_CONSTANTS[name])
        if name not in self._variables and name in arithmetic.FUNCTIONS and opens:
            tokens.take()
            arguments = [self._enclosed()]
            while tokens.skip(","):
                arguments.append(self._enclosed())
            tokens.expect(")")
            return arithmetic.call(name, arguments)
        values = self.numbers(name)
        return arithmetic.select(values, self.indices(values)) if opens else values

    def _matrix(self) -> Array:
        tokens, rows = self._tokens, list[tuple[int, Array]]()
        outer, self._in_brackets = self._in_brackets, True
        while not tokens.skip("]"):
            if tokens.skip(";") or tokens.skip(NEWLINE):
                continue
            if tokens.next.text == END_OF_FILE:
                raise tokens.unexpected('"]"')
            line = tokens.next.line
            try:
                row = self._row()
            except Refused as cause:
                raise tokens.refusal(line, str(cause)) from None
            if row.size:
                rows.append((line, row))
        self._in_brackets = outer
        for usual, _ in Counter(row.shape[1] for _, row in rows).most_common(1):
            for line, row in rows:
                if row.shape[1] != usual and not self._ragged:
                    raise tokens.refusal(line, f"has {row.shape[1]} numbers, but other rows have {usual}")
        self._row_lines = [line for line, row in rows for _ in row]
        return arithmetic.stacked([row for _, row in rows])

    def _row(self) -> Array:
        tokens, parts = self._tokens, list[float | Array]()
        blanks, tight_commas = False, False
        while tokens.next.text not in _ROW_ENDS:
            # Nearly all of a file is plain numbers, which need no arithmetic.
            plain = tokens.next.kind == "number"
            if plain and (tokens.after_next.kind == "number" or tokens.after_next.text in (",", *_ROW_ENDS)):
                parts.append(_number(tokens.take()))
            else:
                parts.append(self.value())
            if tokens.next.text == ",":
                following = tokens.after_next
                tight_commas |= following.kind == "number" and not following.spaced and not tokens.next.spaced
                tokens.take()
            elif tokens.next.text not in _ROW_ENDS:
                if not tokens.next.spaced:
                    raise tokens.unexpected("a blank or a comma")
                blanks = True
        if blanks and tight_commas:
            raise Refused("has a comma inside a number, it seems; write decimals with a point, and no thousands mark")
        if all(isinstance(part, float) for part in parts):
            return np.array([parts])
        return arithmetic.side_by_side([np.atleast_2d(part) for part in parts])

    def _pass_texts(self) -> None:
        """A text, or a cell array of texts and numbers."""
        tokens = self._tokens
        if tokens.take().kind == "text":
            return
        while not tokens.skip("}"):
            if tokens.next.text == "{":
                self._pass_texts()
            elif tokens.next.kind in ("text", "number") or tokens.next.text in (",", ";", NEWLINE, "-", "[", "]"):
                tokens.take()
            else:
                raise tokens.unexpected('a text or "}"')


def _number(token: Token) -> float:
    return float(token.text.lower().replace("d", "e"))
