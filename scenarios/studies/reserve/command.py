"""The command `heatwatt reserve`."""

from typing import Annotated, Literal

import typer

from scenarios.studies.options import CaseArgument, FitOption, ReadOption, Solving, WindErrorOption
from scenarios.studies.parsing import file_keys


def command(
    case: CaseArgument,
    *,
    risk: Annotated[Literal["gaussian", "moment"] | None, typer.Option(help="Default: moment.")] = None,
    epsilon: Annotated[
        float | None, typer.Option(metavar="E", help="Accepted risk of each limit. Default: 0.05.")
    ] = None,
    wind_error: WindErrorOption = None,
    fit: FitOption = None,
    read: ReadOption = None,
    solving: Solving,
) -> object:
    """Buy energy and reserves, with variable flows of water, pressures and pumps."""
    from scenarios.studies.reserve.run import reserve

    return reserve(
        case,
        risk=risk,
        epsilon=epsilon,
        wind_error=wind_error,
        fit=file_keys({"fit": fit}, None, read).get("fit"),
        **vars(solving),
    )
