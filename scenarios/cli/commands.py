"""The commands and their options. Each imports what it needs when it runs, so that help is instant."""

import json
import shlex
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

import scenarios
from scenarios.cli.terminal import NO_SOLUTION, fail, reporting, show_table

if TYPE_CHECKING:
    from network import Case

app = typer.Typer(
    help="Simulate coupled heat and electricity markets. Start with: heatwatt compare day",
    epilog="Exit codes: 0 solved, 1 no certified solution, 2 bad input.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

CaseArgument = Annotated[str, typer.Argument(metavar="CASE", help="A built-in case's name, or a case file.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of tables.")]


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"heatwatt {version('heatwatt')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    """Hold the options that come before a command."""


@app.command()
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


@app.command()
def cases(as_json: JsonOption = False) -> None:
    """List the built-in cases."""
    listed = scenarios.builtin_cases()
    lines = (f"{name:<10}{description}" for name, description in listed.items())
    typer.echo(json.dumps({"cases": listed}) if as_json else "\n".join(lines))


@app.command()
def new(
    name: Annotated[str, typer.Argument(metavar="NAME", help="Writes NAME.toml.")],
    source: Annotated[str, typer.Option("--from", metavar="CASE", help="The case to copy.")] = "two-hour",
) -> None:
    """Write a case file to edit."""
    with reporting():
        path = scenarios.new_case(name, source)
        typer.echo(f"Wrote {path}. Edit it, then run: heatwatt compare {shlex.quote(str(path))}")


@app.command()
def check(case: CaseArgument, as_json: JsonOption = False) -> None:
    """Check a case and show what was read, without solving it."""
    with reporting():
        from scenarios.inspection import clearable
        from scenarios.output.figures import figure, span

        loaded = clearable(case)
        series = scenarios.check_case(loaded)
        counts = Counter(entry.table for entry in (*loaded.units, *loaded.loads))
        if as_json:
            start = loaded.horizon.start
            read = {
                "name": loaded.name,
                "periods": loaded.periods,
                "step_hours": loaded.step_hours,
                "start": start and start.isoformat(),
                "tables": counts,
                "self_schedulers": loaded.self_schedulers(),
                "series": series.reset_index().to_dict("records"),
            }
            typer.echo(json.dumps(read))
            return
        typer.echo(f"{loaded.name} is valid: {span(loaded)}")
        typer.echo(", ".join(f"{count} {table}" for table, count in counts.items()))
        typer.echo(f"Self-scheduling: {', '.join(loaded.self_schedulers()) or 'none'}")
        show_table(series.map(figure).set_axis([": ".join(label) for label in series.index]))


def _self_schedulers(case: "Case", options: list[str], file: str) -> tuple[str, ...]:
    from network import CaseError

    try:
        return tuple(name for option in options for name in case.self_schedulers(option))
    except CaseError as error:
        raise error.within(file=file, field="--self-schedule") from None
