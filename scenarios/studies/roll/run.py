"""The study that clears day after day, each design going on from where its own last day ended."""

from collections.abc import Iterable
from datetime import datetime

from market.designs.design import designs_for
from market.game.options import TIME_LIMIT, Commitment, Method, Options, check_choice
from market.offering.risk import Stance
from market.programs.threads import with_one_blas_thread
from network import Case, CaseError
from network.schema import check_whole
from scenarios.files.cases.case_data import Data
from scenarios.files.cases.case_file import Source
from scenarios.files.cases.days import day_spans, load_days
from scenarios.studies.common import chosen_units, save_and_warn
from scenarios.studies.roll.chain import Chain, Forecast, OfferRule
from scenarios.studies.roll.result import Roll
from scenarios.studies.saving import results_folder
from scenarios.work.clearing import Clearing
from scenarios.work.provenance import Provenance, digest
from scenarios.work.runner import Runner


@with_one_blas_thread
def roll(
    case: Case | Source,
    days: int | None = None,
    *,
    start: datetime | str | None = None,
    periods: int | None = None,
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
    gap: float | None = None,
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
    options = Options(method, commitment, time_limit, gap=gap)
    check_choice("forecast", forecast, Forecast)
    whole = load_days(case, days, start, periods)
    units = chosen_units(whole, self_schedule, case)
    spans = day_spans(whole.horizon)
    whole.window(0, max(periods for _, periods in spans)).check_clearable()
    settings: Data = {**options.settings(), "forecast": forecast}
    settings["self_schedulers"] = list(units)
    offers = None
    if offer:
        check_whole("samples", samples)
        if not units:
            raise CaseError("needs a unit that self-schedules", field="offer")
        offers = OfferRule(stance := Stance(beta=beta, tail=tail, radius=radius), int(samples))
        settings |= {"beta": stance.beta, "tail": stance.tail, "radius": stance.radius, "samples": offers.samples}
    chains = {
        design.name: Chain(whole, spans, options, design, units, forecast, offers)
        for design in designs_for(units, offers=bool(offer))
    }
    provenance = Provenance(digest("roll", whole, settings))
    folder = results_folder(out, "roll")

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
    return save_and_warn(Roll(whole, settings, daily, provenance), folder)
