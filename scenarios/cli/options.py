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
SeedOption = Annotated[int, typer.Option(metavar="S", help="Seeds the samples.")]
ColumnOption = Annotated[str | None, typer.Option(metavar="NAME", help="The prices' column, in a file through time.")]
ReadOption = Annotated[
    list[str] | None,
    typer.Option(metavar="KEY=VALUE", help="How to read the file, such as decimal=, or where.PriceArea=DK1."),
]

WindErrorOption = Annotated[
    float | None,
    typer.Option(metavar="SHARE", help="Give wind and sun a standard deviation of this share of the forecast."),
]
RiskOption = Annotated[
    Literal["none", "gaussian", "moment"] | None, typer.Option(help="What is assumed of wind errors. Default: moment.")
]
EpsilonOption = Annotated[
    list[str] | None,
    typer.Option(metavar="E", help="Accepted risk of each limit, or FAMILY=E for some. Default: 0.05."),
]

BetaOption = Annotated[float, typer.Option(metavar="B", help="The weight of the worst outcomes, from 0 to 1.")]
TailOption = Annotated[float, typer.Option(metavar="A", help="The share of outcomes that count as the worst.")]
