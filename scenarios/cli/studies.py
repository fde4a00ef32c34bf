"""The commands that run studies of the market designs."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

import scenarios
from scenarios.cli.options import (
    CaseArgument,
    CommitmentOption,
    JobsOption,
    JsonOption,
    MethodOption,
    OutOption,
    ResumableOutOption,
    SchedulerOption,
    SelfScheduleOption,
    TimeLimitOption,
)
from scenarios.cli.parsing import file_keys, self_schedulers, values
from scenarios.cli.terminal import present, solving


def compare(
    case: CaseArgument,
    self_schedule: SelfScheduleOption = None,
    method: MethodOption = "iterative",
    commitment: CommitmentOption = "relaxed",
    time_limit: TimeLimitOption = 120.0,
    ranges: Annotated[bool, typer.Option("--range", help="Find each design's cheapest and dearest outcome.")] = False,
    range_time: Annotated[float, typer.Option(metavar="SECONDS", help="Time for all of the ranges.")] = 20.0,
    as_json: JsonOption = False,
    out: OutOption = None,
) -> None:
    """Compare the sequential, integrated and self-scheduling designs."""
    with solving(case):
        from scenarios.inspection import clearable

        loaded = clearable(case)
        names = self_schedulers(loaded, self_schedule, case)

        from scenarios.studies.common import results_folder

        results_folder(out, scenarios.Comparison)
        result = scenarios.compare(
            loaded,
            names,
            method=method,
            commitment=commitment,
            time_limit=time_limit,
            ranges=ranges,
            range_time=range_time,
        )
        present(result, as_json, out)


def sweep(
    case: CaseArgument,
    over: Annotated[
        str, typer.Option(metavar="WHAT", help="forecast, information, participants, or a key such as CHP1.fuel_price.")
    ] = "forecast",
    levels: Annotated[
        str | None, typer.Option(metavar="A,B", help="The errors' standard deviations, or the key's values.")
    ] = None,
    samples: Annotated[
        int | None, typer.Option(metavar="N", help="Samples at each level. Default: 20, or all of --forecasts.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="S", help="Seeds the samples.")] = 0,
    correlation: Annotated[
        float | None, typer.Option(metavar="R", help="Of errors an hour apart. Default: 0.92; 0 for information.")
    ] = None,
    floor: Annotated[
        float | None, typer.Option(metavar="PRICE", help="Least forecast, or -inf. Default: 0, unless prices are less.")
    ] = None,
    forecasts: Annotated[Path | None, typer.Option(metavar="FILE", help="One forecast in each row.")] = None,
    history: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Past prices to draw errors from: with --column, or a row a day."),
    ] = None,
    column: Annotated[str | None, typer.Option(metavar="NAME", help="The prices' column in --history.")] = None,
    read: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="How to read the file, such as decimal=, or where.PriceArea=DK1."),
    ] = None,
    self_schedule: SelfScheduleOption = None,
    method: MethodOption = "iterative",
    commitment: CommitmentOption = "relaxed",
    time_limit: TimeLimitOption = 120.0,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    as_json: JsonOption = False,
    out: ResumableOutOption = None,
) -> None:
    """Clear the designs over forecast errors, price errors, sets of self-schedulers, or a key's values."""
    with solving(case, out):
        from scenarios.inspection import clearable

        loaded = clearable(case)
        files: dict[str, Any] = file_keys({"forecasts": forecasts, "history": history}, column, read)
        result = scenarios.sweep(
            loaded,
            over,
            None if levels is None else values(levels),
            samples=samples,
            seed=seed,
            correlation=correlation,
            floor=floor,
            self_schedule=self_schedulers(loaded, self_schedule, case),
            method=method,
            commitment=commitment,
            time_limit=time_limit,
            jobs=jobs,
            scheduler=scheduler,
            out=out,
            **files,
        )
        present(result, as_json, out, saved=True)


def roll(
    case: CaseArgument,
    days: Annotated[int | None, typer.Option(metavar="N", help="Local days to clear, in place of periods.")] = None,
    start: Annotated[str | None, typer.Option(metavar="DATE", help="The first day, in place of start.")] = None,
    forecast: Annotated[
        Literal["case", "yesterday"], typer.Option(help="The case's price_forecast, or yesterday's cleared prices.")
    ] = "case",
    self_schedule: SelfScheduleOption = None,
    method: MethodOption = "iterative",
    commitment: CommitmentOption = "relaxed",
    time_limit: TimeLimitOption = 120.0,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    as_json: JsonOption = False,
    out: ResumableOutOption = None,
) -> None:
    """Clear consecutive days, each design going on from its own state."""
    with solving(case, out):
        from scenarios.studies.days import load_days

        loaded = load_days(case, days, start)
        result = scenarios.roll(
            loaded,
            forecast=forecast,
            self_schedule=self_schedulers(loaded, self_schedule, case),
            method=method,
            commitment=commitment,
            time_limit=time_limit,
            jobs=jobs,
            scheduler=scheduler,
            out=out,
        )
        present(result, as_json, out, saved=True)
