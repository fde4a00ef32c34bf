"""A result made of figures and tables, whose fields alone say how it is saved."""

from collections.abc import Callable, Iterable
from dataclasses import MISSING, dataclass, field, fields
from functools import partial
from operator import attrgetter
from typing import Any, TypeVar

import pandas as pd

from market import Outcome
from market.results.tables import columns_to_data, period_index
from network import Case
from scenarios.files.cases.case_data import Data
from scenarios.report.outcome_json import outcome_from_data, outcome_to_data
from scenarios.report.phrases import Description
from scenarios.report.result_json import rows
from scenarios.report.sections import Section
from scenarios.report.study import Study
from scenarios.work.provenance import Provenance


def by_period() -> Any:
    """A field that holds a table with a row for each period."""
    return field(default_factory=pd.DataFrame, metadata={"table": None})


def keyed(*keys: str) -> Any:
    """A field that holds a table whose rows are named by `keys`."""
    return field(default_factory=pd.DataFrame, metadata={"table": list(keys)})


def outcome_of(design: str) -> Any:
    """A field that holds an `Outcome` of that design."""
    return field(metadata={"design": design})


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TableResult:
    """Each field is a key of the JSON result, and each table a CSV file."""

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


Tabled = TypeVar("Tabled", bound=TableResult)
_SAVED_ELSEWHERE = ("case", "provenance")


def table_study(
    name: str,
    kind: type[Tabled],
    describe: Callable[[Tabled], Description],
    sections: Callable[[Tabled], Iterable[Section]],
    **more_tables: Callable[[Tabled], pd.DataFrame],
) -> Study[Tabled]:
    """A study whose JSON and CSV files follow from the fields of its result."""
    tables: dict[str, Callable[[Tabled], pd.DataFrame]] = {
        "summary": lambda result: result.summary.rename_axis("figure").to_frame(),
        **{table: attrgetter(table) for table in kind.table_keys()},
        **more_tables,
    }
    return Study(name, kind, _to_data, partial(_from_data, kind), tables, describe, sections)


def period_tables(result: TableResult) -> dict[str, pd.DataFrame]:
    tables = {name: getattr(result, name) for name, keys in result.table_keys().items() if keys is None}
    return {name.replace("_", " ").capitalize(): table for name, table in tables.items() if table.size}


def _to_data(result: TableResult) -> Data:
    tables = result.table_keys()

    def plain(name: str, value: Any) -> Any:
        if name in tables:
            return rows(value) if tables[name] else columns_to_data(value)
        return outcome_to_data(value) if isinstance(value, Outcome) else value

    return {
        item.name: plain(item.name, getattr(result, item.name))
        for item in fields(result)
        if item.name not in _SAVED_ELSEWHERE
    }


def _from_data(kind: type[Tabled], data: Data, case: Case, provenance: Provenance) -> Tabled:
    # A result of an earlier release lacks the newer fields, which keep their defaults.
    saved = [item for item in fields(kind) if item.name in data or item.default is item.default_factory is MISSING]
    values = {item.name: data[item.name] for item in saved if item.name not in _SAVED_ELSEWHERE}
    for name, keys in kind.table_keys().items():
        if not values.get(name):
            values[name] = pd.DataFrame()
        elif keys is None:
            values[name] = pd.DataFrame(values[name], period_index(case), dtype=float)
        else:
            table = pd.DataFrame(values[name]).set_index(keys)
            values[name] = table.astype(dict.fromkeys(table.columns[table.isna().all()], float))
    for item in fields(kind):
        if "design" in item.metadata:
            values[item.name] = outcome_from_data(case, item.metadata["design"], values[item.name])
    return kind(case=case, provenance=provenance, **values)
