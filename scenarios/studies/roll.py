"""The study that clears day after day, each design going on from where its own last day ended."""

from collections.abc import Iterable
from datetime import datetime
from typing import Literal

from market.game.options import TIME_LIMIT, Commitment, Design, Method, Options, check_choice, designs_with
from market.offering.risk import Stance
from network import Case, CaseError
from network.schema import check_whole
from scenarios.files.cases.case_data import Data
from scenarios.files.cases.case_file import Source
from scenarios.files.cases.days import day_spans, load_days
from scenarios.files.series.history import by_the_clock
from scenarios.studies.common import chosen_units, concluded, results_folder
from scenarios.studies.roll_result import Roll
from scenarios.work.clearing import Clearing, Offering, failure
from scenarios.work.provenance import Provenance, digest
from scenarios.work.runner import Runner

Forecast = Literal["case", "yesterday"]


def roll(
    case: Case | Source,
    days: int | None = None,
    *,
    start: datetime | str | None = None,
    forecast: Forecast = "case",
    offer: bool = False,
    beta: float = 0.5,
    tail: float = 0.05,
    radius: float = 0.0,
    samples: int = 14,
    self_schedule: Iterable[str] | None = None,
    method: Method = "iterative",
    commitment: Commitment = "relaxed",
    time_limit: float = TIME_LIMIT,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: Source | None = None,
    progress: bool = True,
) -> Roll:
    """Clear `days` local days from `start`, one at a time. By default those are the case's own start and periods.

    Give a path to read series files beyond the case's window: a loaded `Case` holds only its own periods.
    With `forecast="yesterday"`, the heat operator expects the power prices that its design cleared at the day
    before; the first day has the case's forecast. With `offer`, a further design "offering" has each self-scheduler
    fix its power before the markets clear, from that design's prices on the last `samples` days, and with `beta`,
    `tail` and `radius` as in the study `offer`. The other options are those of `sweep`.
    """
    options = Options(method, commitment, time_limit)
    check_choice("forecast", forecast, Forecast)
    whole = load_days(case, days, start)
    units = chosen_units(whole, self_schedule, case)
    spans = day_spans(whole.horizon)
    whole.window(*max(spans, key=lambda span: span[1])).check_clearable()
    designs = designs_with(units)
    chains = {str(design): _Chain(whole, spans, options, design, units, forecast) for design in designs}
    settings: Data = {"method": method, "commitment": commitment, "time_limit": time_limit, "forecast": forecast}
    settings["self_schedulers"] = list(units)
    if offer:
        check_whole("samples", samples)
        if not units:
            raise CaseError("needs a unit that self-schedules", field="offer")
        stance = Stance(beta=beta, tail=tail, radius=radius)
        chains["offering"] = _Chain(whole, spans, options, "self_scheduling", units, forecast, (stance, samples))
        settings |= {"beta": stance.beta, "tail": stance.tail, "radius": stance.radius, "samples": int(samples)}
    provenance = Provenance(digest("roll", whole, settings))
    folder = results_folder(out, Roll)

    def after(clearing: Clearing, record: Data) -> list[Clearing]:
        return next(chain for chain in chains.values() if chain.waiting is clearing).after(record)

    with Runner(str(provenance.input_hash), jobs, scheduler, folder, progress) as runner:
        first = [clearing for chain in chains.values() for clearing in chain.next()]
        runner.chains(first, after, len(spans) * len(chains))
    daily = [
        {
            "day": day + 1,
            "start": whole.horizon.time(first).isoformat() if whole.start else None,
            "periods": periods,
            "designs": {design: chain.records[day] for design, chain in chains.items()},
        }
        for day, (first, periods) in enumerate(spans)
    ]
    return concluded(Roll(whole, settings, daily, provenance), folder)


class _Chain:
    """One design's days. `state` is all that a day hands to the next, apart from its prices."""

    def __init__(
        self,
        whole: Case,
        spans: list[tuple[int, int]],
        options: Options,
        design: Design,
        units: tuple[str, ...],
        forecast: Forecast,
        offer: tuple[Stance, int] | None = None,
    ) -> None:
        self.offer = offer
        self.waiting: Clearing | None = None
        self.whole, self.spans, self.options, self.design = whole, spans, options, design
        self.units = units if design == "self_scheduling" else ()
        self.learns = forecast == "yesterday" and design != "integrated"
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
            today = self.whole.window(*self.spans[day])
            try:
                today = _handing_over(today, self.whole).with_state(self.state)
            except CaseError as error:
                self.records.append(failure(f"the day cannot begin from the last state: {error}"))
                continue
            forecast = None
            if self.learns and day and not self.records[-1]["error"]:
                yesterday = self.whole.horizon.part(*self.spans[day - 1])
                prices = self.records[-1]["prices"]["power"]
                forecast = {bus: by_the_clock(prices[bus], yesterday, today.horizon) for bus in prices}
            offering = self._offering(today)
            # Without any past prices there is no offer, and the heat operator dispatches the unit.
            units = () if self.offer and not offering else self.units
            self.waiting = Clearing(today, self.options, self.design, units, forecast, rolling=True, offer=offering)
            return [self.waiting]
        return []

    def _offering(self, today: Case) -> Offering | None:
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
        return Offering(stance, past) if days else None


def _handing_over(today: Case, whole: Case) -> Case:
    """A day that leaves no water in the pipes which would arrive too cold on the next."""
    if today.pipework is None or whole.pipework is None or today.pipework.shared.next_ambient is not None:
        return today
    return today.replace_entry(today.pipework.shared, next_ambient=min(whole.pipework.ambient))
