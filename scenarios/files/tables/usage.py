"""Which rows and columns of its files a case takes, and which it leaves out."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from scenarios.files.tables.listing import Listing
from scenarios.files.tables.origins import Origin
from scenarios.files.tables.other_rows import EMPTY

_MOST_SHOWN = 8


@dataclass(frozen=True)
class Usage:
    """What one table of the case took. Rows are known by their place in the listing, and columns by theirs."""

    listing: Listing
    table: str
    taken: list[int]
    others: dict[int, str]
    read: set[int]
    naming: list[int]
    filtering: list[int]
    met: Counter[int]
    """How many of the `filtering` columns let each row pass before one did not."""
    origins: dict[str, Origin]
    """By the entries' names."""


def summarise(usages: Sequence[Usage]) -> list[dict[str, Any]]:
    """A record of plain data for each file or sheet."""
    return [_summary(group) for group in by_file(usages)]


def by_file(usages: Sequence[Usage]) -> list[list[Usage]]:
    """Those that read the same file or sheet, together."""
    by_table: dict[object, list[Usage]] = {}
    for usage in usages:
        by_table.setdefault(usage.listing.table, []).append(usage)
    return list(by_table.values())


def _summary(usages: list[Usage]) -> dict[str, Any]:
    listing = usages[0].listing
    counts: Counter[str] = Counter()
    for usage in usages:
        counts[usage.table] += len(usage.taken)
    taken = {place for usage in usages for place in usage.taken}
    read = {at for usage in usages for at in usage.read}
    left_out = [
        _left_out(usages, place)
        for place, row in enumerate(listing.rows)
        if place not in taken and any(cell.strip("-=*_ ") for cell in row.cells)
    ]
    left_out += [{"row": row.line, "name": row.cells[0], "reason": 'begins with "#"'} for row in listing.comments]
    return {
        "file": listing.keys.file,
        "sheet": listing.table.sheet,
        "taken": dict(counts),
        "left_out": sorted(left_out, key=lambda row: row["row"]),
        "unread_columns": [header for at, header in enumerate(listing.table.header) if header and at not in read],
        "entries": [_entry(usage.table, name, origin) for usage in usages for name, origin in usage.origins.items()],
    }


def _entry(table: str, name: str, origin: Origin) -> dict[str, Any]:
    """With the values that its cells gave."""
    values = {key: value for key, value in origin.values.items() if origin.headers.get(key) and key != "name"}
    plain = json.loads(json.dumps(values, default=str))
    return {"row": origin.listing.rows[origin.place].line, "table": table, "name": name, "values": plain}


def _left_out(usages: list[Usage], place: int) -> dict[str, Any]:
    row, header = usages[0].listing.rows[place], usages[0].listing.table.header
    name = " ".join(filter(None, (row.cells[at] for at in usages[0].naming))) or next(filter(None, row.cells))
    filtered = [usage for usage in usages if place not in usage.others]

    def cells(columns: list[int]) -> str:
        return ", ".join(f'{header[at]} is "{row.cells[at]}"' for at in columns)

    nearest = max(filtered, key=lambda usage: usage.met[place], default=None)
    if nearest and (met := nearest.met[place]):
        reason = f"{cells(nearest.filtering[:met])}, but {cells([nearest.filtering[met]])}"
    elif filtered:
        deciding = {at for usage in filtered for at in usage.filtering}
        # A column of names or figures would give each row a reason of its own.
        shared = deciding.intersection(*(usage.filtering for usage in filtered)) or deciding
        reason = cells(sorted(shared))
    else:
        what = usages[0].others[place]
        reason = "empty in the columns that are read" if what == EMPTY else what
    return {"row": row.line, "name": str(name), "reason": reason}


def describe(summaries: Sequence[dict[str, Any]], *, full: bool = False) -> Iterator[str]:
    """Lines for the terminal. Unless they are `full`, long lists are cut short."""

    def listed(items: list[str]) -> str:
        if full or len(items) <= _MOST_SHOWN:
            return ", ".join(items)
        return f"{', '.join(items[:_MOST_SHOWN])} and {len(items) - _MOST_SHOWN} more"

    for summary in summaries:
        yield ""
        yield f"Rows of {summary['file']}" + (f', sheet "{summary["sheet"]}"' if summary["sheet"] else "")
        yield "  taken     " + ", ".join(f"{count} {table}" for table, count in summary["taken"].items())
        for entry in summary["entries"] if full else ():
            values = ", ".join(f"{key} = {_shown(value)}" for key, value in entry["values"].items())
            yield f'  row {entry["row"]:<5} {entry["table"]} "{entry["name"]}"' + (f": {values}" if values else "")
        by_reason: dict[str, list[str]] = {}
        for row in summary["left_out"]:
            by_reason.setdefault(row["reason"], []).append(f"{row['name'][:40]} (row {row['row']})")
        reasons = list(by_reason) if full else list(by_reason)[:_MOST_SHOWN]
        for reason in reasons:
            yield f"  left out  {reason}: {listed(by_reason[reason])}"
        if further := sum(len(rows) for reason, rows in by_reason.items() if reason not in reasons):
            yield f"  left out  {further} more; --full lists them"
        if summary["unread_columns"]:
            yield "  not read  " + listed([f'"{header}"' for header in summary["unread_columns"]])


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_shown(item)}" for key, item in value.items()) + " }"
    return f"{value:.12g}" if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
