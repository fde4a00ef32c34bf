"""The commands that list, write and check cases."""

import json
import shlex
from collections import Counter
from collections.abc import Hashable, Mapping
from datetime import datetime
from typing import Annotated, Any

import typer

import scenarios
from scenarios.cli.terminal import reporting, show_table
from scenarios.studies.options import CaseArgument, JsonOption


def cases(as_json: JsonOption = False) -> None:
    """List the built-in cases."""
    listed = scenarios.builtin_cases()
    lines = (f"{name:<14}{description}" for name, description in listed.items())
    typer.echo(json.dumps({"cases": listed}) if as_json else "\n".join(lines))


def new(
    name: Annotated[str, typer.Argument(metavar="NAME", help="Writes NAME.toml.")],
    source: Annotated[str, typer.Option("--from", metavar="CASE", help="The case to copy.")] = "two-hour",
) -> None:
    """Write a case file to edit."""
    with reporting():
        path = scenarios.new_case(name, source)
        typer.echo(f"Wrote {path}. Edit it, then run: heatwatt compare {shlex.quote(str(path))}")


def import_matpower(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A MATPOWER case, as a .m file.")],
    out: Annotated[str, typer.Option(metavar="CASE", help="The case file to write.")],
) -> None:
    """Write a MATPOWER grid as a case file, and say what is left out."""
    with reporting():
        from scenarios.files.cases.new_case import case_path

        case, path = scenarios.import_matpower(file, out), case_path(out)
        counts = Counter(entry.table for entry in case.entries)
        typer.echo(f"Wrote {path}: {', '.join(f'{count} {table}' for table, count in counts.items())}")


def check(case: CaseArgument, as_json: JsonOption = False) -> None:
    """Check a case and show what was read, without solving it."""
    with reporting():
        from scenarios.files.cases.inspection import inspect_case
        from scenarios.report.figures import figure, span

        loaded, series = inspect_case(case)
        counts = Counter(entry.table for entry in (*loaded.units, *loaded.loads, *loaded.network))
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
        series = series.set_axis([": ".join(label) for label in series.index])
        show_table(series[["min", "mean", "max"]].map(figure))
        for label, row in series[series["file"].notna()].to_dict("index").items():
            typer.echo(f"\n{label}\n{_origin(row)}")


def _origin(row: Mapping[Hashable, Any]) -> str:
    from scenarios.files.series.steps import HOUR, show_step

    sheet = f', sheet "{row["sheet"]}"' if row["sheet"] else ""
    source = f'  file    {row["file"]}{sheet}, column "{row["column"]}"'
    if not row["file_step_hours"]:
        return f"{source}\n  window  {row['periods']:,} rows in order, without times"
    start, end = (datetime.fromisoformat(row[side]).isoformat(" ", "minutes") for side in ("start", "end"))
    steps = ", then ".join(show_step(hours * HOUR) for hours in row["file_step_hours"])
    clock = f"times read as {row['timezone']}" if row["timezone"] else "times with their own offsets"
    return f"{source}\n  window  {start} to {end}\n  step    {steps} in the file, {clock}"
