"""Dates whose year, month and day stand in columns of their own."""

import re
from itertools import pairwise

from scenarios.files.series.columns import Table, once_per_table
from scenarios.files.series.hour_numbers import number_column

_PARTS = {
    "year": "year|yr|yyyy|jahr|år|aar|jaar|vuosi",
    "month": "month|mo|mon|mm|monat|måned|månad|maand|kuukausi",
    "day": "day|dy|dd|tag|dag|päivä",
    "hour": "hour|hr|hh|stunde|time|timme|uur|tunti",
    "minute": "minute|min|minut",
}


@once_per_table
def with_dates_from_parts(table: Table) -> tuple[Table, int] | None:
    """The table with whole dates in its column of years, and where that stands."""
    found = {part: _column(table, names) for part, names in _PARTS.items()}
    at = {part: place for part, place in found.items() if place is not None}
    if not {"year", "month", "day"} <= at.keys():
        return None
    days = list(zip(*(table.columns[at[part]]() for part in ("year", "month", "day")), strict=True))
    distinct = [day for day in dict.fromkeys(days) if all(cell.isdecimal() for cell in day)]
    if not distinct or len(distinct[0][0]) != 4 or _is_typical_year(distinct):
        return None
    written = {day: "-".join(day) for day in distinct}
    dates = [written.get(day) or " ".join(filter(None, day)) for day in days]
    if "hour" in at and "minute" in at and len(set(table.columns[at["minute"]]())) > 1:
        clocks = zip(dates, table.columns[at["hour"]](), table.columns[at["minute"]](), strict=True)
        dates = [f"{date} {hour}:{minute:0>2}" if hour else date for date, hour, minute in clocks]
    elif len(distinct) < sum(day in written for day in days) and not _has_hours(table, at):
        return None
    return table.with_cells(at["year"], dates), at["year"]


def _column(table: Table, names: str) -> int | None:
    """The first column of whole numbers with one of these names."""
    for at, header in enumerate(table.header):
        named = re.fullmatch(names, header.lstrip("# "), re.IGNORECASE)
        if named and any(row.cells[at].isdecimal() for row in table.top[:10]):
            return at
    return None


def _is_typical_year(days: list[tuple[str, ...]]) -> bool:
    """A typical weather year takes each month from another year, so its dates are no timeline."""
    return any(
        before[0] != after[0] and int(after[1]) == int(before[1]) + 1 and int(after[2]) == 1
        for before, after in pairwise(days)
    )


def _has_hours(table: Table, parts: dict[str, int]) -> bool:
    if "hour" in parts:
        return True
    others = [at for at in range(len(table.header)) if at not in (parts["year"], parts["month"], parts["day"])]
    return any(":" in table.top[-1].cells[at] for at in others) or number_column(table, others) is not None
