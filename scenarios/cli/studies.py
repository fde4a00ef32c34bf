"""The commands that run studies."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

import scenarios
from scenarios.cli.options import CaseArgument, JsonOption
from scenarios.cli.terminal import NO_SOLUTION, fail, reporting, show_table

if TYPE_CHECKING:
    from network import Case


def compare(
    case: CaseArgument,
    self_schedule: Annotated[
        list[str] | None,
        typer.Option(
            metavar="A,B",
            help='Units that schedule themselves, or "all" or "none". Default: as the case says.',
        ),
    ] = None,
    method: Annotated[
        Literal["iterative", "kkt-milp"], typer.Option(help="How to find the equilibrium.")
    ] = "iterative",
    commitment: Annotated[
        Literal["relaxed", "binary"], typer.Option(help="Whether a unit may be partly on.")
    ] = "relaxed",
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="Time for each search.")] = 120.0,
    as_json: JsonOption = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write CSV tables, result.json and report.html.")
    ] = None,
) -> None:
    """Compare the sequential, integrated and self-scheduling designs."""
    with reporting():
        from scenarios.inspection import clearable

        loaded = clearable(case)
        names = None if self_schedule is None else _self_schedulers(loaded, self_schedule, case)

        from market import SolverError
        from scenarios.output import folder, wording

        if out is not None:
            folder.check_folder(out)
        try:
            result = scenarios.compare(loaded, names, method=method, commitment=commitment, time_limit=time_limit)
        except SolverError as error:
            raise fail(f"{case}: no solution: {error}", NO_SOLUTION) from None
        if as_json:
            typer.echo(folder.to_json(result))
        else:
            typer.echo(wording.heading(result))
            show_table(wording.overview(result))
            show_table(wording.profits(result))
            typer.echo("\n".join(["", wording.answer(result), *wording.footnotes(result)]))
        if out is not None:
            typer.echo(f"Results are in {folder.save_result(result, out)}", err=True)
    if not result.certified:
        raise typer.Exit(NO_SOLUTION)


def _self_schedulers(case: "Case", options: list[str], file: str) -> tuple[str, ...]:
    from network import CaseError

    try:
        return tuple(name for option in options for name in case.self_schedulers(option))
    except CaseError as error:
        raise error.within(file=file, field="--self-schedule") from None
