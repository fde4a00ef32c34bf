"""A case over another span of time than its own, and as consecutive local days."""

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
from scenarios.files.cases.sources import file_label


def load_window(source: Case | Source, start: datetime | str | None = None, periods: int | None = None) -> Case:
    """The case over `periods` from `start`, each by default its own. Series without times are cut too."""
    if start is not None and _hides_its_beginning(source, periods):
        cause = "the case does not say when its series begin, so they cannot be cut by time; set start in the case"
        raise CaseError(cause, field="start", file=file_label(source))
    return _cut(source, start, periods=periods)


def load_days(
    source: Case | Source, days: int | None, start: datetime | str | None, periods: int | None = None
) -> Case:
    """The case over `days` days, or else `periods`, from `start`. Each is the case's own if None."""
    if days is None:
        return load_window(source, start, periods)
    if periods is not None:
        raise CaseError("says the same as days; give one of them", field="periods")
    case = _cut(source, start, days=days)
    if start is not None and _hides_its_beginning(source, case.periods):
        message = "the case does not say when its series begin, so their first values are taken for start"
        warnings.warn(f"{message}; set start in the case to cut them by time", MarketWarning, stacklevel=4)
    return case


def load_beyond(source: Case | Source, start: datetime | str | None, span: Case, further: int) -> Case:
    """The case over `span` and up to so many `further` periods, as far as its data goes."""

    def longer(more: int) -> Case | None:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", MarketWarning)
                return _cut(source, start, periods=span.horizon.periods + more)
        except CaseError:
            return None

    # Data mostly goes on, or ends with the span. Otherwise its end is found by bisection.
    best, has, lacks, trial = span, 0, further + 1, further
    while lacks - has > 1:
        if (found := longer(trial)) is not None:
            best, has = found, trial
        else:
            lacks = trial
        trial = 1 if trial == further else (has + lacks) // 2
    return best


def first_period(source: Case | Source) -> Case:
    """Enough of a case to know its units and its clock."""
    if isinstance(source, Case):
        return source
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", MarketWarning)
        return open_case(source, {"periods": 1}, skip=0)[0]


def _hides_its_beginning(source: Case | Source, periods: int | None) -> bool:
    """Whether it has series without any time that are longer than `periods`."""
    if periods is None or first_period(source).start is not None:
        return False
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", MarketWarning)
            longer = _cut(source, None, periods=periods + 1)
    except CaseError:
        return False
    return any(isinstance(values, tuple) for *_, values in longer.all_series())


def _cut(
    source: Case | Source, start: datetime | str | None, *, days: int | None = None, periods: int | None = None
) -> Case:
    if start is None and days is None and periods is None:
        return source if isinstance(source, Case) else load_case(source)
    own = first_period(source).horizon
    try:
        wanted, skip = _moved(own, start)
        if days is not None:
            periods = _periods(wanted, days)
        elif periods is not None:
            Settings(periods=periods)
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
