"""A case's designs, each compiled once and then cleared under any forecast."""

import warnings
from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from agents.model import HEAT_FORECAST, POSTED_HEAT_PRICE, POWER_FORECAST
from market.designs.design import DESIGNS, Choice, StudiedDesign, studied
from market.designs.integrated import BENCHMARK
from market.equilibrium.gap import Search
from market.game.commitment import staying_on
from market.game.compiled import game_of
from market.game.diagnosis import explaining
from market.game.game import Game, Point
from market.game.options import Options
from market.programs.activity import step
from market.programs.compiler import Unsupported
from market.programs.program import Indices
from market.results.outcome import Outcome
from market.results.settlement import settle
from market.results.tables import Prices
from network import Case, CaseError, MarketWarning
from network.pipes import SIDES
from network.pipework import Pipework
from network.schema import Values


@dataclass(frozen=True)
class Cleared:
    """An outcome, with the game and the point behind it."""

    game: Game
    point: Point
    outcome: Outcome
    bounds: Mapping[bytes, float] = field(default_factory=dict)
    """As in `Search`."""

    def state(self) -> dict[str, dict[str, Any]]:
        """The fields with which each unit and each part of the pipes goes on after the outcome's last period."""
        case, x, kept = self.game.case, self.point.x, len(self.outcome.dispatch.power)

        def values(columns: Mapping[str, Indices]) -> dict[str, list[float]]:
            return {key: x[at[:kept]].tolist() for key, at in columns.items()}

        states = {
            unit.name: unit.state_after(values(self.game.delivered[unit.name]), case.step_hours) for unit in case.units
        }
        if case.pipework:
            states |= case.pipework.state_after(self._temperatures(), kept)
        return {name: state for name, state in states.items() if state}

    def heat_in_pipes(self, pipework: Pipework) -> list[float]:
        """MWh before the outcome's first period and after its last. In a cycle, they depend on the look-ahead too."""
        temperatures, last = self._temperatures(), len(self.outcome.dispatch.power) - 1
        return [float(pipework.stored_heat(temperatures, t)) for t in (-1, last)]

    def _temperatures(self) -> Any:
        columns, x = self.game.networks["heat"], self.point.x
        return {side: {node: x[at].tolist() for node, at in columns[side].items()} for side in SIDES}


def compiled_design(design: StudiedDesign, case: Case, units: Iterable[str] | None = None) -> Game:
    """Its game before any price is known. One that makes no sense is refused here, with nothing solved."""
    self_schedulers = case.self_schedulers(units) if design.self_scheduled else ()
    if design.standard:
        return game_of(design.agents, case, self_schedulers)
    case.check_clearable()
    try:
        return game_of(design.agents, case, self_schedulers)
    except Unsupported as error:
        raise CaseError(str(error), entry=f'design "{design.name}"') from None
    except CaseError as error:
        entry = ": ".join(filter(None, [f'design "{design.name}"', error.entry]))
        # With its traceback, which leads to the line of the design.
        raise CaseError(error.cause, entry=entry, field=error.field).with_traceback(error.__traceback__) from None


def _as_expected(case: Case, forecast: Any, heat_forecast: Mapping[str, Values] | None) -> Case:
    """A user's design may read the case's forecasts. Where those in use differ by place, it finds none."""
    if forecast is not None:
        case = case.replace(price_forecast=None, periods=case.periods).with_forecast(forecast)
    if heat_forecast:
        first, *others = heat_forecast.values()
        case = case.replace(heat_price_forecast=None if others else first, periods=case.periods)
    return case


