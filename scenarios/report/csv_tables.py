"""Tables as CSV files."""

from typing import Any

import pandas as pd


def to_csv(table: pd.DataFrame) -> str:
    def as_text(cell: Any) -> Any:
        # A spreadsheet would run these as formulas.
        return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell

    flat = table.reset_index(drop=table.index.names == [None], allow_duplicates=True)
    # A unit may be called "period", so columns go by their place.
    names, flat.columns = flat.columns, pd.RangeIndex(flat.shape[1])
    words = flat.select_dtypes(exclude=["number", "bool", "datetimetz"])
    flat[words.columns] = words.map(as_text)
    # The mark makes Excel read it as UTF-8.
    return "\ufeff" + flat.set_axis([as_text(name) for name in names], axis=1).to_csv(index=False, lineterminator="\n")


def marked(summary: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    """A table may be read on its own, so each says whether its rows are certified."""
    certified = summary["certified"].to_dict()
    return table.assign(certified=table.index.get_level_values("design").map(certified))


def in_long_form(table: pd.DataFrame, name: str) -> pd.DataFrame:
    return pd.DataFrame({name: table.stack()})
