"""A case as consecutive local days."""

import warnings
from dataclasses import replace
from datetime import datetime
from itertools import count, pairwise, takewhile

from network import Case, CaseError, MarketWarning
from network.horizon import Horizon, start_in_utc, step_length
from network.limits import MAX_PERIODS
from network.schema import check_whole
from network.settings import Settings
from scenarios.files.cases.case_file import Source, load_case, open_case
from scenarios.files.cases.inspection import file_label


def load_days(source: Case | Source, days: int | None, start: datetime | str | None) -> Case:
    """The case over `days` days from `start`. Either is the case's own if None."""
    if days is None and start is None:
        return source if isinstance(source, Case) else load_case(source)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", MarketWarning)
        own = (source if isinstance(source, Case) else open_case(source, {"periods": 1}, skip=0)[0]).horizon
    try:
        wanted, skip = _moved(own, start)
        periods = None if days is None else _periods(wanted, days)
        settings = {"start": wanted.time(0)} if wanted.start else {}
        if isinstance(source, Case):
            part = source.window(skip, periods or max(1, own.periods - skip))
            return part.replace(**settings) if own.start is None else part
        return open_case(source, {**settings, **({"periods": periods} if periods else {})}, skip)[0]
    except CaseError as error:
        raise error.within(file=file_label(source)) from None


def day_spans(horizon: Horizon) -> list[tuple[int, int]]:
    """Each day's first period and its number of periods. The last day ends with the horizon."""
    _check_step(horizon)
    firsts = takewhile(lambda first: first < horizon.periods, map(horizon.day_start, count()))
    return [(first, end - first) for first, end in pairwise([*firsts, horizon.periods]) if end > first]


def _moved(own: Horizon, start: datetime | str | None) -> tuple[Horizon, int]:
    """The horizon from `start`, and how many periods that lies after the case's own start."""
    if start is None:
        return own, 0
    moment = Settings(timezone=own.timezone).replace(start=start).start
    assert moment is not None
    begins = start_in_utc(moment, own.timezone)
    skip, rest = divmod(begins - (own.start or begins), step_length(own.step_hours))
    if rest:
        raise CaseError("must lie a whole number of periods from the case's own start", field="start")
    return replace(own, start=begins), skip


def _periods(horizon: Horizon, days: int) -> int:
    check_whole("days", days)
    _check_step(horizon)
    if days > MAX_PERIODS or (periods := horizon.day_start(int(days))) > MAX_PERIODS:
        raise CaseError(f"{days:,} days are past the limit of {MAX_PERIODS:,} periods", field="days")
    return periods


def _check_step(horizon: Horizon) -> None:
    if horizon.step_hours > 24:
        raise CaseError(f"is {horizon.step_hours:g}, so a day would hold no whole period", field="step_hours")
