"""The commands that list, write and check cases."""

import json
import shlex
from collections import Counter
from typing import Annotated

import typer

import scenarios
from scenarios.cli.options import CaseArgument, JsonOption
from scenarios.cli.terminal import reporting, show_table


def cases(as_json: JsonOption = False) -> None:
    """List the built-in cases."""
    listed = scenarios.builtin_cases()
    lines = (f"{name:<10}{description}" for name, description in listed.items())
    typer.echo(json.dumps({"cases": listed}) if as_json else "\n".join(lines))


def new(
    name: Annotated[str, typer.Argument(metavar="NAME", help="Writes NAME.toml.")],
    source: Annotated[str, typer.Option("--from", metavar="CASE", help="The case to copy.")] = "two-hour",
) -> None:
    """Write a case file to edit."""
    with reporting():
        path = scenarios.new_case(name, source)
        typer.echo(f"Wrote {path}. Edit it, then run: heatwatt compare {shlex.quote(str(path))}")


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
