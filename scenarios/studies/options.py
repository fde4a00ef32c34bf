"""The options that commands share. A command takes a group as one argument, and `cli` spreads out its fields.

Like the commands, this imports what it needs only when it runs, so that help is instant.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from scenarios.studies.parsing import epsilons, self_schedulers

if TYPE_CHECKING:
    from network import Case

CaseArgument = Annotated[str, typer.Argument(metavar="CASE", help="A built-in case's name, or a case file.")]
StartOption = Annotated[str | None, typer.Option(metavar="TIME", help="When to begin, in place of the case's start.")]
PeriodsOption = Annotated[int | None, typer.Option(metavar="N", help="How many periods, in place of the case's.")]
RoundedOption = Annotated[bool, typer.Option("--rounded", help="Also clear with the heat side's commitment whole.")]
FullOption = Annotated[bool, typer.Option("--full", help="Print every table whole.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of tables.")]
OutOption = Annotated[Path | None, typer.Option(metavar="DIR", help="Write CSV tables, result.json and report.html.")]

CommitmentOption = Annotated[Literal["relaxed", "binary"], typer.Option(help="Whether a unit may be partly on.")]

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


ErrorsOption = Annotated[str, typer.Option(metavar="WHAT", help="Unseen days: gaussian, skewed, or a file.")]
DaysOption = Annotated[int | None, typer.Option(metavar="N", help="Unseen days. Default: 5,000, or the file's.")]
FitOption = Annotated[Path | None, typer.Option("--fit", metavar="FILE", help="Past errors to estimate moments from.")]


@dataclass(frozen=True)
class Solving:
    commitment: CommitmentOption = "relaxed"
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="Time for each search.")] = 120.0


@dataclass(frozen=True)
class BinarySolving(Solving):
    commitment: CommitmentOption = "binary"


@dataclass(frozen=True)
class Markets:
    self_schedule: Annotated[
        list[str] | None,
        typer.Option(
            metavar="A,B", help='Units that schedule themselves, or "all" or "none". Default: as the case says.'
        ),
    ] = None
    design: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Add a design: posted-price, power-first or strategic. Repeatable."),
    ] = None
    method: Annotated[Literal["iterative", "kkt-milp"], typer.Option(help="How to find the equilibrium.")] = "iterative"
    gap: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="Relative gap of the MILPs. Default: 0; 0.001 for a large case."),
    ] = None
    least_regret: Annotated[
        bool, typer.Option("--least-regret", help="Seek the binary commitment that self-schedulers least regret.")
    ] = False

    def arguments(self, case: "Case", source: "Case | str") -> dict[str, Any]:
        file = source if isinstance(source, str) else ""
        arguments = {**vars(self), "self_schedule": self_schedulers(case, self.self_schedule, file)}
        arguments["designs"] = [name for option in arguments.pop("design") or () for name in option.split(",")]
        return arguments


@dataclass(frozen=True)
class Workers:
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Worker processes. Default: one for each core, if the work is long.")
    ] = None
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")] = (
        None
    )


@dataclass(frozen=True)
class PriceRisk:
    beta: Annotated[float, typer.Option(metavar="B", help="The weight of the worst outcomes, from 0 to 1.")] = 0.5
    tail: Annotated[float, typer.Option(metavar="A", help="The share of outcomes that count as the worst.")] = 0.05


@dataclass(frozen=True)
class WindRisk:
    wind_error: WindErrorOption = None
    risk: RiskOption = None
    epsilon: EpsilonOption = None

    def applied_to(self, case: str) -> "Case":
        from network import CaseError
        from scenarios.studies.common import load_with_wind_errors

        loaded = load_with_wind_errors(case, self.wind_error, risk=self.risk, epsilon=epsilons(self.epsilon))
        if (self.risk or self.epsilon) and loaded.wind_errors is None:
            option = "--risk" if self.risk else "--epsilon"
            raise CaseError("needs wind errors; add some with --wind-error", field=option)
        return loaded
