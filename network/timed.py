"""Series that carry their own times, as pandas series do, and how they come to fit a case's periods."""

from collections import Counter
from collections.abc import Sequence
from datetime import UTC, datetime
from itertools import pairwise
from typing import Any

from network.errors import CaseError
from network.horizon import Horizon, instants, start_in_utc, step_length, zone_named
from network.schema import Timed, checked_series, time_index
from network.window import Window, in_numpy


def cut(series: Timed, window: Window) -> tuple[datetime, list[float]]:
    """When the window begins, and the mean in each of its periods."""
    import numpy as np

    rows = sorted(zip(_in_utc(series.times, window.timezone), series, strict=True))
    times = [time for time, _ in rows]
    gaps = Counter(later - earlier for earlier, later in pairwise(times) if later > earlier)
    step = min(gaps, key=lambda gap: (-gaps[gap], gap), default=window.step)
    start, periods = window.within(times[0], times[-1] + step)
    end = start + periods * window.step
    for earlier, later in pairwise(times):
        if later - earlier != step and later >= start and earlier < end and not (later == start > earlier):
            fault = "occurs twice" if later == earlier else f"is followed by {window.show(later)}"
            raise CaseError(f"has uneven times: {window.show(earlier)} {fault}; mend the index, or pass .to_numpy()")
    begins, values = np.array([in_numpy(time) for time in times]), np.array([value for _, value in rows])
    return start, window.means(begins, begins + np.timedelta64(step), values, start, periods)


def in_periods(values: Any, horizon: Horizon) -> Any:
    """A series with times, cut to the horizon. Anything else is left as it is."""
    if time_index(values) is None:
        return values
    if horizon.start is None:
        raise CaseError("has times, but the case has none; set its start, or pass .to_numpy()")
    try:
        series = checked_series(values)
    except ValueError as error:
        raise CaseError(str(error)) from None
    if not isinstance(series, Timed):
        return series
    start = start_in_utc(horizon.start, horizon.timezone)
    return cut(series, Window(start, horizon.periods, step_length(horizon.step_hours), horizon.timezone))[1]


def _in_utc(times: Sequence[datetime], timezone: str) -> list[datetime]:
    zone, found = zone_named(timezone), []
    for time in times:
        if len(meanings := instants(time, zone)) != 1:
            fault = "occurs twice" if meanings else "does not exist"
            raise CaseError(f"has the time {time:%Y-%m-%d %H:%M}, which {fault} in {timezone}; use tz_localize")
        found.append(meanings[0].astimezone(UTC))
    return found
