"""Cutting a case's periods from timestamped values."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

from network import CaseError
from network.limits import MAX_PERIODS
from scenarios.files.table import Row


@dataclass(frozen=True)
class Window:
    """What the case asks for. Without `start` or `periods`, the file's own beginning and end count."""

    start: datetime | None
    periods: int | None
    step: timedelta
    timezone: str

    def show(self, time: datetime) -> str:
        return f"{time.astimezone(ZoneInfo(self.timezone)):%Y-%m-%d %H:%M %Z}"


def cut(
    timed: Sequence[tuple[datetime, Row]], window: Window, value: Callable[[Row], float]
) -> tuple[datetime, list[float]]:
    """The start, and each period's mean of the rows that cover it. Rows outside the window are not read."""
    timed = sorted(timed, key=lambda item: item[0])
    times = [time for time, _ in timed]
    spacings = Counter(after - before for before, after in pairwise(times) if after > before)
    # The step that most rows have; the shorter one if in doubt, so that a gap is not taken for a step.
    spacing = min(spacings, key=lambda length: (-spacings[length], length), default=window.step)
    start, last = window.start or times[0], times[-1] + spacing
    periods = window.periods or max(1, (last - start) // window.step)
    if periods > MAX_PERIODS:
        raise CaseError(f"covers {periods:,} periods, past the limit of {MAX_PERIODS:,}; set periods")
    if start < times[0] or periods > (last - start) / window.step:
        raise CaseError(
            f"covers {window.show(times[0])} to {window.show(last)}, but the case needs {periods} "
            f"periods of {window.step / timedelta(hours=1):g} h from {window.show(start)}; check start and periods"
        )
    end = start + periods * window.step
    first = bisect_left(times, times[bisect_right(times, start) - 1])
    inside = timed[first : bisect_left(times, end)]
    # A publisher may change its step within a file. A steady step in the window is one; a stray one is a gap.
    local = [after - before for before, after in pairwise(times[first : first + len(inside) + 1]) if after > before]
    spacing = local[0] if len(local) >= 3 and len(set(local)) == 1 else min([spacing, *local])

    for (before, earlier), (after, later) in pairwise(inside):
        if after == before:
            raise CaseError(
                f"lines {earlier.line} and {later.line} both give {window.show(after)}; "
                "if the file mixes several series, choose one with where; if its clock differs, set timezone"
            )
    for (time, row), following in zip(inside, [*(time for time, _ in inside[1:]), end], strict=True):
        if following > time + spacing:
            raise CaseError(
                f"has a gap next to line {row.line}: there is no row for {window.show(max(start, time + spacing))}; "
                "add it, or set timezone if the file's clock differs"
            )

    means = [0.0] * periods
    for time, row in inside:
        reading, begins, ends = value(row), time - start, time + spacing - start
        for period in range(max(0, begins // window.step), min(periods, -(-ends // window.step))):
            overlap = min(ends, (period + 1) * window.step) - max(begins, period * window.step)
            means[period] += reading * (overlap / window.step)
    return start, means
