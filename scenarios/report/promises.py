"""What a study promised beside what happened: as a table, as warnings, and at the end of its answer."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from market.realtime.promises import Promise
from scenarios.report.figures import figure
from scenarios.report.phrases import NO_RESULT, Description, amount, mid_sentence, percent

TITLE = "Promised and happened"
_FAILS = "a promise fails: "
_WIDE_MISS = 0.25


def promise_table(promises: Sequence[Promise]) -> pd.DataFrame:
    columns = ["unit", "promised", "happened", "kept", "margin", "unclear"]
    rows = {item.name: [getattr(item, column) for column in columns] for item in promises}
    table = pd.DataFrame.from_dict(rows, orient="index", columns=columns)
    return table.rename_axis("promise") if rows else pd.DataFrame()


def broken_promises(table: pd.DataFrame) -> list[str]:
    return [] if table.empty else [f"{_FAILS}{claim}" for claim in _claims(table[~table["kept"].astype(bool)])]


def _claims(table: pd.DataFrame) -> list[str]:
    return [_claim(str(name), row["unit"], row["promised"], row["happened"]) for name, row in table.iterrows()]


def with_promises(description: Description, table: pd.DataFrame) -> Description:
    """The description with the table as its last, and with any promise that fails in its answer."""
    if table.empty:
        return description
    verdicts = table["kept"].map({True: "yes", False: "NO"}).where(table["promised"].notna(), "-")
    unclear = table["unclear"].astype(bool)
    verdicts = verdicts.mask(unclear, "unclear, ± " + table["margin"].map(amount))
    columns = {"Promised": table["promised"].map(amount), "Happened": table["happened"].map(amount), "Kept": verdicts}
    shown = pd.DataFrame(columns).set_axis([f"{name}, {unit}" for name, unit in table["unit"].items()])
    answer = description.answer
    if answer != NO_RESULT and (broken := [text.removeprefix(_FAILS) for text in broken_promises(table)]):
        answer += f" Warning: {_FAILS if len(broken) == 1 else f'{len(broken)} promises fail: '}{'; '.join(broken)}."
    wide = (table["happened"] - table["promised"]).abs() > _WIDE_MISS * table["promised"].abs()
    if answer != NO_RESULT and (doubts := _claims(table[unclear & wide])):
        answer += f" The days are too few to tell whether a promise holds: {'; '.join(doubts)}."
    return replace(description, answer=answer, tables={**description.tables, TITLE: shown})


def violation_table(table: pd.DataFrame) -> pd.DataFrame:
    if table.empty:
        return pd.DataFrame()
    columns = {
        "Allowed, %": table["epsilon"].map(percent),
        "Weakest limit, %": table["rate"].map(percent),
        "Days with any, %": table["days"].map(percent),
        "Mean size, MW or K": table["mean_size"].map(amount),
        "Largest": table["largest"].map(amount),
    }
    return pd.DataFrame(columns).rename_axis("Family")


def _claim(name: str, unit: str, promised: float, happened: float) -> str:
    if unit.startswith("%"):
        return f"{name} {'on' if unit.endswith('days') else 'in'} {happened:.1f} {unit}, against {promised:.3g} %"
    real, stated = (f"{value:,.0f}" if unit == "node-periods" else figure(value) for value in (happened, promised))
    return f"{mid_sentence(name)} is {real} {unit}, against {stated}"
