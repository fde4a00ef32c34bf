"""The command that writes a problem for another solver."""

import json
from pathlib import Path
from typing import Annotated, Literal

import typer

from scenarios.cli.changes import SetOption, WithoutOption, changed_source, show_changes
from scenarios.cli.terminal import solving
from scenarios.studies.options import CaseArgument, CommitmentOption, JsonOption, PeriodsOption, StartOption
from scenarios.studies.parsing import self_schedulers


def export(
    case: CaseArgument,
    *,
    out: Annotated[Path, typer.Option(metavar="FILE", help="A new file that ends in .mps or .lp.")],
    design: Annotated[str, typer.Option(metavar="NAME", help="Any but integrated needs --agent.")] = "integrated",
    agent: Annotated[
        str | None, typer.Option(metavar="NAME", help="heat_operator, power_operator, a firm or a self-scheduler.")
    ] = None,
    commitment: CommitmentOption = "relaxed",
    self_schedule: Annotated[list[str] | None, typer.Option(metavar="A,B", help="As in compare.")] = None,
    method: Annotated[Literal["iterative", "kkt-milp"], typer.Option(help="As in compare.")] = "iterative",
    gap: Annotated[float | None, typer.Option(metavar="SHARE", help="As in compare.")] = None,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="As in compare.")] = 120.0,
    start: StartOption = None,
    periods: PeriodsOption = None,
    settings: SetOption = None,
    without: WithoutOption = None,
    as_json: JsonOption = False,
) -> None:
    """Write the integrated design, or one agent's problem, as an MPS or LP file."""
    with solving(case):
        from scenarios.files.cases.changes.record import changes_to_data
        from scenarios.files.cases.days import load_window
        from scenarios.files.programs.export import export
        from scenarios.work.progress import showing_activity

        with showing_activity():
            loaded = load_window(changed_source(case, settings, without), start, periods)
            done = export(
                loaded,
                out,
                design,
                agent=agent,
                commitment=commitment,
                self_schedule=self_schedulers(loaded, self_schedule, case),
                method=method,
                time_limit=time_limit,
                gap=gap,
            )
        if as_json:
            facts = {key: value for key, value in vars(done).items() if key != "case"}
            typer.echo(json.dumps({**facts, "path": str(done.path), **changes_to_data(loaded)}))
            return
        integers = f" ({done.integers:,} integer)" if done.integers else ""
        size = f"{done.variables:,} variables{integers} and {done.constraints:,} constraints"
        typer.echo(f"Wrote {done.path}: the problem of {done.agent}, with {size}.")
        show_changes(loaded)
        for note in done.notes:
            typer.echo(note)
