"""The study that clears day after day, each design going on from where its own last day ended."""

from collections.abc import Iterable
from datetime import datetime

from market.designs.design import designs_for
from market.game.options import TIME_LIMIT, Commitment, Method, Options, check_choice
from market.offering.risk import Stance
from market.programs.threads import with_one_blas_thread
from network import Case, CaseError
from network.limits import MAX_PERIODS
from network.schema import check_whole
from network.settings import Settings
from network.units import Store
from network.units.switched import whole_periods
from scenarios.files.cases.case_data import Data
from scenarios.files.cases.case_file import Source
from scenarios.files.cases.days import day_spans, load_beyond, load_days
from scenarios.report.records import with_rounded_cost
from scenarios.studies.common import check_rounding, chosen_units, save_and_warn
from scenarios.studies.designs import Added, checked_designs, code_of
from scenarios.studies.roll.bound import BoundChain
from scenarios.studies.roll.chain import Chain, Days, Forecast, OfferRule
from scenarios.studies.roll.result import LowerBound, Roll
from scenarios.studies.saving import results_folder
from scenarios.work.clearing import Task
from scenarios.work.provenance import Provenance, digest
from scenarios.work.runner import Runner


@with_one_blas_thread
def roll(
    case: Case | Source,
    days: int | None = None,
    *,
    start: datetime | str | None = None,
    periods: int | None = None,
    look_ahead: float | None = None,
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
    least_regret: bool = False,
    rounded: bool = False,
    quick: bool = False,
    designs: Added = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: Source | None = None,
    progress: bool = True,
) -> Roll:
    """Clear `days` local days from `start`, one at a time. By default those are the case's own start and periods.

    Give a path to read series files beyond the case's window: a loaded `Case` holds only its own periods.
    Each day's markets see `look_ahead` hours beyond it, by default the case's. `quick` skips the lower bound.
    With `forecast="yesterday"`, the heat operator expects the power prices that its design cleared at the day
    before, and a forecast of the heat price is made likewise; the first day has the case's.
    With `offer`, a further design "offering" has each self-scheduler
    fix its power before the markets clear, from that design's prices on the last `samples` days, and with `beta`,
    `tail` and `radius` as in the study `offer`. In "offering_curves" it offers price-quantity curves.
    The other options are those of `sweep`.
    """
    options = Options(method, commitment, time_limit, gap=gap, least_regret=least_regret)
    check_choice("forecast", forecast, Forecast)
    check_rounding(rounded, options)
    span = load_days(case, days, start, periods)
    hours = span.look_ahead if look_ahead is None else Settings(look_ahead=look_ahead).look_ahead
    ahead = min(whole_periods(hours, span.step_hours), MAX_PERIODS)
    units = chosen_units(span, self_schedule, case)
    settings: Data = {**options.settings(), "forecast": forecast, "self_schedulers": list(units), "look_ahead": hours}
    settings |= {"rounded": bool(rounded), "quick": bool(quick)}
    offers = None
    if offer:
        check_whole("samples", samples)
        if not units:
            raise CaseError("needs a unit that self-schedules", field="offer")
        offers = OfferRule(stance := Stance(beta=beta, tail=tail, radius=radius), int(samples))
        settings |= {"beta": stance.beta, "tail": stance.tail, "radius": stance.radius, "samples": offers.samples}
    seen = load_beyond(case, start, span, ahead)
    plan = Days(_without_cycles(seen), day_spans(span.horizon), ahead, options, units, forecast, offers)
    _check_size(plan)
    settings["hours_seen_after_end"] = (plan.case.horizon.periods - span.horizon.periods) * span.step_hours
    added = checked_designs(designs, plan.case.window(0, plan.seen(0)), units) if designs else []
    compared = designs_for(units, added, offers=bool(offer))
    chains = [Chain(plan, design) for design in compared]
    whole = [Chain(plan, design, rounded=True) for design in compared if rounded and design.stands_alone]
    bound = None if quick else BoundChain(_without_cycles(span), options, chains, open_ended=seen is not span)
    provenance = Provenance(
        digest("roll", plan.case, settings, *(design.identity for design in added)), design_code=code_of(added)
    )
    folder = results_folder(out, "roll")
    with Runner(str(provenance.input_hash), jobs, scheduler, folder, progress) as runner:
        _run(runner, [*chains, *whole], bound)
    lower_bound = LowerBound(None) if bound is None else bound.result()
    return save_and_warn(Roll(span, settings, _daily(plan, chains, whole), provenance, lower_bound), folder)


def _without_cycles(case: Case) -> Case:
    """A day begins where the one before ended, so it cannot choose a store's first level."""
    if not any(store.cyclic for store in case.every(Store)):
        return case
    return case.replace(units=[unit.replace(cyclic=False) if isinstance(unit, Store) else unit for unit in case.units])


def _check_size(plan: Days) -> None:
    try:
        plan.case.window(0, max(map(plan.seen, range(len(plan.spans))))).check_clearable()
    except CaseError as error:
        if not plan.ahead:
            raise
        raise CaseError(f"makes a day too large: {error.cause}", field="look_ahead") from None


def _run(runner: Runner, chains: list[Chain], bound: BoundChain | None) -> None:
    everything: list[Chain | BoundChain] = [*chains] if bound is None else [*chains, bound]

    def after(task: Task, record: Data) -> list[Task]:
        following = next(chain for chain in everything if chain.waiting is task).after(record)
        return following if bound is None else [*following, *bound.next()]

    total = sum(len(chain.spans) for chain in chains) + (0 if bound is None else len(bound))
    runner.chains([task for chain in everything for task in chain.next()], after, total)


def _daily(plan: Days, chains: list[Chain], whole: list[Chain]) -> list[Data]:
    days = []
    for day, (first, periods) in enumerate(plan.spans):
        records = {chain.design.name: chain.records[day] for chain in chains}
        for chain in whole:
            records[chain.design.name] = with_rounded_cost(records[chain.design.name], chain.records[day])
        start = plan.case.horizon.time(first).isoformat() if plan.case.start else None
        days.append({"day": day + 1, "start": start, "periods": periods, "designs": records})
    return days
