"""The command `heatwatt offer`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from scenarios.studies.options import BinarySolving, CaseArgument, ColumnOption, PriceRisk, ReadOption, SeedOption
from scenarios.studies.parsing import file_keys, value


def command(
    case: CaseArgument,
    *,
    prices: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Past prices: a row a day, or with --column. Default: synthetic."),
    ] = None,
    column: ColumnOption = None,
    read: ReadOption = None,
    samples: Annotated[int | None, typer.Option(metavar="N", help="Use the last N days. Default: all.")] = None,
    seed: SeedOption = 0,
    radius: Annotated[str, typer.Option(metavar="R", help="Of the Wasserstein ball, in money/MWh, or auto.")] = "0",
    whole_day: Annotated[bool, typer.Option("--whole-day", help="Judge risk by the day, not by the period.")] = False,
    price_min: Annotated[float | None, typer.Option(metavar="PRICE", help="No price can be lower.")] = None,
    price_max: Annotated[float | None, typer.Option(metavar="PRICE", help="No price can be higher.")] = None,
    network: Annotated[Literal["none", "fixed-flow", "variable-flow"], typer.Option(help="The heat model.")] = "none",
    assess: Annotated[bool, typer.Option("--assess", help="Judge radii, betas and the pipes on unseen days.")] = False,
    stance: PriceRisk,
    solving: BinarySolving,
) -> object:
    """Choose the power that a CHP producer offers at uncertain prices."""
    from scenarios.studies.offer.run import offer

    return offer(
        case,
        file_keys({"prices": prices}, column, read).get("prices"),
        **vars(stance),
        radius=value(radius),
        whole_day=whole_day,
        price_min=price_min,
        price_max=price_max,
        network=network,
        samples=samples,
        seed=seed,
        assess=assess,
        **vars(solving),
    )
