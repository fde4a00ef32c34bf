"""The difference between two results."""

from dataclasses import dataclass

import pandas as pd

from network import Case
from scenarios.files.cases.case_data import Data
from scenarios.studies.diff.caveats import Caveat
from scenarios.work.provenance import Provenance

KEYS = {
    "figures": ["design", "figure"],
    "prices": ["design", "carrier", "place"],
    "gains": ["design", "group", "party"],
    "fuel_use": ["design", "fuel"],
}
"""What names the rows of each table of numbers."""


@dataclass(frozen=True, eq=False, repr=False)
class Diff:
    """What changes from result A to result B. Tables of numbers have the columns `a`, `b` and `change`, B less A."""

    case: Case
    """That of B."""
    sides: dict[str, Data]
    """Under "a" and "b": the `source`, `study`, `case`, `span`, `currency`, `changes` and `input_hash`."""
    inputs: pd.DataFrame
    """Each option, key and entry that differs, as text."""
    figures: pd.DataFrame
    """By design and figure. `change` is NaN unless both sides are `certified`, and for money in two currencies."""
    prices: pd.DataFrame
    """Means by certified design, carrier and place, and the `largest_change` in one period."""
    gains: pd.DataFrame
    """What each party receives less what it pays, by certified design.

    The changes sum to the fall in cost without the group "state", and to the fall in social cost with it.
    """
    fuel_use: pd.DataFrame
    """MWh by certified design and fuel."""
    caveats: list[Caveat]
    notes: list[str]
    provenance: Provenance

    @property
    def designs(self) -> list[str]:
        """Those that both results have."""
        return list(self.figures.index.unique("design"))

    @property
    def certified(self) -> bool:
        return bool(self.figures["certified"].all())

    @property
    def warnings(self) -> list[str]:
        """Why a difference may mean little."""
        return [caveat.text for caveat in self.caveats]

    @property
    def settings(self) -> Data:
        """The two sides, for the report."""
        return {
            name: "; ".join(side[key] for key in ("source", "study", "span", "changes", "input_hash") if side[key])
            for name, side in self.sides.items()
        }

    @property
    def summary(self) -> pd.DataFrame:
        """The changes, with a row for each design and a column for each figure."""
        table = self.figures["change"].unstack().reindex(self.designs, columns=self.figures.index.unique("figure"))
        return table.assign(certified=self.figures["certified"].groupby("design").all())

    def __repr__(self) -> str:
        return self.summary.T.to_string()

    def _repr_html_(self) -> str:
        return self.summary.to_html(float_format="{:,.2f}".format)


def table_of(name: str, rows: list[Data]) -> pd.DataFrame:
    numbers = ["a", "b", "change", *(["largest_change"] if name == "prices" else [])]
    columns = [*KEYS[name], *numbers, *(["certified"] if name == "figures" else [])]
    return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(numbers, float)).set_index(KEYS[name])
