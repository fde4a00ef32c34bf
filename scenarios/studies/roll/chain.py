"""One design's way through the days of a roll."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from market.designs.design import StudiedDesign
from market.game.options import Options
from market.offering.design import PriceHistory
from market.offering.risk import Stance
from network import Case, CaseError
from scenarios.files.cases.case_data import Data
from scenarios.files.series.history import by_the_clock
from scenarios.work.clearing import Clearing, Task, failure

Forecast = Literal["case", "yesterday"]


class OfferRule(NamedTuple):
    stance: Stance
    samples: int
    """How many past days an offer is made from."""


@dataclass(frozen=True, eq=False)
class Days:
    """What all designs of a roll go through."""

    case: Case
    """Over the days, and as far beyond as the last one sees."""
    spans: list[tuple[int, int]]
    """Each day's first period and its number of periods."""
    ahead: int
    """How many periods a day's markets see beyond it."""
    options: Options
    units: tuple[str, ...]
    forecast: Forecast
    offer: OfferRule | None

    def seen(self, day: int) -> int:
        """The number of periods that a day's markets clear."""
        first, periods = self.spans[day]
        return min(periods + self.ahead, self.case.horizon.periods - first)


class Chain:
    """One design's days. `state` is all that a day hands to the next, apart from its prices."""

    def __init__(self, days: Days, design: StudiedDesign, *, rounded: bool = False) -> None:
        self.days, self.design, self.rounded = days, design, rounded
        self.whole, self.spans = days.case, days.spans
        self.offer = days.offer if design.offer else None
        self.units = days.units if design.self_scheduled else ()
        self.learns = days.forecast == "yesterday" and design.uses_forecast
        self.waiting: Task | None = None
        self.state: dict[str, Data] = {}
        self.records: list[Data] = []

    @property
    def finished(self) -> bool:
        return len(self.records) == len(self.spans)

    def after(self, record: Data) -> list[Task]:
        if self.records and self.records[-1]["error"]:
            note = "the day before failed, so this one begins from the last state that is known"
            record = record | {"warnings": [*record["warnings"], note]}
        _share_series(record)
        self.records.append(record)
        self.state = record.get("state", self.state)
        return self.next()

    def next(self) -> list[Task]:
        """The next day's clearing, if there is a next day."""
        while not self.finished:
            try:
                self.waiting = self._clearing(len(self.records))
                return [self.waiting]
            except CaseError as error:
                self.records.append(failure(f"the day cannot begin from the last state: {error}"))
        return []

    def _clearing(self, day: int) -> Clearing:
        (first, periods), seen = self.spans[day], self.days.seen(day)
        today = self.whole.window(first, seen, self.state).handing_over(self.whole, first + seen)
        forecast = self._yesterdays("power", today) if self.learns else None
        learns_heat = self.days.forecast == "yesterday" and not self.design.standard
        history = self._history(today)
        return Clearing(
            today,
            self.days.options,
            self.design,
            # Without any past prices there is no offer, and the heat operator dispatches the unit.
            () if self.offer and not history else self.units,
            forecast,
            rolling=True,
            history=history,
            kept=periods if seen > periods else None,
            blind=self.learns and forecast is None,
            rounded=self.rounded,
            heat_forecast=self._yesterdays("heat", today) if learns_heat else None,
        )

    def _yesterdays(self, carrier: str, today: Case) -> dict[str, tuple[float, ...]] | None:
        """Its prices of the day before at today's times, by place, if that day has any."""
        if not self.records or self.records[-1]["error"]:
            return None
        yesterday = self.whole.horizon.part(*self.spans[len(self.records) - 1])
        prices = self.records[-1]["prices"][carrier]
        return {place: by_the_clock(prices[place], yesterday, today.horizon) for place in prices}

    def _history(self, today: Case) -> PriceHistory | None:
        if self.offer is None:
            return None
        stance, samples = self.offer
        cleared = [
            (span, record) for span, record in zip(self.spans, self.records, strict=False) if not record["error"]
        ]
        days = [(self.whole.horizon.part(*span), record["prices"]) for span, record in cleared[-samples:]]
        owned = [unit for name in self.units for unit in today.holdings(name)]
        places = sorted({(carrier, today.place_of(unit, carrier)) for unit in owned for carrier in unit.carriers})
        past = [
            (str(carrier), place, [by_the_clock(prices[carrier][place], day, today.horizon) for day, prices in days])
            for carrier, place in places
        ]
        return PriceHistory(stance, past) if days else None


def _share_series(record: Data) -> None:
    """Most units are off or at a limit all day. Each value and each series is kept once, or a year would not fit."""
    floats, series = {0.0: 0.0}, dict[tuple[float, ...], list[float]]()
    for schedule in record.get("units", {}).values():
        for quantity, values in schedule.items():
            if (key := tuple(values)) not in series:
                series[key] = [floats.setdefault(value, value) for value in values]
            schedule[quantity] = series[key]