class Designs:
    def __init__(self, case: Case, options: Options, *, traces: bool = True) -> None:
        """Without `traces`, outcomes leave out the rounds of their search."""
        if not isinstance(case, Case):
            raise TypeError(
                f"expected a Case, not {type(case).__name__}; scenarios.load_case makes one from a name or path"
            )
        self.case, self.options, self._traces = case, options, traces
        self._searches: dict[str, Search] = {}

    def game(
        self,
        choice: Choice,
        units: Iterable[str] | None = None,
        forecast: Any = None,
        price_error: Any = None,
        heat_forecast: Mapping[str, Values] | None = None,
    ) -> Game:
        """By default the self-schedulers and the forecasts are the case's."""
        design = studied(choice)
        case = self.case if design.name in DESIGNS else _as_expected(self.case, forecast, heat_forecast)
        game = compiled_design(design, case, units)
        if POWER_FORECAST in game.stated_prices:
            game = game.expecting(self.forecast if forecast is None else forecast)
        if HEAT_FORECAST in game.stated_prices:
            game = game.with_heat_prices(HEAT_FORECAST, heat_forecast or self.heat_prices(HEAT_FORECAST))
        if POSTED_HEAT_PRICE in game.stated_prices:
            game = game.with_heat_prices(POSTED_HEAT_PRICE, self.heat_prices(POSTED_HEAT_PRICE))
        if price_error is not None and game.price_takers:
            game = game.misinformed(self._error(price_error))
        return game

    def clear(
        self,
        choice: Choice,
        units: Iterable[str] | None = None,
        forecast: Any = None,
        price_error: Any = None,
        *,
        stay_on: bool = False,
        history: Any = None,
        kept: int | None = None,
        heat_forecast: Mapping[str, Values] | None = None,
    ) -> Cleared:
        """With `stay_on`, no unit is switched off where that gains nothing, as befits a day that others follow.

        `history` is what a design with offers makes them from. With `kept`, only so many periods are settled.
        """
        design, game = studied(choice), self.game(choice, units, forecast, price_error, heat_forecast)
        if design.offer is not None and history is not None:
            game = design.offer(game, self.options, history)
        with step(design.label):
            return self._settled(design.name, game, self._search(design, game), stay_on, kept)

    def _settled(self, name: str, game: Game, search: Search, stay_on: bool, kept: int | None) -> Cleared:
        search = replace(search, notes=[*game.notes, *search.notes])
        game = search.game or game
        if not self._traces:
            search = replace(search, steps=[])
        if stay_on:
            on = replace(search, point=staying_on(game, search.point, self.options))
            if (outcome := settle(game, on, name, self.options, kept)).certified:
                return Cleared(game, on.point, outcome, search.bounds)
        return Cleared(game, search.point, settle(game, search, name, self.options, kept), search.bounds)

    def _search(self, design: StudiedDesign, game: Game) -> Search:
        if design.name in self._searches:
            return self._searches[design.name]
        # A design that hedges can fail within the case's own limits, and names the cause itself.
        with nullcontext() if design.hedges else explaining(game, binary=self.options.binary):
            search = design.clear(game, self.options)
        # It depends on the case alone, and other designs may take their forecast from it.
        if not (game.stated_prices or design.self_scheduled):
            self._searches[design.name] = search
        return search

    @cached_property
    def forecast(self) -> dict[str, Values | None]:
        """At each bus the case's price forecast, or else the integrated market's power prices."""
        stated = self.case.forecasts()
        if None not in stated.values():
            return stated
        prices = self._integrated_prices.power
        return {bus: tuple(prices[bus]) if own is None else own for bus, own in stated.items()}

    def heat_prices(self, key: str) -> dict[str, Values]:
        """At each node the heat price that the case states under this key, or else the integrated market's."""
        if (stated := getattr(self.case, key)) is not None:
            return dict.fromkeys(self.case.places("heat"), stated)
        return {node: tuple(self._integrated_prices.heat[node]) for node in self.case.places("heat")}

    @cached_property
    def _integrated_prices(self) -> Prices:
        benchmark = self.clear(BENCHMARK).outcome
        if not benchmark.certified:
            warnings.warn("the price forecast is from an integrated outcome that is not certified", MarketWarning, 4)
        return benchmark.prices

    def _error(self, price_error: Any) -> tuple[float, ...]:
        try:
            error = self.case.replace(price_forecast=price_error, periods=self.case.periods).price_forecast
        except CaseError as fault:
            raise CaseError(fault.cause, field="price_error") from None
        assert error is not None
        return self.case.horizon.spread(error)


def price_taking(
    design: StudiedDesign, outcome: Outcome, units: Iterable[str], options: Options, *, stay_on: bool = False
) -> Cleared:
    """The design as it was cleared for this outcome, but with no market power."""
    assert design.price_taking is not None
    designs = Designs(design.price_taking(outcome.case), options, traces=False)
    return designs.clear(design, units, None, outcome.price_error, stay_on=stay_on, kept=len(outcome.dispatch.power))
