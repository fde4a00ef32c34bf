"""A case's designs, each compiled once and then cleared under any forecast."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

from pyomo.common.gc_manager import PauseGC

from agents.markets import MarketModel, integrated_market, separate_markets
from agents.units import algebras
from market.designs.integrated import clear_jointly
from market.designs.self_scheduling import find_equilibrium
from market.designs.sequential import clear_in_turn
from market.equilibrium.gap import Search
from market.game.commitment import staying_on
from market.game.diagnosis import explaining
from market.game.game import Game, Point
from market.game.options import Design, Options
from market.game.stacking import compile_game
from market.programs.program import Indices
from market.results.outcome import Outcome
from market.results.settlement import settle
from network import Case, CaseError, MarketWarning
from network.pipes import SIDES
from network.schema import Values

_KEPT_GAMES = 3


@dataclass(frozen=True)
class Cleared:
    """An outcome, with the game and the point behind it."""

    game: Game
    point: Point
    outcome: Outcome

    def state(self) -> dict[str, dict[str, Any]]:
        """The fields with which each unit and each part of the pipes goes on after the last period."""
        case, x = self.game.case, self.point.x

        def values(columns: Mapping[str, Indices]) -> dict[str, list[float]]:
            return {key: x[at].tolist() for key, at in columns.items()}

        states = {
            unit.name: unit.state_after(values(self.game.delivered[unit.name]), case.step_hours) for unit in case.units
        }
        if case.pipework:
            states |= case.pipework.state_after({side: values(self.game.networks["heat"][side]) for side in SIDES})
        return {name: state for name, state in states.items() if state}


class Designs:
    def __init__(self, case: Case, options: Options) -> None:
        if not isinstance(case, Case):
            raise TypeError(
                f"expected a Case, not {type(case).__name__}; scenarios.load_case makes one from a name or path"
            )
        self.case, self.options = case, options
        self._separate: dict[tuple[str, ...], Game] = {}

    def game(
        self, design: Design, units: Iterable[str] | None = None, forecast: Any = None, price_error: Any = None
    ) -> Game:
        """By default the self-schedulers and the forecast are the case's."""
        if design == "integrated":
            return self._integrated
        names = self.case.self_schedulers(units) if design == "self_scheduling" else ()
        if names not in self._separate:
            if len(self._separate) == _KEPT_GAMES:
                del self._separate[next(reversed(self._separate))]
            self._separate[names] = _recent(self.case, names, _algebras(self.case))
        game = self._separate[names].expecting(self.forecast if forecast is None else forecast)
        return game if price_error is None or not names else game.misinformed(self._error(price_error))

    def clear(
        self,
        design: Design,
        units: Iterable[str] | None = None,
        forecast: Any = None,
        price_error: Any = None,
        *,
        stay_on: bool = False,
        before: Callable[[Game], Game] | None = None,
    ) -> Cleared:
        """With `stay_on`, no unit is switched off where that gains nothing, as befits a day that others follow.

        `before` makes the moves that precede the markets.
        """
        game = self.game(design, units, forecast, price_error)
        game = before(game) if before else game
        with explaining(game, binary=self.options.binary):
            if design == "integrated":
                search = self._benchmark
            else:
                search = (find_equilibrium if game.self_schedulers else clear_in_turn)(game, self.options)
        if stay_on:
            kept = replace(search, point=staying_on(game, search.point, self.options))
            if (outcome := settle(game, kept, design, self.options)).certified:
                return Cleared(game, kept.point, outcome)
        return Cleared(game, search.point, settle(game, search, design, self.options))

    @cached_property
    def forecast(self) -> dict[str, Values | None]:
        """At each bus the case's price forecast, or else the integrated market's power prices."""
        stated = self.case.forecasts()
        if None not in stated.values():
            return stated
        benchmark = self.clear("integrated").outcome
        if not benchmark.certified:
            warnings.warn("the price forecast is from an integrated outcome that is not certified", MarketWarning, 4)
        return {bus: tuple(benchmark.prices.power[bus]) if own is None else own for bus, own in stated.items()}

    @cached_property
    def _integrated(self) -> Game:
        return _recent(self.case, None, _algebras(self.case))

    @cached_property
    def _benchmark(self) -> Search:
        return clear_jointly(self._integrated, self.options)

    def _error(self, price_error: Any) -> tuple[float, ...]:
        try:
            error = self.case.replace(price_forecast=price_error, periods=self.case.periods).price_forecast
        except CaseError as fault:
            raise CaseError(fault.cause, field="price_error") from None
        assert error is not None
        return self.case.horizon.spread(error)


def _algebras(case: Case) -> tuple[Any, ...]:
    return tuple(algebras(case.units).values())


@lru_cache(maxsize=_KEPT_GAMES)
def _recent(case: Case, self_schedulers: tuple[str, ...] | None, rules: tuple[Any, ...]) -> Game:
    """A notebook clears one case again and again. It may also register a unit's algebra anew, hence that key."""
    if self_schedulers is None:
        return compiled(integrated_market, case)
    return compiled(separate_markets, case, self_schedulers)


def compiled(build: Callable[..., MarketModel], *arguments: Any) -> Game:
    # A model that dies before the collector has seen it never sets off a full collection, which takes 0.2 s.
    with PauseGC():
        return compile_game(build(*arguments))
