"""The commands that run studies of the market designs."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

import scenarios
from scenarios.cli.options import (
    BetaOption,
    CaseArgument,
    ColumnOption,
    CommitmentOption,
    EpsilonOption,
    JobsOption,
    JsonOption,
    MethodOption,
    OutOption,
    ReadOption,
    ResumableOutOption,
    RiskOption,
    SchedulerOption,
    SeedOption,
    SelfScheduleOption,
    TailOption,
    TimeLimitOption,
    WindErrorOption,
)
from scenarios.cli.parsing import epsilons, file_keys, self_schedulers, values
from scenarios.cli.terminal import checked_folder, present, solving


def compare(
    case: CaseArgument,
    self_schedule: SelfScheduleOption = None,
    method: MethodOption = "iterative",
    commitment: CommitmentOption = "relaxed",
    time_limit: TimeLimitOption = 120.0,
    ranges: Annotated[bool, typer.Option("--range", help="Find each design's cheapest and dearest outcome.")] = False,
    range_time: Annotated[float, typer.Option(metavar="SECONDS", help="Time for all of the ranges.")] = 20.0,
    wind_error: WindErrorOption = None,
    risk: RiskOption = None,
    epsilon: EpsilonOption = None,
    as_json: JsonOption = False,
    out: OutOption = None,
) -> None:
    """Compare the sequential, integrated and self-scheduling designs, and with wind errors the robust one."""
    with solving(case):
        loaded = _hedged(case, wind_error, risk, epsilon)
        names = self_schedulers(loaded, self_schedule, case)
        checked_folder(out, "Comparison")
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
    seed: SeedOption = 0,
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
    column: ColumnOption = None,
    read: ReadOption = None,
    wind_error: WindErrorOption = None,
    risk: RiskOption = None,
    epsilon: EpsilonOption = None,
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
        loaded = _hedged(case, wind_error, risk, epsilon)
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
    offer: Annotated[bool, typer.Option("--offer", help="Add a design with offers from past prices.")] = False,
    beta: BetaOption = 0.5,
    tail: TailOption = 0.05,
    radius: Annotated[float, typer.Option(metavar="R", help="Of the offers' Wasserstein ball, in money/MWh.")] = 0.0,
    samples: Annotated[int, typer.Option(metavar="N", help="Past days that an offer is made from.")] = 14,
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
        from scenarios.files.cases.days import load_days

        loaded = load_days(case, days, start)
        result = scenarios.roll(
            loaded,
            forecast=forecast,
            offer=offer,
            beta=beta,
            tail=tail,
            radius=radius,
            samples=samples,
            self_schedule=self_schedulers(loaded, self_schedule, case),
            method=method,
            commitment=commitment,
            time_limit=time_limit,
            jobs=jobs,
            scheduler=scheduler,
            out=out,
        )
        present(result, as_json, out, saved=True)


def _hedged(case: str, wind_error: float | None, risk: str | None, epsilon: list[str] | None) -> Any:
    from network import CaseError
    from scenarios.studies.common import uncertain

    loaded = uncertain(case, wind_error, risk=risk, epsilon=epsilons(epsilon))
    if (risk or epsilon) and loaded.wind_errors is None:
        raise CaseError("needs wind errors; add some with --wind-error", field="--risk" if risk else "--epsilon")
    return loaded
