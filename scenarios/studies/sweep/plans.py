"""What each kind of sweep clears: its runs, in order."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from numbers import Real
from typing import Any

import numpy as np

from market.designs.design import StudiedDesign, designs_for
from market.game.options import Options
from market.programs.program import Vector
from network import Case, CaseError
from network.errors import suggest
from network.settings import Settings
from scenarios.files.cases.changes import what_if
from scenarios.files.cases.changes.addresses import value_at
from scenarios.files.cases.changes.record import changes_to_keys
from scenarios.studies.samples import generator
from scenarios.work.clearing import Clearing, Forecast

ALL_SETS_UP_TO = 8
KINDS = ("forecast", "information", "participants")
Level = float | str
Change = Callable[..., Case]


@dataclass(frozen=True)
class Run:
    """One sample at one level, which every design faces."""

    level: Level
    sample: int
    case: Case
    units: tuple[str, ...]
    forecast: Forecast | None = None
    price_error: tuple[float, ...] | None = None

    def clearings(self, options: Options, added: Sequence[StudiedDesign] = ()) -> dict[str, Clearing]:
        """Each is given only what its design depends on, so runs that agree in that share it."""
        clearings = {}
        for design in designs_for(self.units, added, wind_errors=self.case.wind_errors is not None):
            clearing = Clearing(self.case, options, design)
            if design.uses_forecast:
                clearing = replace(clearing, forecast=self.forecast)
            if design.self_scheduled:
                error = self.price_error if any(self.price_error or ()) else None
                clearing = replace(clearing, units=self.units, price_error=error)
            clearings[design.name] = clearing
        return clearings


def given_forecasts(case: Case, units: tuple[str, ...], forecasts: Vector) -> list[Run]:
    return [Run("given", number, case, units, tuple(row)) for number, row in enumerate(forecasts.tolist(), 1)]


def forecast_errors(
    case: Case, units: tuple[str, ...], prices: Vector, levels: Sequence[float], errors: Sequence[Vector], floor: float
) -> list[Run]:
    """`prices` has a row for each bus, and all get the same error.

    Every level scales the same `errors`, so that differences between levels are not sampling noise.
    """

    def forecast(error: Vector) -> Forecast:
        first, *others = rows = [tuple(row) for row in np.maximum(prices + error, floor).tolist()]
        return dict(zip(case.places("power"), rows, strict=True)) if others else first

    return [
        Run(level, number, case, units, forecast(level * error))
        for level in levels
        for number, error in enumerate(errors, 1)
    ]


def information_errors(
    case: Case, units: tuple[str, ...], levels: Sequence[float], errors: Sequence[Vector]
) -> list[Run]:
    return [
        Run(level, number, case, units, price_error=tuple((level * error + 0.0).tolist()))
        for level in levels
        for number, error in enumerate(errors, 1)
    ]


def participants(case: Case, candidates: tuple[str, ...]) -> list[Run]:
    """Every set of the candidates. Of many, those within one change of none, of all and of the case's own set."""
    sets: Iterable[set[str]]
    if len(candidates) <= ALL_SETS_UP_TO:
        sets = (set(chosen) for size in range(len(candidates) + 1) for chosen in combinations(candidates, size))
    else:
        anchors = [set(), set(case.self_schedulers()) & set(candidates), set(candidates)]
        sets = (anchor ^ change for anchor in anchors for change in (set[str](), *({name} for name in candidates)))
    ordered = dict.fromkeys(tuple(name for name in candidates if name in chosen) for chosen in sets)
    return [Run(" + ".join(units) or "none", 1, case, units) for units in sorted(ordered, key=len)]


def parameter_values(
    case: Case, names: Iterable[str] | None, change: Change, levels: Any, samples: int | None, seed: int
) -> Iterator[Run]:
    for label, value in _labelled(levels).items():
        for sample in range(1, (samples or 1) + 1):
            changed = change(case, value, generator(seed, sample)) if samples else change(case, value)
            if not isinstance(changed, Case):
                raise CaseError(f"must return a Case, not {type(changed).__name__}", field="over")
            changed.check_clearable()
            yield Run(label, sample, changed, changed.self_schedulers(names))


def setter(case: Case, parameter: str) -> Change:
    """The change of a top-level key, such as "shortage_price", or of an entry's, such as "CHP1.fuel_price"."""
    try:
        return what_if.setter(case, parameter)
    except CaseError as error:
        if "." in parameter or parameter in Settings.model_fields:
            raise error.within(field="over") from None
        hint = suggest(parameter, [*KINDS, *Settings.model_fields])
        hint = hint if hint.endswith("?") else f'choose {", ".join(KINDS)}, or a key such as "CHP1.fuel_price"'
        raise CaseError(f'"{parameter}" is unknown; {hint}', field="over") from None


def check_no_forecast_is_set(case: Case) -> None:
    for text, address in changes_to_keys(case):
        if address.key == "price_forecast" and value_at(address, case.given()) is not None:
            raise CaseError(f'"{text}" is set, but a sweep over forecast replaces it; leave it out', field="over")


def _labelled(levels: Any) -> dict[Level, Any]:
    """Numbers label themselves; other values, such as series, go by their place unless a mapping names them."""
    if levels is None or isinstance(levels, str) or not isinstance(levels, Iterable):
        raise CaseError("must list the values to try", field="levels")

    def plain(value: Any) -> bool:
        return isinstance(value, Real | str | np.bool_ | None)

    def label(value: Any) -> Level:
        return float(value) if isinstance(value, Real) and not isinstance(value, bool) else str(value)

    if isinstance(levels, Mapping):
        pairs = [(label(key), value) for key, value in levels.items()]
    else:
        pairs = [(label(value) if plain(value) else f"level {at}", value) for at, value in enumerate(levels, 1)]
    if not all(isinstance(key, float) for key, _ in pairs):
        pairs = [(f"{key:g}" if isinstance(key, float) else key, value) for key, value in pairs]
    if not pairs or len(dict(pairs)) < len(pairs):
        raise CaseError("must list at least one value, and none twice", field="levels")
    return dict(pairs)
