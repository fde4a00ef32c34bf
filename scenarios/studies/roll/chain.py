"""One design's way through the days of a roll."""

from typing import Literal, NamedTuple

from market.designs.design import Design
from market.game.options import Options
from market.offering.design import PriceHistory
from market.offering.risk import Stance
from network import Case, CaseError
from scenarios.files.cases.case_data import Data
from scenarios.files.series.history import by_the_clock
from scenarios.work.clearing import Clearing, failure

Forecast = Literal["case", "yesterday"]


class OfferRule(NamedTuple):
    stance: Stance
    samples: int
    """How many past days an offer is made from."""


class Chain:
    """One design's days. `state` is all that a day hands to the next, apart from its prices."""

    def __init__(
        self,
        whole: Case,
        spans: list[tuple[int, int]],
        options: Options,
        design: Design,
        units: tuple[str, ...],
        forecast: Forecast,
        offer: OfferRule | None,
    ) -> None:
        self.offer = offer if design.offer else None
        self.waiting: Clearing | None = None
        self.whole, self.spans, self.options, self.design = whole, spans, options, design
        self.units = units if design.self_scheduled else ()
        self.learns = forecast == "yesterday" and design.uses_forecast
        self.state: dict[str, Data] = {}
        self.records: list[Data] = []

    def after(self, record: Data) -> list[Clearing]:
        if self.records and self.records[-1]["error"]:
            note = "the day before failed, so this one begins from the last state that is known"
            record = record | {"warnings": [*record["warnings"], note]}
        self.records.append(record)
        self.state = record.get("state", self.state)
        return self.next()

    def next(self) -> list[Clearing]:
        """The next day's clearing, if there is a next day."""
        while (day := len(self.records)) < len(self.spans):
            first, periods = self.spans[day]
            try:
                today = self.whole.window(first, periods, self.state).handing_over(self.whole, first + periods)
            except CaseError as error:
                self.records.append(failure(f"the day cannot begin from the last state: {error}"))
                continue
            forecast = None
            if self.learns and day and not self.records[-1]["error"]:
                yesterday = self.whole.horizon.part(*self.spans[day - 1])
                prices = self.records[-1]["prices"]["power"]
                forecast = {bus: by_the_clock(prices[bus], yesterday, today.horizon) for bus in prices}
            history = self._history(today)
            # Without any past prices there is no offer, and the heat operator dispatches the unit.
            units = () if self.offer and not history else self.units
            self.waiting = Clearing(
                today, self.options, self.design.name, units, forecast, rolling=True, history=history
            )
            return [self.waiting]
        return []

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
