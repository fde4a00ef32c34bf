"""What the commands write, and how they end."""

import io
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import typer

if TYPE_CHECKING:
    import pandas as pd

NO_SOLUTION, BAD_INPUT = 1, 2


@contextmanager
def reporting() -> Iterator[None]:
    """Send warnings to standard error, and turn bad input into one message and its exit code."""
    from network import CaseError, MarketWarning

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A name that the terminal cannot show must not lose a finished result.
            stream.reconfigure(errors="backslashreplace")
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
