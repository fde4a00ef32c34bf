"""The list of commands. Each imports what it needs when it runs, so that help is instant."""

from collections.abc import Callable
from typing import Annotated

import typer

from scenarios.cli import cases, check, diff, export
from scenarios.cli.studies import command_of
from scenarios.cli.terminal import escape_what_cannot_be_shown
from scenarios.studies import STUDIES

app = typer.Typer(
    help="Simulate coupled heat and electricity markets. Start with: heatwatt compare day",
    epilog="Exit codes: 0 solved, 1 no certified solution, 2 bad input.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"heatwatt {version('heatwatt')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    """Hold the options that come before a command."""
    escape_what_cannot_be_shown()


_OTHERS: list[Callable[..., None]] = [diff.diff, export.export, check.check, *cases.COMMANDS]
for command in (*map(command_of, STUDIES), *_OTHERS):
    # A first sentence that is cut to the width of the list would say too little.
    app.command(short_help=command.__doc__)(command)
