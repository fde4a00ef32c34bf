"""The tables that a MATPOWER file returns. Each statement is understood, or refused by its line. No code is run."""

from typing import NamedTuple

import numpy as np

from network import CaseError
from scenarios.files.matpower import arithmetic
from scenarios.files.matpower.arithmetic import Refused, scalar
from scenarios.files.matpower.columns import COLUMNS, INDEX_FUNCTIONS
from scenarios.files.matpower.expressions import NOT_RUN, Expressions, Variable
from scenarios.files.matpower.tokens import END_OF_FILE, NEWLINE, Token, Tokens

_SEPARATORS = (";", ",", NEWLINE)
_BLOCK_ENDS = ("end", "endif", "endfunction", "else", "elseif", END_OF_FILE)
_BLOCKS = ("if", "for", "parfor", "while", "switch", "try")
_VERSION_1 = {4: ("baseMVA", "bus", "gen", "branch"), 6: ("baseMVA", "bus", "gen", "branch", "areas", "gencost")}
"""That version returns its tables one by one."""


class Row(NamedTuple):
    line: int
    values: list[float]


Matrix = list[Row]


def tables(text: str) -> dict[str, Matrix]:
    """The fields of the case, such as "bus" and "if.map". One that holds text has no rows."""
    script = _Script(Tokens(text))
    return {field: _rows(variable) for field, variable in script.read().items()}


def _rows(variable: Variable) -> Matrix:
    if variable.values is None or not variable.values.size:
        return []
    return [Row(*row) for row in zip(variable.lines, variable.values.astype(float).tolist(), strict=True)]


