"""The command `heatwatt roll`."""

from typing import Annotated, Literal

import typer

from scenarios.studies.options import (
    CaseArgument,
    Markets,
    PeriodsOption,
    PriceRisk,
    ResumableOutOption,
    RoundedOption,
    Solving,
    StartOption,
    Workers,
)


def command(
    case: CaseArgument,
    *,
    days: Annotated[int | None, typer.Option(metavar="N", help="Local days to clear, in place of periods.")] = None,
    start: StartOption = None,
    periods: PeriodsOption = None,
    look_ahead: Annotated[
        float | None,
        typer.Option(metavar="HOURS", help="How far each day sees beyond itself. Default: the case's, or 0."),
    ] = None,
    rounded: RoundedOption = False,
    quick: Annotated[bool, typer.Option("--quick", help="Skip the lower bound.")] = False,
    forecast: Annotated[
        Literal["case", "yesterday"], typer.Option(help="The case's price_forecast, or yesterday's cleared prices.")
    ] = "case",
    offer: Annotated[bool, typer.Option("--offer", help="Add fixed offers and offer curves from past prices.")] = False,
    radius: Annotated[float, typer.Option(metavar="R", help="Of the offers' Wasserstein ball, in money/MWh.")] = 0.0,
    samples: Annotated[int, typer.Option(metavar="N", help="Past days that an offer is made from.")] = 14,
    out: ResumableOutOption = None,
    markets: Markets,
    solving: Solving,
    stance: PriceRisk,
    workers: Workers,
) -> object:
    """Clear consecutive days, each design going on from its own state."""
    from scenarios.files.cases.days import first_period
    from scenarios.studies.roll.run import roll

    return roll(
        case,
        days,
        start=start,
        periods=periods,
        look_ahead=look_ahead,
        rounded=rounded,
        quick=quick,
        forecast=forecast,
        offer=offer,
        **vars(stance),
        radius=radius,
        samples=samples,
        **markets.arguments(first_period(case), case),
        **vars(solving),
        **vars(workers),
        out=out,
    )
