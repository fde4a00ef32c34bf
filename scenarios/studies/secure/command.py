"""The command `heatwatt secure`."""

from typing import Annotated

import typer

from scenarios.studies.options import BinarySolving, CaseArgument, WindErrorOption


def command(
    case: CaseArgument,
    *,
    outages: Annotated[bool, typer.Option("--outages", help="Withstand the loss of any one unit or line.")] = False,
    dne: Annotated[bool, typer.Option("--dne", help="Give wind and sun do-not-exceed bands.")] = False,
    budget: Annotated[
        float | None, typer.Option(metavar="G", help="Periods in which an outage may be likelier. Default: 10.")
    ] = None,
    radius: Annotated[
        float | None, typer.Option(metavar="R", help="Of the Wasserstein ball, in MW. Default: the case's, or 0.")
    ] = None,
    wind_error: WindErrorOption = None,
    variants: Annotated[bool, typer.Option("--variants", help="Also solve and replay the paper's three.")] = False,
    gap: Annotated[float, typer.Option(metavar="SHARE", help="Stop this near to the bound.")] = 0.005,
    solving: BinarySolving,
) -> object:
    """Commit units and hold reserves against outages and renewable errors."""
    from scenarios.studies.secure.run import secure

    return secure(
        case,
        outages=outages,
        dne=dne,
        budget=budget,
        radius=radius,
        wind_error=wind_error,
        variants=variants,
        gap=gap,
        **vars(solving),
    )
