"""What the commands write, and how they end."""

import io
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from scenarios.cli.changes import show_changes

if TYPE_CHECKING:
    import pandas as pd

NO_SOLUTION, BAD_INPUT, INTERRUPTED = 1, 2, 130


def escape_what_cannot_be_shown() -> None:
    """A letter that the terminal lacks must not lose a finished result."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


@contextmanager
def reporting() -> Iterator[None]:
    """Send warnings to standard error, and turn bad input into one message and its exit code."""
    from network import CaseError, MarketWarning

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", MarketWarning)
        try:
            yield
        except CaseError as error:
            caught.clear()
            raise fail(str(error), BAD_INPUT) from None
        finally:
            for message in dict.fromkeys(str(warning.message) for warning in caught):
                typer.echo(f"warning: {message}", err=True)


@contextmanager
def solving(case: str, resumable: Path | None = None) -> Iterator[None]:
    """`reporting`, for a command that may also find no solution or be interrupted."""
    with reporting():
        from network.errors import SolverError

        hint = f"; finished clearings are in {resumable}, and the same command resumes" if resumable else ""
        try:
            yield
        except SolverError as error:
            raise fail(f"{case}: no solution: {error}{hint}", NO_SOLUTION) from None
        except KeyboardInterrupt:
            raise fail(f"interrupted{hint}", INTERRUPTED) from None


def present(result: Any, as_json: bool, out: Path | None, *, full: bool, saved: bool) -> None:
    """Print a study's result, save it unless the study has, and end with its exit code."""
    from market.programs.activity import step
    from scenarios.studies.saving import save_result
    from scenarios.work.progress import showing_activity

    try:
        _show(result, as_json, full=full)
    finally:
        # A reader that stops early, such as head, must not lose a finished result.
        if out is not None:
            with showing_activity(), step("writing the results"):
                folder = out if saved else save_result(result, out)
            typer.echo(f"Results are in {folder}", err=True)
    if not result.certified:
        raise typer.Exit(NO_SOLUTION)


def _show(result: Any, as_json: bool, *, full: bool) -> None:
    from scenarios.report.result_json import to_json
    from scenarios.report.study import describe

    if as_json:
        typer.echo(to_json(result))
    else:
        description = describe(result)
        typer.echo(description.heading)
        show_changes(result.case)
        typer.echo()
        typer.secho(description.answer, bold=True)
        brief = None if full else description.brief
        for table in brief or description.tables.values():
            show_table(table)
        typer.echo("\n".join(["", *description.notes]))
        if brief:
            typer.echo("--full prints every table whole, and --out writes them with a report.")


def fail(message: str, code: int) -> typer.Exit:
    typer.echo(f"error: {message}", err=True)
    return typer.Exit(code)


def show_table(table: "pd.DataFrame") -> None:
    """Print a table of text. No cell is cut or read as markup, however narrow the terminal."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    shown = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    shown.add_column(Text(str(table.index.name or "")))
    for name in table.columns:
        shown.add_column(Text(str(name)), justify="right")
    for label, cells in zip(table.index, table.to_numpy(), strict=True):
        shown.add_row(*(Text(str(cell)) for cell in (label, *cells)))
    typer.echo()
    Console(width=10_000).print(shown)
