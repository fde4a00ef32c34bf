"""One clearing as a piece of work: what a worker is sent, and the plain record that it sends back."""

import threading
import warnings
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Protocol

import numpy as np

from agents.model import POWER_FORECAST
from agents.units import algebra, algebras
from market import Outcome
from market.designs.clearing import Cleared, Designs, price_taking
from market.designs.design import StudiedDesign, studied
from market.designs.integrated import BENCHMARK
from market.game.library import compiled_digests, fingerprints
from market.game.options import Options
from market.offering.design import PriceHistory
from market.programs.threads import with_one_blas_thread
from market.ranges.market_power import market_power
from market.ranges.rounding import with_whole_heat_side
from market.ranges.ties import emissions_range, social_cost_range
from market.realtime.balancing import balance
from market.results.emissions import uncounted_output, uncounted_units
from market.results.opportunity import commitment_regret
from market.results.tables import ByCarrier, carriers_to_data, columns_to_data, dispatch_to_data, tables_to_data
from network import Case, MarketWarning
from network.entry import CARRIERS
from network.errors import SolverError
from scenarios.files.cases.case_data import Data
from scenarios.files.series.history import by_the_clock
from scenarios.work.own_code import OtherCode, confirm
from scenarios.work.provenance import digest, source_digest, versions

# A Dask worker may run several threads, and Pyomo is not made for that.
_ONE_AT_A_TIME = threading.RLock()
Forecast = tuple[float, ...] | dict[str, tuple[float, ...]]
"""One series of power prices, or one for each bus."""


class Task(Protocol):
    """A piece of work whose record depends on nothing but itself."""

    @property
    def case(self) -> Case: ...

    @property
    def key(self) -> str: ...

    def algebras(self) -> dict[type, Any]: ...

    def record(self) -> Data: ...


@dataclass(frozen=True, eq=False)
class Clearing:
    case: Case
    options: Options
    design: str | StudiedDesign
    units: tuple[str, ...] = ()
    forecast: Forecast | None = None
    price_error: tuple[float, ...] | None = None
    rolling: bool = False
    """Whether another day follows. The record then holds the schedules and the final state."""
    history: PriceHistory | None = None
    kept: int | None = None
    """How many periods count, if the rest is only looked ahead to."""
    blind: bool = False
    """Whether the forecast for those further periods only repeats that for the kept ones."""
    rounded: bool = False
    """Whether the outcome is the one with the heat side's commitment whole."""
    heat_forecast: dict[str, tuple[float, ...]] | None = None

    @cached_property
    def key(self) -> str:
        """Equal for clearings that must give the same record."""
        design, forecasts = studied(self.design).identity, (self.forecast, self.heat_forecast)
        inputs = self.case, self.options, design, self.units, forecasts, self.price_error, self.rolling
        return digest(versions(), source_digest(), *inputs, self.history, self.kept, self.blind, self.rounded)

    def algebras(self) -> dict[type, Any]:
        """The algebra of each kind of unit. A new process does not know those that a user's script has added."""
        return algebras(self.case.units)

    def record(self) -> Data:
        cleared = self._cleared()
        outcome = cleared.outcome
        record = _figures(outcome)
        if outcome.certified and outcome.certificate.commitment_fixed:
            record["commitment_regret"] = commitment_regret(cleared.game, cleared.point)[0]
        if not self.rounded and (tonnes := emissions_range(cleared, rolling=self.rolling)):
            record["emissions_low"], record["emissions_high"] = tonnes
        if not self.rounded and (money := social_cost_range(cleared, rolling=self.rolling)):
            record["social_cost_low"], record["social_cost_high"] = money
        if (design := studied(self.design)).price_taking and outcome.certified and not self.rounded:
            fair = price_taking(design, outcome, self.units, self.options, stay_on=self.rolling)
            record["market_power"] = market_power(cleared, fair.outcome).to_data()
        if self.rolling:
            return record | _schedules(cleared) | {"state": cleared.state()}
        if design.name == BENCHMARK and outcome.prices.power.shape[1] > 1:
            record["prices"] = carriers_to_data(outcome.prices)
        if self.case.wind_errors is not None and outcome.certified and not self.rounded:
            record |= balance(outcome, self.case).figures()
        return record

    def _cleared(self) -> Cleared:
        designs, forecast = designs_of(self.case, self.options, fingerprints(self.case)), self.forecast
        if self.blind and self.kept:
            horizon, own = self.case.horizon, designs.forecast
            day = horizon.part(0, self.kept)
            expected = {bus: horizon.spread(prices or 0.0)[: self.kept] for bus, prices in own.items()}
            forecast = {
                bus: prices + by_the_clock(prices, day, horizon)[self.kept :] for bus, prices in expected.items()
            }
        given = self.design, self.units, forecast, self.price_error
        stay_on = self.rolling and not self.rounded
        cleared = designs.clear(
            *given, stay_on=stay_on, history=self.history, kept=self.kept, heat_forecast=self.heat_forecast
        )
        if not self.rounded:
            return cleared
        if (whole := with_whole_heat_side(cleared, self.options)) is None:
            raise SolverError("no certified outcome with the heat side's commitment whole was found")
        return whole


