"""The commands that run studies under uncertainty."""

from pathlib import Path
from typing import Annotated, Literal

import typer

import scenarios
from scenarios.cli.options import (
    BetaOption,
    CaseArgument,
    ColumnOption,
    CommitmentOption,
    EpsilonOption,
    JsonOption,
    OutOption,
    ReadOption,
    RiskOption,
    SeedOption,
    TailOption,
    TimeLimitOption,
    WindErrorOption,
)
from scenarios.cli.parsing import epsilons, file_keys, value
from scenarios.cli.terminal import checked_folder, present, solving

FitOption = Annotated[Path | None, typer.Option("--fit", metavar="FILE", help="Past errors to estimate moments from.")]


def dispatch(
    case: CaseArgument,
    risk: RiskOption = None,
    epsilon: EpsilonOption = None,
    policy: Annotated[
        Literal["causal", "heat-fixed", "generators-only", "published"] | None,
        typer.Option(help="Which units answer errors, and how. Default: causal."),
    ] = None,
    memory: Annotated[
        int | None, typer.Option(metavar="N", help="Further periods in which units may answer. Default: 0.")
    ] = None,
    nonnegative: Annotated[bool, typer.Option("--nonnegative", help="No unit's power moves with the error.")] = False,
    wind_error: WindErrorOption = None,
    fit: FitOption = None,
    errors: Annotated[str, typer.Option(metavar="WHAT", help="Unseen days: gaussian, skewed, or a file.")] = "gaussian",
    read: ReadOption = None,
    days: Annotated[int | None, typer.Option(metavar="N", help="Unseen days. Default: 5,000, or the file's.")] = None,
    seed: SeedOption = 0,
    curve: Annotated[bool, typer.Option("--curve", help="Add cost and reliability at other epsilons.")] = False,
    target: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="Find the cheapest epsilon that breaks a limit on so few days."),
    ] = None,
    commitment: CommitmentOption = "relaxed",
    time_limit: TimeLimitOption = 120.0,
    as_json: JsonOption = False,
    out: OutOption = None,
) -> None:
    """Dispatch heat and power under wind errors, and replay the policy on unseen days."""
    with solving(case):
        checked_folder(out, "RobustDispatch")
        files = file_keys(
            {"fit": fit, "errors": None if errors in ("gaussian", "skewed") else Path(errors)}, None, read
        )
        result = scenarios.dispatch(
            case,
            risk=risk,
            epsilon=epsilons(epsilon),
            policy=policy,
            memory=memory,
            nonnegative=nonnegative or None,
            wind_error=wind_error,
            fit=files.get("fit"),
            errors=files.get("errors", errors),
            days=days,
            seed=seed,
            curve=curve,
            target=target,
            commitment=commitment,
            time_limit=time_limit,
        )
        present(result, as_json, out)


def reserve(
    case: CaseArgument,
    risk: Annotated[Literal["gaussian", "moment"] | None, typer.Option(help="Default: moment.")] = None,
    epsilon: Annotated[
        float | None, typer.Option(metavar="E", help="Accepted risk of each limit. Default: 0.05.")
    ] = None,
    wind_error: WindErrorOption = None,
    fit: FitOption = None,
    read: ReadOption = None,
    commitment: CommitmentOption = "relaxed",
    time_limit: TimeLimitOption = 120.0,
    as_json: JsonOption = False,
    out: OutOption = None,
) -> None:
    """Buy energy and reserves, with variable flows of water, pressures and pumps."""
    with solving(case):
        checked_folder(out, "Reserves")
        result = scenarios.reserve(
            case,
            risk=risk,
            epsilon=epsilon,
            wind_error=wind_error,
            fit=file_keys({"fit": fit}, None, read).get("fit"),
            commitment=commitment,
            time_limit=time_limit,
        )
        present(result, as_json, out)


def offer(
    case: CaseArgument,
    prices: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Past prices: a row a day, or with --column. Default: synthetic."),
    ] = None,
    column: ColumnOption = None,
    read: ReadOption = None,
    samples: Annotated[int | None, typer.Option(metavar="N", help="Use the last N days. Default: all.")] = None,
    seed: SeedOption = 0,
    beta: BetaOption = 0.5,
    tail: TailOption = 0.05,
    radius: Annotated[str, typer.Option(metavar="R", help="Of the Wasserstein ball, in money/MWh, or auto.")] = "0",
    whole_day: Annotated[bool, typer.Option("--whole-day", help="Judge risk by the day, not by the period.")] = False,
    price_min: Annotated[float | None, typer.Option(metavar="PRICE", help="No price can be lower.")] = None,
    price_max: Annotated[float | None, typer.Option(metavar="PRICE", help="No price can be higher.")] = None,
    network: Annotated[Literal["none", "fixed-flow", "variable-flow"], typer.Option(help="The heat model.")] = "none",
    assess: Annotated[bool, typer.Option("--assess", help="Judge radii, betas and the pipes on unseen days.")] = False,
    commitment: CommitmentOption = "binary",
    time_limit: TimeLimitOption = 120.0,
    as_json: JsonOption = False,
    out: OutOption = None,
) -> None:
    """Choose the power that a CHP producer offers at uncertain prices."""
    with solving(case):
        checked_folder(out, "Offer")
        result = scenarios.offer(
            case,
            file_keys({"prices": prices}, column, read).get("prices"),
            beta=beta,
            tail=tail,
            radius=value(radius),
            whole_day=whole_day,
            price_min=price_min,
            price_max=price_max,
            network=network,
            samples=samples,
            seed=seed,
            assess=assess,
            commitment=commitment,
            time_limit=time_limit,
        )
        present(result, as_json, out)


def secure(
    case: CaseArgument,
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
    commitment: CommitmentOption = "binary",
    time_limit: TimeLimitOption = 120.0,
    as_json: JsonOption = False,
    out: OutOption = None,
) -> None:
    """Commit units and hold reserves against outages and renewable errors."""
    with solving(case):
        checked_folder(out, "SecureDispatch")
        result = scenarios.secure(
            case,
            outages=outages,
            dne=dne,
            budget=budget,
            radius=radius,
            wind_error=wind_error,
            variants=variants,
            gap=gap,
            commitment=commitment,
            time_limit=time_limit,
        )
        present(result, as_json, out)
