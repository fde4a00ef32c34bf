"""How long each row of a file lasts, which is what tells a change of step from a gap."""

from datetime import timedelta

import numpy as np

from scenarios.files.series.clocks import NO_LENGTH, Lengths, Times

HOUR = timedelta(hours=1)
_HOUR = np.timedelta64(HOUR)
_STEADY = 3
_LONG_RUN = 24


def usual_step(apart: Lengths, default: timedelta) -> np.timedelta64:
    """The step that most rows have; the shorter one if in doubt, so that a gap is not taken for a step."""
    lengths, counts = np.unique(apart, return_counts=True)
    return np.timedelta64(lengths[counts.argmax()] if len(apart) else default)


def row_lengths(times: Times, default: timedelta) -> Lengths:
    """A length for each of the sorted, distinct `times`: the step of the steady rows around it."""
    apart = np.diff(times)
    usual = usual_step(apart, default)
    if (apart == usual).all():
        return np.full(len(times), usual)
    if usual >= 23 * _HOUR:
        # Days and months differ in length.
        return np.append(np.where(abs(apart - usual) <= usual / 9, apart, usual), usual)
    steady = np.append(_steady_steps(apart, usual), NO_LENGTH)
    nearest = np.fmin(_carried(steady), _carried(steady[::-1])[::-1])
    return np.where(np.isnat(nearest), usual, nearest)


def _carried(steps: Lengths) -> Lengths:
    """Each step, or else the last one before it."""
    return steps[np.maximum.accumulate(np.where(np.isnat(steps), 0, np.arange(len(steps))))]


def _steady_steps(apart: Lengths, usual: np.timedelta64) -> Lengths:
    """Each spacing, if enough equal ones follow each other to make it a step."""
    firsts = np.append(0, np.flatnonzero(apart[1:] != apart[:-1]) + 1)
    steps, counts = apart[firsts], np.diff(firsts, append=len(apart))
    finest_before, finest_after = np.minimum.accumulate(steps), np.minimum.accumulate(steps[::-1])[::-1]
    needed = np.where(steps == _HOUR, _STEADY - 1, _STEADY)
    # A few wide spacings between narrow ones are missing rows.
    needed[np.maximum(finest_before, finest_after) < steps] = _LONG_RUN
    return np.repeat(np.where((counts >= needed) & (steps <= max(_HOUR, usual)), steps, NO_LENGTH), counts)


def even_step(times: Times, end: np.datetime64, usual: np.timedelta64) -> np.timedelta64 | None:
    """The one step with which `times` reach `end` without a gap. They include the first time from `end` on."""
    apart = np.diff(times)
    step = apart[0] if len(apart) >= _STEADY and (apart == apart[0]).all() else np.append(apart, usual).min()
    return step if np.diff(np.append(times[times < end], end)).max() <= step else None


def show_step(step: timedelta) -> str:
    return f"{step / HOUR:g} h" if step >= HOUR else f"{step / HOUR * 60:g} min"
