"""The commands that list and write cases."""

import json
import shlex
from collections import Counter
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

import typer

import scenarios
from scenarios.cli.terminal import reporting
from scenarios.studies.options import JsonOption

if TYPE_CHECKING:
    from network import Case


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
        _say_written(scenarios.import_matpower(file, out), out)


def _buses_option(what: str) -> Any:
    return typer.Option(metavar="NAME", help=f"A bus, or a carrier of buses, that is {what}. Repeatable.")


def import_pypsa(
    folder: Annotated[str, typer.Argument(metavar="FOLDER", help="A PyPSA network, as a folder of CSV files.")],
    out: Annotated[str, typer.Option(metavar="CASE", help="The case file to write. Long series go beside it.")],
    power: Annotated[list[str] | None, _buses_option("electricity")] = None,
    heat: Annotated[list[str] | None, _buses_option("heat")] = None,
    fuel: Annotated[list[str] | None, _buses_option("a fuel")] = None,
    ignore: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A global constraint, attribute or NAME.attribute to drop. Repeatable."),
    ] = None,
) -> None:
    """Write a PyPSA network as a case file, and say what is left out."""
    with reporting():
        case = scenarios.import_pypsa(
            folder, out, power=power or (), heat=heat or (), fuel=fuel or (), ignore=ignore or ()
        )
        _say_written(case, out)


def _say_written(case: "Case", out: str) -> None:
    from scenarios.files.cases.new_case import case_path

    counts = Counter(entry.table for entry in case.entries)
    typer.echo(f"Wrote {case_path(out)}: {', '.join(f'{count} {table}' for table, count in counts.items())}")


COMMANDS: list[Callable[..., None]] = [cases, new, import_matpower, import_pypsa]
