"""The periods that a case asks for, and the mean in each of values that last from one time to another."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from network.errors import CaseError
from network.limits import MAX_PERIODS

Span = tuple[datetime, datetime, float]
"""When a value begins and ends, and the value."""


@dataclass(frozen=True)
class Window:
    """What the case asks for. Without `start` or `periods`, the file's own beginning and end count."""

    start: datetime | None
    periods: int | None
    step: timedelta
    timezone: str

    def show(self, time: datetime) -> str:
        return f"{time.astimezone(ZoneInfo(self.timezone)):%Y-%m-%d %H:%M %Z}"

    def within(self, first: datetime, last: datetime) -> tuple[datetime, int]:
        """The start and the number of periods, for a file that covers `first` to `last`."""
        start = self.start or first
        periods = self.periods or max(1, (last - start) // self.step)
        if periods > MAX_PERIODS:
            raise CaseError(f"covers {periods:,} periods, past the limit of {MAX_PERIODS:,}; set periods")
        if start < first or periods > (last - start) / self.step:
            raise CaseError(
                f"covers {self.show(first)} to {self.show(last)}, but the case needs {periods} "
                f"periods of {self.step / timedelta(hours=1):g} h from {self.show(start)}; check start and periods"
            )
        return start, periods

    def means(self, spans: Iterable[Span], start: datetime, periods: int) -> list[float]:
        means, step = [0.0] * periods, self.step
        for begins, ends, value in spans:
            since, until = begins - start, ends - start
            for period in range(max(0, since // step), min(periods, -(-until // step))):
                means[period] += value * ((min(until, (period + 1) * step) - max(since, period * step)) / step)
        return means
