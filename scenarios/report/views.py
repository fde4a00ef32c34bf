"""The shapes in which the shared pictures see a result. A study registers how its own result takes each."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import singledispatch
from typing import Any, NamedTuple

import pandas as pd

from agents.model import POWER_FORECAST
from market import Dispatch, Outcome, Prices
from market.results.excess import ExcessCost
from market.results.tables import ByCarrier, stored_heat
from network import Case
from network.entry import CARRIERS, Carrier
from network.schema import Values
from scenarios.report.phrases import label_of

Scheduled = Any
"""An `Outcome`, or a result that is registered with `views`."""


@dataclass(frozen=True, eq=False)
class View:
    """One design's results. Tables are NaN on the days of a roll that failed."""

    case: Case
    design: str
    dispatch: Dispatch
    prices: Prices
    profit: "pd.Series[float]"
    shortage: ByCarrier | None
    certified: bool
    forecast: Values | None = None
    when_uncertified: str = ""
    """Such as " on 2 of 7 days"."""

    @property
    def label(self) -> str:
        return design_label(self.design, self.certified)


class ReserveView(NamedTuple):
    """MW by period and unit."""

    up: pd.DataFrame
    down: pd.DataFrame
    title: str = "reserves"


class PipeView(NamedTuple):
    name: str
    certified: bool
    table: pd.DataFrame
    """`stored_heat` and `charging_rate`."""


@singledispatch
def outcomes(result: Any) -> list[Outcome]:
    raise _wrong_type(result, outcomes.registry)


@singledispatch
def views(result: Any) -> list[View]:
    if outcomes.dispatch(type(result)) is outcomes.registry[object]:
        raise _wrong_type(result, [*outcomes.registry, *views.registry])
    return [_view(outcome) for outcome in outcomes(result)]


@singledispatch
def reserve_view(result: Any) -> ReserveView:
    raise _wrong_type(result, reserve_view.registry)


@singledispatch
def pipe_views(result: Any) -> list[PipeView]:
    """Empty if the result has no pipes."""
    piped = [outcome for outcome in outcomes(result) if outcome.case.pipework]
    return [PipeView(o.design, o.certified, stored_heat(o.case, o.temperatures)) for o in piped]


@outcomes.register
def _alone(outcome: Outcome) -> list[Outcome]:
    return [outcome]


def _view(o: Outcome) -> View:
    forecast = o.case.price_forecast if POWER_FORECAST in o.prices_used else None
    return View(o.case, o.design, o.dispatch, o.prices, o.profit, o.shortage, o.certified, forecast)


def expect(result: Any, *kinds: type) -> None:
    if not isinstance(result, kinds):
        raise _wrong_type(result, kinds)


def _wrong_type(result: Any, kinds: Iterable[type]) -> TypeError:
    names = " or ".join(kind.__name__ for kind in kinds if kind is not object)
    return TypeError(f"this picture is of a result of type {names or 'with such figures'}, not {type(result).__name__}")


def carriers_in(case: Case) -> list[Carrier]:
    """Those with a unit or with demand."""
    used = [c for c in CARRIERS if any(c in unit.carriers for unit in case.units) or any(case.demand(c))]
    return used or list(CARRIERS)


def design_label(design: str, certified: bool) -> str:
    return label_of(design) + ("" if certified else "\n(not certified)")


def caveat(result: Scheduled) -> str:
    return not_certified(
        [label_of(view.design) + view.when_uncertified for view in views(result) if not view.certified]
    )


def not_certified(names: Sequence[str]) -> str:
    return f"NOT CERTIFIED: {', '.join(names)}. Those figures are not an equilibrium." if names else ""


@singledispatch
def excess_view(result: Any) -> Mapping[str, ExcessCost]:
    raise _wrong_type(result, excess_view.registry)
