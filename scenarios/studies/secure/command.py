"""The command `heatwatt secure`."""

from typing import Annotated, Any

import typer

from scenarios.studies.options import BinarySolving, CaseArgument, WindErrorOption


def _number(text: str) -> Any:
    """Other text is passed on, for the study to accept or to name in its refusal."""
    try:
        return float(text)
    except ValueError:
        return text


def command(
    case: CaseArgument,
    *,
    outages: Annotated[bool, typer.Option("--outages", help="Withstand the loss of any one unit or line.")] = False,
    dne: Annotated[bool, typer.Option("--dne", help="Give wind and sun do-not-exceed bands.")] = False,
    budget: Annotated[
        float | None, typer.Option(metavar="G", help="Periods in which an outage may be likelier. Default: 10.")
    ] = None,
    budgets: Annotated[
        str | None, typer.Option(metavar="A,B", help="Also solve and replay at each of these budgets.")
    ] = None,
    radius: Annotated[
        str | None, typer.Option(metavar="R", help='Of the Wasserstein ball, in MW, or "auto". Default: the case\'s.')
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
        budgets=() if budgets is None else [_number(text) for text in budgets.split(",")],
        radius=None if radius is None else _number(radius),
        wind_error=wind_error,
        variants=variants,
        gap=gap,
        **vars(solving),
    )