class _Script:
    def __init__(self, tokens: Tokens) -> None:
        self.tokens = tokens
        self.variables: dict[str, Variable] = {}
        self.expressions = Expressions(tokens, self.variables)
        self.returned = False

    def read(self) -> dict[str, Variable]:
        tokens = self.tokens
        self._pass_separators()
        outputs = self._heading() if tokens.skip("function") else []
        self._block()
        if outputs and (tokens.skip("end") or tokens.skip("endfunction")):
            self._pass_separators()
        if tokens.next.text != END_OF_FILE and not self.returned:
            raise tokens.refusal(tokens.next.line, f"stands outside the case's function or closes no block; {NOT_RUN}")
        if len(outputs) in _VERSION_1:
            named = zip(_VERSION_1[len(outputs)], outputs, strict=True)
            return {field: self.variables[name] for field, name in named if name in self.variables}
        prefix = f"{outputs[0] if outputs else self._only_case()}."
        return {name.removeprefix(prefix): value for name, value in self.variables.items() if name.startswith(prefix)}

    def _only_case(self) -> str:
        """The structure that a script without a heading is about."""
        cases = [name.removesuffix(".bus") for name in self.variables if name.endswith(".bus")]
        if len(cases) > 1:
            cause = f'holds the cases {" and ".join(cases)}; choose one by a first line "function {cases[0]} = name"'
            raise CaseError(cause)
        return cases[0] if cases else "mpc"

    def _heading(self) -> list[str]:
        tokens = self.tokens
        outputs = self._names("]") if tokens.skip("[") else [self._name()]
        tokens.expect("=")
        # MATLAB goes by the file's name, so people write anything here.
        while tokens.next.text not in (*_SEPARATORS, "(", END_OF_FILE):
            tokens.take()
        if tokens.skip("("):
            self._names(")")
        return outputs

    def _name(self) -> str:
        if self.tokens.next.kind != "name" and self.tokens.next.text != "~":
            raise self.tokens.unexpected("a name")
        return self.tokens.take().text

    def _names(self, closing: str) -> list[str]:
        names = []
        while not self.tokens.skip(closing):
            names.append(self._name())
            self.tokens.skip(",")
        return names

    def _pass_separators(self) -> None:
        while self.tokens.next.text in _SEPARATORS:
            self.tokens.take()

    def _block(self) -> None:
        tokens = self.tokens
        self._pass_separators()
        while tokens.next.text not in _BLOCK_ENDS and not self.returned:
            line = tokens.next.line
            try:
                self._statement(tokens.take())
            except Refused as cause:
                raise tokens.refusal(line, str(cause)) from None
            except RecursionError:
                raise tokens.refusal(line, "is nested too deeply") from None
            if tokens.next.text not in _SEPARATORS and not self.returned:
                raise tokens.unexpected("the end of the statement")
            self._pass_separators()

    def _statement(self, first: Token) -> None:
        following = self.tokens.next.text
        if first.text == "if":
            self._choose()
        elif first.text == "return":
            self.returned = True
        elif first.text == "define_constants":
            for name, number in COLUMNS.items():
                self._set(name, Variable(scalar(float(number)), [first.line]))
        elif first.text == "[":
            self._unpack(first.line)
        elif first.kind == "name" and self.tokens.skip("="):
            # Some tools end each cost with its last term.
            self._set(first.text, self.expressions.variable(ragged=first.text.endswith("gencost")))
        elif first.text in self.variables and following == "(":
            self._change(first.text)
        else:
            raise Refused(f"is no assignment of numbers; {NOT_RUN}")

    def _set(self, name: str, variable: Variable) -> None:
        """As in MATLAB, this replaces any structure of that name."""
        for field in [field for field in self.variables if field.startswith(f"{name}.")]:
            del self.variables[field]
        self.variables[name] = variable

    def _unpack(self, line: int) -> None:
        """[PQ, PV, ...] = idx_bus. It is the position that gives each name its number."""
        names = self._names("]")
        self.tokens.expect("=")
        function = self._name()
        if function not in INDEX_FUNCTIONS:
            raise Refused(f"calls {function}; {NOT_RUN}")
        if self.tokens.skip("("):
            self.tokens.expect(")")
        if len(names) > len(numbers := INDEX_FUNCTIONS[function].values()):
            raise Refused(f"takes {len(names)} values from {function}, which has {len(numbers)}")
        for name, number in zip(names, numbers, strict=False):
            self._set(name, Variable(scalar(float(number)), [line]))

    def _change(self, name: str) -> None:
        """name(rows, columns) = values, or name(rows, :) = [] to delete rows."""
        tokens, values, lines = self.tokens, self.expressions.numbers(name), self.variables[name].lines
        indices = self.expressions.indices(values)
        tokens.expect("=")
        deletes = (tokens.next.text, tokens.after_next.text) == ("[", "]")
        if (new := self.expressions.variable().values) is None:
            raise Refused("puts text in a matrix of numbers")
        if not deletes or new.size:
            self.variables[name] = Variable(arithmetic.changed(values, indices, new), lines)
        elif len(indices) == 2 and indices[1] is None:
            kept = np.setdiff1d(np.arange(len(values)), arithmetic.positions(values, indices)[0])
            self.variables[name] = Variable(values[kept], [lines[row] for row in kept])
        else:
            raise Refused(f"deletes something other than whole rows; {NOT_RUN}")

    def _choose(self) -> None:
        """Follow the branch of an `if` whose condition holds."""
        tokens, keyword, chosen = self.tokens, "if", False
        while keyword in ("if", "elseif", "else"):
            if not chosen and (keyword == "else" or self._holds()):
                chosen = True
                self._block()
                if self.returned:
                    return
            else:
                self._pass_block()
            if tokens.next.text == END_OF_FILE:
                raise tokens.unexpected('"end"')
            keyword = tokens.take().text

    def _holds(self) -> bool:
        condition = self.expressions.value()
        if self.tokens.next.text not in _SEPARATORS:
            raise self.tokens.unexpected("the end of the condition")
        return bool(condition.size and condition.all())

    def _pass_block(self) -> None:
        """Pass over a branch that is not taken. An `end` in brackets is an index, and closes nothing."""
        tokens, blocks, brackets = self.tokens, 0, 0
        while (text := tokens.next.text) != END_OF_FILE:
            if not brackets and not blocks and text in _BLOCK_ENDS:
                return
            if text in ("(", "[", "{"):
                brackets += 1
            elif text in (")", "]", "}"):
                brackets -= 1
            elif not brackets and text in _BLOCKS:
                blocks += 1
            elif not brackets and text in ("end", "endif", "endfor", "endwhile"):
                blocks -= 1
            tokens.take()
