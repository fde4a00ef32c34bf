"""The commands that list and write cases."""

import json
import shlex
from collections import Counter
from collections.abc import Callable
from typing import Annotated

import typer

import scenarios
from scenarios.cli.terminal import reporting
from scenarios.studies.options import JsonOption


def cases(as_json: JsonOption = False) -> None:
    """List the built-in cases."""
    listed = scenarios.builtin_cases()
    lines = (f"{name:<14}{description}" for name, description in listed.items())
    typer.echo(json.dumps({"cases": listed}) if as_json else "\n".join(lines))


def new(
    name: Annotated[str, typer.Argument(metavar="NAME", help="Writes NAME.toml.")],
    source: Annotated[str, typer.Option("--from", metavar="CASE", help="The case to copy.")] = "two-hour",
) -> None:
    """Write a case file to edit."""
    with reporting():
        path = scenarios.new_case(name, source)
        typer.echo(f"Wrote {path}. Edit it, then run: heatwatt compare {shlex.quote(str(path))}")


def import_matpower(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A MATPOWER case, as a .m file.")],
    out: Annotated[str, typer.Option(metavar="CASE", help="The case file to write.")],
) -> None:
    """Write a MATPOWER grid as a case file, and say what is left out."""
    with reporting():
        from scenarios.files.cases.new_case import case_path

        case, path = scenarios.import_matpower(file, out), case_path(out)
        counts = Counter(entry.table for entry in case.entries)
        typer.echo(f"Wrote {path}: {', '.join(f'{count} {table}' for table, count in counts.items())}")


COMMANDS: list[Callable[..., None]] = [cases, new, import_matpower]
