"""The command `heatwatt sweep`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from scenarios.studies.options import (
    CaseArgument,
    ColumnOption,
    Markets,
    ReadOption,
    ResumableOutOption,
    RoundedOption,
    SeedOption,
    Solving,
    WindRisk,
    Workers,
)
from scenarios.studies.parsing import file_keys, values


def command(
    case: CaseArgument,
    *,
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
    rounded: RoundedOption = False,
    out: ResumableOutOption = None,
    markets: Markets,
    solving: Solving,
    wind: WindRisk,
    workers: Workers,
) -> object:
    """Clear the designs over forecast errors, price errors, sets of self-schedulers, or a key's values."""
    from scenarios.studies.sweep.run import sweep

    loaded = wind.applied_to(case)
    files: dict[str, Any] = file_keys({"forecasts": forecasts, "history": history}, column, read)
    return sweep(
        loaded,
        over,
        None if levels is None else values(levels),
        samples=samples,
        seed=seed,
        correlation=correlation,
        floor=floor,
        **markets.arguments(loaded, case),
        **vars(solving),
        **vars(workers),
        rounded=rounded,
        out=out,
        **files,
    )
