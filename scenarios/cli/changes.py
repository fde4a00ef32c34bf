"""`--set` and `--without`, which every command with a case takes."""

import re
from typing import TYPE_CHECKING, Annotated, Any

import typer

from scenarios.studies.parsing import value

if TYPE_CHECKING:
    from network import Case
    from scenarios.files.cases.case_file import Source

SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key, as in co2_price=80 or gas.price=40. Repeatable."),
]
WithoutOption = Annotated[
    list[str] | None,
    typer.Option("--without", metavar="NAME", help="Take out an entry, or a key such as CHP1.ramp. Repeatable."),
]
_SETTING = re.compile(r'((?:"[^"]*"|[^=])+?)=(.*)', re.DOTALL)


def changed_source(case: str, settings: list[str] | None, without: list[str] | None) -> "Source":
    if not settings and not without:
        return case
    from scenarios.files.cases.changes.what_if import what_if

    return what_if(case, dict(map(_setting, settings or [])), without or ())


def show_changes(case: "Case") -> None:
    from scenarios.files.cases.changes.record import changes_in_words

    if words := changes_in_words(case):
        typer.echo(f"Changed: {words}")


def _setting(typed: str) -> tuple[str, Any]:
    from network import CaseError

    if not (found := _SETTING.fullmatch(typed)):
        cause = f'must be KEY=VALUE or NAME.KEY=VALUE, not "{typed}"'
        if named := re.fullmatch(r"(=.*)(\.[a-z_0-9]+=.*)", typed):
            cause += f"""; put a name that holds "=" in quotes, as in --set '"{named[1]}"{named[2]}'"""
        raise CaseError(cause, field="--set")
    key, text = found[1].strip(), found[2].strip()
    if not text:
        # An empty shell variable must not pass for a wish to unset the key.
        raise CaseError(f'"{key}" has no value; to unset it, use --without {key}', field="--set")
    if text.lower() in ("true", "false"):
        return key, text.lower() == "true"
    # Headers such as 2030 are text.
    if key.endswith((".file", ".sheet", ".column", "_column")) and not text.startswith(('"', "'")):
        return key, text
    read = value(text)
    if isinstance(read, str) and read == text and text.startswith(("[", "{")):
        example = '[20, 35.5] or { file = "prices.csv", column = "DK1" }'
        cause = f"{key}: {text[:60]} is not a list or a table as in a case file, such as {example}"
        raise CaseError(f"{cause}; the shell needs quotes around it", field="--set")
    return key, read
