"""The words and signs of a MATLAB or Octave file."""

import json
import re
from collections.abc import Iterator
from typing import NamedTuple

from network import CaseError

_TOKEN = re.compile(
    r"""\s*(?:
      (?P<comment>[%\#].*)
    | (?P<dots>\.\.\..*)
    | (?P<number>(?:[0-9]+(?:\.(?![*/^]|\.\.)[0-9]*)?|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?)
    | (?P<name>[A-Za-z]\w*(?:\.[A-Za-z]\w*)*)
    | (?P<sign>\.[*/^]|[=~<>]=|&&|\|\||\S)
    )""",
    re.VERBOSE,
)
_TEXT = re.compile(r"""'(?:[^']|'')*'|"(?:[^"]|"")*\"""")
NEWLINE, END_OF_FILE = "\n", ""


class Token(NamedTuple):
    kind: str
    """One of number, name, text and sign. A name includes its fields, as in `mpc.bus`."""
    text: str
    line: int
    spaced: bool
    """Whether a blank stands before it. Between brackets, that tells `1 -2` from `1 - 2` and `1-2`."""


class Tokens:
    """A file's tokens, taken one at a time."""

    def __init__(self, text: str) -> None:
        self._lines = text.split("\n")
        self._rest = _scan(self._lines)
        self.next, self.after_next = next(self._rest), next(self._rest)

    def take(self) -> Token:
        taken = self.next
        self.next, self.after_next = self.after_next, next(self._rest, self.after_next)
        return taken

    def skip(self, text: str) -> bool:
        """Take the next token if it is `text`."""
        if self.next.text != text:
            return False
        self.take()
        return True

    def expect(self, text: str) -> None:
        if not self.skip(text):
            raise self.unexpected(f'"{text}"')

    def unexpected(self, wanted: str) -> CaseError:
        if self.next.text == END_OF_FILE:
            return CaseError(f"ends where {wanted} belongs; the file is cut short")
        found = "its end" if self.next.text == NEWLINE else json.dumps(self.next.text[:40], ensure_ascii=False)
        return self.refusal(self.next.line, f"has {found} where {wanted} belongs")

    def refusal(self, line: int, cause: str) -> CaseError:
        """An error that names a line and quotes it."""
        source = "".join(filter(str.isprintable, " ".join(self._lines[line - 1].split())))
        shown = source if len(source) <= 60 else f"{source[:57]}..."
        return CaseError(f"line {line} ({shown}) {cause}")


def _scan(lines: list[str]) -> Iterator[Token]:
    open_comments = []
    for number, line in enumerate(lines, 1):
        if line.strip() in ("%{", "#{"):
            open_comments.append(number)
        elif open_comments and line.strip() in ("%}", "#}"):
            open_comments.pop()
        elif not open_comments:
            yield from _scan_line(line.rstrip(), number)
    if open_comments:
        raise CaseError(f"line {open_comments[0]} opens a comment that no line closes")
    yield Token("sign", NEWLINE, len(lines), spaced=False)
    yield Token("sign", END_OF_FILE, len(lines), spaced=False)


def _scan_line(line: str, number: int) -> Iterator[Token]:
    at, after_value = 0, False
    while found := _TOKEN.match(line, at):
        kind = found.lastgroup or ""
        if kind == "dots":
            return
        if kind == "comment":
            break
        text, start = found[kind], found.start(kind)
        spaced = start > at or at == 0
        # Straight after a value, an apostrophe transposes it.
        if text == '"' or (text == "'" and (spaced or not after_value)):
            if not (quoted := _TEXT.match(line, start)):
                raise CaseError(f"line {number} opens a text with {text} and does not close it")
            kind, text = "text", quoted[0]
        yield Token(kind, text, number, spaced)
        at, after_value = start + len(text), kind != "sign" or text in ")]}'"
    yield Token("sign", NEWLINE, number, spaced=False)
