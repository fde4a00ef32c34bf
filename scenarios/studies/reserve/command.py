"""The command `heatwatt reserve`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from scenarios.studies.options import (
    CaseArgument,
    DaysOption,
    ErrorsOption,
    FitOption,
    ReadOption,
    SeedOption,
    Solving,
    WindErrorOption,
)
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
    errors: ErrorsOption = "gaussian",
    read: ReadOption = None,
    days: DaysOption = None,
    seed: SeedOption = 0,
    solving: Solving,
) -> object:
    """Buy energy and reserves, with variable flows of water, pressures and pumps."""
    from scenarios.studies.reserve.run import reserve

    files = file_keys({"fit": fit, "errors": None if errors in ("gaussian", "skewed") else Path(errors)}, None, read)
    return reserve(
        case,
        risk=risk,
        epsilon=epsilon,
        wind_error=wind_error,
        fit=files.get("fit"),
        errors=files.get("errors", errors),
        days=days,
        seed=seed,
        **vars(solving),
    )