def perform_on_worker(task: Task, rules: dict[type, Any], unit_digests: tuple[str, ...]) -> Data:
    with _ONE_AT_A_TIME:
        for kind, rule in rules.items():
            if algebra.dispatch(kind) is not rule:
                algebra.register(kind, rule)
        if compiled_digests(task.case) != unit_digests:
            raise OtherCode("a unit of your own kind reads values that a worker does not have")
        if isinstance(task, Clearing):
            confirm(studied(task.design))
        return perform(task)


@with_one_blas_thread
def perform(task: Task) -> Data:
    with _ONE_AT_A_TIME, warnings.catch_warnings():
        warnings.simplefilter("ignore", MarketWarning)
        try:
            return task.record()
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
    if POWER_FORECAST not in outcome.prices_used:
        return {"price_forecast": None}
    first, *others = by_bus.values()
    if all(prices == first for prices in others):
        return {"price_forecast": first}
    return {"price_forecast": np.mean([first, *others], axis=0).tolist(), "bus_forecasts": by_bus}


def fuel_figures(outcome: Outcome) -> Data:
    figures = {key: getattr(outcome, key) for key in ("social_cost", "transfers", "emissions")}
    if uncounted_units(outcome.case):
        figures["uncounted_output"] = uncounted_output(outcome.case, outcome.dispatch)
    return figures | {"fuel_use": outcome.fuel_use.to_dict()}


def _figures(outcome: Outcome) -> Data:
    forecast = forecast_to_data(outcome)["price_forecast"]
    return {
        "cost": outcome.cost,
        "certified": outcome.certified,
        "gap": outcome.gap,
        **fuel_figures(outcome),
        "error": None,
        "warnings": outcome.warnings,
        "curtailment": outcome.curtailment,
        "unserved": outcome.unserved.to_dict(),
        "penalty": outcome.penalty,
        "payment": outcome.payment.to_dict(),
        "profit": outcome.profit.to_dict(),
        **({"operator_margin": outcome.operator_margin} if outcome.posted_prices else {}),
        "prices_used": list(outcome.prices_used),
        "mean_prices": {carrier: outcome.prices[carrier].to_numpy().mean(axis=1).tolist() for carrier in CARRIERS},
        "price_forecast": forecast and forecast[: len(outcome.dispatch.power)],
    }


def _schedules(cleared: Cleared) -> Data:
    outcome = cleared.outcome

    def where_any(tables: ByCarrier) -> Data:
        return {c: {at: values for at, values in columns_to_data(tables[c]).items() if any(values)} for c in CARRIERS}

    record: Data = {
        "prices": carriers_to_data(outcome.prices),
        "units": dispatch_to_data(outcome.dispatch),
        "unit_costs": outcome.unit_costs.sum(axis=1).to_dict(),
        "shortage": where_any(outcome.shortage),
        "surplus": where_any(outcome.surplus),
        "storage": tables_to_data(outcome.storage, ["level"]),
    }
    if outcome.reported:
        record["reported"] = {name: columns_to_data(table) for name, table in outcome.reported.items()}
    if outcome.reserves:
        record["reserves"] = outcome.reserves.to_data()
    if pipework := outcome.case.pipework:
        first, last = cleared.heat_in_pipes(pipework)
        record["heat_in_pipes"] = [first, last]
        if not pipework.cyclic or len(outcome.dispatch.power) == pipework.horizon.periods:
            record["stored_heat"] = last
    return record
