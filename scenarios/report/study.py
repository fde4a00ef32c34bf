"""What a study tells the report kit about its results."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Generic, Protocol, TypeVar

import pandas as pd

from network import Case
from scenarios.files.cases.case_data import Data
from scenarios.report.phrases import Description
from scenarios.report.sections import Section
from scenarios.work.provenance import Provenance


class Result(Protocol):
    @property
    def case(self) -> Case: ...

    @property
    def certified(self) -> bool: ...

    @property
    def warnings(self) -> list[str]: ...

    @property
    def provenance(self) -> Provenance: ...


Kind = TypeVar("Kind", bound=Result)


@dataclass(frozen=True)
class Study(Generic[Kind]):
    name: str
    """Its command, and its name in result.json."""
    result: type[Kind]
    to_data: Callable[[Kind], Data]
    """Its own keys of result.json."""
    from_data: Callable[[Data, Case, Provenance], Kind]
    tables: Mapping[str, Callable[[Kind], pd.DataFrame]]
    """Its CSV files by name."""
    describe: Callable[[Kind], Description]
    sections: Callable[[Kind], Iterable[Section]] = lambda _: ()
    """Its report, in order. Tables of the description that no section names are added."""


def study_in(package: str) -> Study[Any]:
    """The `STUDY` of a study's folder."""
    study: Study[Any] = import_module(f"{package}.study").STUDY
    return study


def study_of(result: Result) -> Study[Any]:
    """The study in whose folder the result's class is defined."""
    return study_in(type(result).__module__.rpartition(".")[0])


def describe(result: Result) -> Description:
    return study_of(result).describe(result)
