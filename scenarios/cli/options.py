"""The arguments and options that commands share."""

from pathlib import Path
from typing import Annotated, Literal

import typer

CaseArgument = Annotated[str, typer.Argument(metavar="CASE", help="A built-in case's name, or a case file.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of tables.")]
OutOption = Annotated[Path | None, typer.Option(metavar="DIR", help="Write CSV tables, result.json and report.html.")]

SelfScheduleOption = Annotated[
    list[str] | None,
    typer.Option(metavar="A,B", help='Units that schedule themselves, or "all" or "none". Default: as the case says.'),
]
MethodOption = Annotated[Literal["iterative", "kkt-milp"], typer.Option(help="How to find the equilibrium.")]
CommitmentOption = Annotated[Literal["relaxed", "binary"], typer.Option(help="Whether a unit may be partly on.")]
TimeLimitOption = Annotated[float, typer.Option(metavar="SECONDS", help="Time for each search.")]

JobsOption = Annotated[
    int | None, typer.Option(metavar="N", help="Worker processes. Default: one for each core, if the work is long.")
]
SchedulerOption = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")]
ResumableOutOption = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Save clearings as they end, resume from them, and write the result.")
]
