"""How long each row of a file lasts, which is what tells a change of step from a gap."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import accumulate, groupby, pairwise

HOUR = timedelta(hours=1)
_STEADY = 3
_LONG_RUN = 24


def spacings(times: Sequence[datetime]) -> list[timedelta]:
    return [after - before for before, after in pairwise(times)]


def usual_step(apart: Sequence[timedelta], default: timedelta) -> timedelta:
    """The step that most rows have; the shorter one if in doubt, so that a gap is not taken for a step."""
    counts = Counter(apart)
    return min(counts, key=lambda length: (-counts[length], length), default=default)


def row_lengths(times: Sequence[datetime], default: timedelta) -> list[timedelta]:
    """A length for each of the sorted, distinct `times`: the step of the steady rows around it."""
    apart = spacings(times)
    usual = usual_step(apart, default)
    if len(set(apart)) <= 1:
        return [usual] * len(times)
    if usual >= 23 * HOUR:
        # Days and months differ in length.
        return [length if abs(length - usual) <= usual / 9 else usual for length in (*apart, usual)]
    steady = [*_steady_steps(apart, usual), None]
    before, after = _carried(steady), _carried(steady[::-1])[::-1]
    return [min(filter(None, sides), default=usual) for sides in zip(before, after, strict=True)]


def _carried(steps: list[timedelta | None]) -> list[timedelta | None]:
    """Each step, or else the last one before it."""
    last: timedelta | None = None
    return [last := step or last for step in steps]


def _steady_steps(apart: Sequence[timedelta], usual: timedelta) -> list[timedelta | None]:
    runs = [(step, len(list(run))) for step, run in groupby(apart)]
    finest_before = list(accumulate((step for step, _ in runs), min))
    finest_after = list(accumulate((step for step, _ in reversed(runs)), min))[::-1]
    steps: list[timedelta | None] = []
    for (step, count), before, after in zip(runs, finest_before, finest_after, strict=True):
        # A few wide spacings between narrow ones are missing rows.
        needed = _LONG_RUN if max(before, after) < step else _STEADY - (step == HOUR)
        steps += [step if count >= needed and step <= max(HOUR, usual) else None] * count
    return steps


def even_step(times: Sequence[datetime], end: datetime, usual: timedelta) -> timedelta | None:
    """The one step with which `times` reach `end` without a gap. They include the first time from `end` on."""
    apart = spacings(times)
    step = apart[0] if len(apart) >= _STEADY and len(set(apart)) == 1 else min([usual, *apart])
    inside = [time for time in times if time < end]
    return step if max(spacings([*inside, end])) <= step else None


def show_step(step: timedelta) -> str:
    return f"{step / HOUR:g} h" if step >= HOUR else f"{step / HOUR * 60:g} min"
