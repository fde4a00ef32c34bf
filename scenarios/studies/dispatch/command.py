"""The command `heatwatt dispatch`."""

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
    WindRisk,
)
from scenarios.studies.parsing import epsilons, file_keys


def command(
    case: CaseArgument,
    *,
    policy: Annotated[
        Literal["causal", "heat-fixed", "generators-only", "published"] | None,
        typer.Option(help="Which units answer errors, and how. Default: causal."),
    ] = None,
    memory: Annotated[
        int | None, typer.Option(metavar="N", help="Further periods in which units may answer. Default: 0.")
    ] = None,
    nonnegative: Annotated[bool, typer.Option("--nonnegative", help="No unit's power moves with the error.")] = False,
    fit: FitOption = None,
    errors: ErrorsOption = "gaussian",
    read: ReadOption = None,
    days: DaysOption = None,
    seed: SeedOption = 0,
    curve: Annotated[bool, typer.Option("--curve", help="Add cost and reliability at other epsilons.")] = False,
    target: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="Find the cheapest epsilon that breaks a limit on so few days."),
    ] = None,
    wind: WindRisk,
    solving: Solving,
) -> object:
    """Dispatch heat and power under wind errors, and replay the policy on unseen days."""
    from scenarios.studies.dispatch.run import dispatch

    files = file_keys({"fit": fit, "errors": None if errors in ("gaussian", "skewed") else Path(errors)}, None, read)
    return dispatch(
        case,
        risk=wind.risk,
        epsilon=epsilons(wind.epsilon),
        policy=policy,
        memory=memory,
        nonnegative=nonnegative or None,
        wind_error=wind.wind_error,
        fit=files.get("fit"),
        errors=files.get("errors", errors),
        days=days,
        seed=seed,
        curve=curve,
        target=target,
        **vars(solving),
    )
