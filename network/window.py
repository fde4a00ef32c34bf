"""The periods that a case asks for, and the mean in each of values that last from one time to another."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING

from network.errors import CaseError
from network.horizon import zone_named
from network.limits import MAX_PERIODS

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


def in_numpy(time: datetime) -> "np.datetime64":
    """A time in UTC as NumPy holds it, which is without a zone."""
    import numpy as np

    return np.datetime64(time.astimezone(UTC).replace(tzinfo=None), "us")


@dataclass(frozen=True)
class Window:
    """What the case asks for. Without `start` or `periods`, the file's own beginning and end count."""

    start: datetime | None
    periods: int | None
    step: timedelta
    timezone: str

    def show(self, time: datetime) -> str:
        return f"{time.astimezone(zone_named(self.timezone)):%Y-%m-%d %H:%M %Z}"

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

    def means(
        self,
        begins: "NDArray[np.datetime64]",
        ends: "NDArray[np.datetime64]",
        values: "NDArray[np.float64]",
        start: datetime,
        periods: int,
    ) -> list[float]:
        """Each period's mean of values that last from `begins` to `ends`, in UTC."""
        import numpy as np

        step, since, until = np.timedelta64(self.step), begins - in_numpy(start), ends - in_numpy(start)
        firsts = np.maximum(0, since // step)
        counts = np.maximum(0, np.minimum(periods, -(-until // step)) - firsts)
        # One piece for each period that a value reaches into.
        owner = np.repeat(np.arange(len(values)), counts)
        period = firsts[owner] + np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]
        shares = (np.minimum(until[owner], (period + 1) * step) - np.maximum(since[owner], period * step)) / step
        return list(np.bincount(period, values[owner] * shares, periods).tolist())
