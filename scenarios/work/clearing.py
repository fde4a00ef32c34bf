"""One clearing as a piece of work: what a worker is sent, and the plain record that it sends back."""

import threading
import warnings
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from agents.units import algebra, algebras
from market import Outcome
from market.designs.clearing import Designs
from market.designs.design import DESIGNS
from market.designs.integrated import BENCHMARK
from market.game.fingerprint import fingerprints
from market.game.options import Options
from market.offering.design import PriceHistory
from market.programs.threads import with_one_blas_thread
from market.realtime.balancing import balance
from market.results.tables import carriers_to_data, dispatch_to_data, tables_to_data
from network import Case, MarketWarning
from network.entry import CARRIERS
from scenarios.files.cases.case_data import Data
from scenarios.work.provenance import digest, source_digest, versions

# A Dask worker may run several threads, and Pyomo is not made for that.
_ONE_AT_A_TIME = threading.Lock()
Forecast = tuple[float, ...] | dict[str, tuple[float, ...]]
"""One series of power prices, or one for each bus."""


@dataclass(frozen=True, eq=False)
class Clearing:
    case: Case
    options: Options
    design: str
    units: tuple[str, ...] = ()
    forecast: Forecast | None = None
    price_error: tuple[float, ...] | None = None
    rolling: bool = False
    """Whether another day follows. The record then holds the schedules and the final state."""
    history: PriceHistory | None = None

    @cached_property
    def key(self) -> str:
        """Equal for clearings that must give the same record."""
        inputs = self.case, self.options, self.design, self.units, self.forecast, self.price_error, self.rolling
        return digest(versions(), source_digest(), *inputs, self.history)

    def algebras(self) -> dict[type, Any]:
        """The algebra of each kind of unit. A new process does not know those that a user's script has added."""
        return algebras(self.case.units)


@with_one_blas_thread
def perform(clearing: Clearing, rules: dict[type, Any]) -> Data:
    with _ONE_AT_A_TIME, warnings.catch_warnings():
        warnings.simplefilter("ignore", MarketWarning)
        for kind, rule in rules.items():
            if algebra.dispatch(kind) is not rule:
                algebra.register(kind, rule)
        try:
            return _record(clearing)
        except Exception as error:  # Whatever went wrong, the other clearings go on.
            return failure(f"{type(error).__name__}: {error}")


def failure(cause: str) -> Data:
    return {"cost": None, "certified": False, "error": cause, "warnings": [f"FAILED: {cause}"]}


@lru_cache(maxsize=1)
def designs_of(case: Case, options: Options, rules: tuple[str, ...]) -> Designs:
    """A sweep sends one case many times, and each process works out its forecast once."""
    return Designs(case, options, traces=False)


def forecast_to_data(outcome: Outcome) -> Data:
    """The forecast that the heat operator used: the mean over the buses, and each bus's own if they differ."""
    case = outcome.case
    by_bus = {bus: list(case.horizon.spread(prices)) for bus, prices in case.forecasts().items() if prices is not None}
    if not DESIGNS[outcome.design].uses_forecast:
        return {"price_forecast": None}
    first, *others = by_bus.values()
    if all(prices == first for prices in others):
        return {"price_forecast": first}
    return {"price_forecast": np.mean([first, *others], axis=0).tolist(), "bus_forecasts": by_bus}


def _record(clearing: Clearing) -> Data:
    designs = designs_of(clearing.case, clearing.options, fingerprints(clearing.case.units))
    given = clearing.design, clearing.units, clearing.forecast, clearing.price_error
    cleared = designs.clear(*given, stay_on=clearing.rolling, history=clearing.history)
    outcome = cleared.outcome
    record: Data = {
        "cost": outcome.cost,
        "certified": outcome.certified,
        "gap": outcome.gap,
        "error": None,
        "warnings": outcome.warnings,
        "curtailment": outcome.curtailment,
        "unserved": outcome.unserved.to_dict(),
        "payment": outcome.payment.to_dict(),
        "profit": outcome.profit.to_dict(),
        "mean_prices": {carrier: outcome.prices[carrier].to_numpy().mean(axis=1).tolist() for carrier in CARRIERS},
        "price_forecast": forecast_to_data(outcome)["price_forecast"],
    }
    if clearing.design == BENCHMARK and outcome.prices.power.shape[1] > 1:
        record["prices"] = carriers_to_data(outcome.prices)
    if clearing.rolling:
        record["prices"] = carriers_to_data(outcome.prices)
        record["units"] = dispatch_to_data(outcome.dispatch)
        record["storage"] = tables_to_data(outcome.storage, ["level"])
        record["state"] = cleared.state()
    elif clearing.case.wind_errors is not None and outcome.certified:
        record |= balance(designs.game(BENCHMARK), outcome).figures()
    return record
