"""The command that shows what was read from a case."""

import json
from collections import Counter
from collections.abc import Hashable, Mapping
from datetime import datetime
from typing import TYPE_CHECKING, Any

import typer

from scenarios.cli.changes import SetOption, WithoutOption, changed_source, show_changes
from scenarios.cli.terminal import reporting, show_table
from scenarios.studies.options import CaseArgument, FullOption, JsonOption, PeriodsOption, StartOption

if TYPE_CHECKING:
    import pandas as pd

_MOST_SERIES = 20
_MOST_NAMES = 6


def check(
    case: CaseArgument,
    start: StartOption = None,
    periods: PeriodsOption = None,
    settings: SetOption = None,
    without: WithoutOption = None,
    full: FullOption = False,
    as_json: JsonOption = False,
) -> None:
    """Check a case and show what was read, without solving it."""
    with reporting():
        from scenarios.files.cases.changes.record import changes_to_data
        from scenarios.files.cases.inspection import inspect_case
        from scenarios.files.tables.usage import describe
        from scenarios.report.figures import span

        loaded, series = inspect_case(changed_source(case, settings, without), start, periods)
        counts = Counter(entry.table for entry in (*loaded.units, *loaded.loads, *loaded.network, *loaded.fuels))
        if as_json:
            begins = loaded.horizon.start
            read = {
                "name": loaded.name,
                "periods": loaded.periods,
                "step_hours": loaded.step_hours,
                "start": begins and begins.isoformat(),
                "tables": counts,
                "self_schedulers": loaded.self_schedulers(),
                "series": series.reset_index().to_dict("records"),
                "rows": series.attrs["rows"],
                **changes_to_data(loaded),
            }
            typer.echo(json.dumps(read))
            return
        typer.echo(f"{loaded.name} is valid: {span(loaded)}")
        show_changes(loaded)
        typer.echo(", ".join(f"{count} {table}" for table, count in counts.items()))
        typer.echo(f"Self-scheduling: {', '.join(loaded.self_schedulers()) or 'none'}")
        if full or len(series) <= _MOST_SERIES:
            _show_each(series)
        else:
            _show_summary(series)
        for line in describe(series.attrs["rows"], full=full):
            typer.echo(line)


def _show_each(series: "pd.DataFrame") -> None:
    from scenarios.report.figures import figure

    series = series.set_axis([": ".join(label) for label in series.index])
    show_table(series[["min", "mean", "max"]].map(figure))
    for label, row in series[series["file"].notna()].to_dict("index").items():
        typer.echo(f"\n{label}\n{_origin(row, [row['column']])}")


def _show_summary(series: "pd.DataFrame") -> None:
    """A row for each key of each kind of table, and each file once."""
    from scenarios.report.figures import figure

    keys = [f"{entry.partition(' ')[0]}: {field}" for entry, field in series.index]
    groups = series.set_axis(keys).groupby(level=0, sort=False)
    table = groups.agg({"min": "min", "mean": "mean", "max": "max"})
    shown = table.map(figure)
    shown.insert(0, "series", groups.size())
    # A key that is 0 or 1 throughout is as good as always a default.
    show_table(shown[(table["min"] != table["max"]) | ~table["min"].isin([0, 1]) | (groups["file"].count() > 0)])
    readings: dict[str, list[Mapping[Hashable, Any]]] = {}
    for row in series[series["file"].notna()].to_dict("records"):
        readings.setdefault(_origin(row, []), []).append(row)
    for rows in readings.values():
        typer.echo(f"\n{len(rows)} series\n{_origin(rows[0], list(dict.fromkeys(row['column'] for row in rows)))}")
    typer.echo("\n--full lists every series.")


def _origin(row: Mapping[Hashable, Any], columns: list[str]) -> str:
    from scenarios.files.series.steps import HOUR, show_step

    sheet = f', sheet "{row["sheet"]}"' if row["sheet"] else ""
    names = ", ".join(f'"{column}"' for column in columns[:_MOST_NAMES])
    if len(columns) > _MOST_NAMES:
        names += f" and {len(columns) - _MOST_NAMES} more"
    source = f"  file    {row['file']}{sheet}, {'column' if len(columns) == 1 else 'columns'} {names}"
    if not row["file_step_hours"]:
        return f"{source}\n  window  {row['periods']:,} rows in order, without times"
    start, end = (datetime.fromisoformat(row[side]).isoformat(" ", "minutes") for side in ("start", "end"))
    steps = ", then ".join(show_step(hours * HOUR) for hours in row["file_step_hours"])
    clock = f"times read as {row['timezone']}" if row["timezone"] else "times with their own offsets"
    return f"{source}\n  window  {start} to {end}\n  step    {steps} in the file, {clock}"
