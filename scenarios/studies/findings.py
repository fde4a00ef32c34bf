"""What the results of the studies under uncertainty share. Their fields alone say how they are saved."""

from dataclasses import dataclass, field, fields
from typing import Any, ClassVar

import pandas as pd

from network import Case
from scenarios.files.cases.case_data import Data
from scenarios.work.provenance import Provenance


def by_period() -> Any:
    """A field that holds a table with a row for each period."""
    return field(default_factory=pd.DataFrame, metadata={"table": None})


def keyed(*keys: str) -> Any:
    """A field that holds a table whose rows are named by `keys`."""
    return field(default_factory=pd.DataFrame, metadata={"table": list(keys)})


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Findings:
    """Each field is a key of the JSON result, and each table a CSV file."""

    study: ClassVar[str]

    case: Case
    provenance: Provenance
    settings: Data
    certified: bool
    warnings: list[str]

    @classmethod
    def table_keys(cls) -> dict[str, list[str] | None]:
        return {item.name: item.metadata["table"] for item in fields(cls) if "table" in item.metadata}

    @property
    def summary(self) -> "pd.Series[Any]":
        """The result's single figures."""
        values = {item.name: getattr(self, item.name) for item in fields(self)}
        return pd.Series({key: value for key, value in values.items() if isinstance(value, float | int)}, name="value")

    def __repr__(self) -> str:
        return self.summary.to_string()

    def _repr_html_(self) -> str:
        return self.summary.to_frame().to_html(float_format="{:,.4f}".format)
