"""Cutting a window from timed rows, and settling the gaps and doubled times inside it."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from functools import cached_property
from statistics import fmean

import numpy as np

from network import CaseError
from network.window import Window, in_numpy
from scenarios.files.series.clocks import MINUTE, Lengths, as_datetime, as_timedelta
from scenarios.files.series.patterns import Places
from scenarios.files.series.series_keys import SeriesKeys
from scenarios.files.series.steps import even_step, row_lengths, show_step, usual_step
from scenarios.files.series.timeline import Timeline
from scenarios.files.series.values import Values

_FILL = 'gaps = "interpolate" or "hold"'
_CLOCK = "if the file's clock differs, set timezone"
_LISTED = 5
Span = tuple[datetime, datetime, float]
"""When a value begins and ends, and the value."""


class Cut:
    """Each period's mean of the rows that cover it. Rows outside the window matter only to fill a gap.

    `at` counts the file's distinct times, from the earliest.
    """

    def __init__(self, timeline: Timeline, values: Values, window: Window, keys: SeriesKeys) -> None:
        self._values, self._window, self._keys = values, window, keys
        order = np.argsort(timeline.starts, kind="stable")
        self._order, starts = timeline.rows[order], timeline.starts[order]
        # The rows of a time lie between two of these bounds in `_order`.
        self._bounds = np.flatnonzero(np.concatenate([[True], starts[1:] != starts[:-1], [True]]))
        self._times = times = starts[self._bounds[:-1]]
        self._filled: list[tuple[datetime, datetime, int]] = []
        self._merged: set[int] = set()
        self.notes: list[str] = []

        around, stated = row_lengths(times, window.step), timeline.stated_lengths[order[self._bounds[:-1]]]
        own = np.where((around <= 60 * MINUTE) & ~np.isnat(stated), stated, around)
        usual, even = usual_step(np.diff(times), window.step), None
        # The last row lasts the usual step, unless that leaves the window uncovered.
        with suppress(CaseError):
            periods, inside, even = self._place(usual, usual)
        if even is None:
            periods, inside, even = self._place(max(around[-1], own[-1]), usual)
        lengths = self._evened(inside, own[inside], even)
        self.steps: list[timedelta] = lengths[np.sort(np.unique(lengths, return_index=True)[1])].tolist()
        self.means = self._means(inside, lengths, periods)
        self.notes += self._repairs()
        self.notes += values.about_codes(self._order[self._bounds[inside[0]] : self._bounds[inside[-1] + 1]])

    def _place(self, last_length: np.timedelta64, usual: np.timedelta64) -> tuple[int, Places, np.timedelta64 | None]:
        """Set the start and end. Returns the periods, the times inside, and their step if they are evenly spaced."""
        times = self._times
        self.start, periods = self._window.within(self._time(0), self._time(-1) + as_timedelta(last_length))
        self._end = self.start + periods * self._window.step
        end = in_numpy(self._end)
        first, stop = times.searchsorted(in_numpy(self.start), "right") - 1, times.searchsorted(end)
        return periods, np.arange(first, stop), even_step(times[first : stop + 1], end, usual)

    def _evened(self, inside: Places, lengths: Lengths, step: np.timedelta64 | None) -> Lengths:
        """Rows that are evenly spaced all through the window set its step, whatever the rest of the file has."""
        if step is None:
            return lengths
        if (shorter := lengths < step).any():
            if self._keys.gaps:
                return lengths
            short = shorter.argmax()
            if self._time(inside[short]) + lengths[short].item() < self._end:
                held, own = show_step(as_timedelta(step)), show_step(lengths.min().item())
                self.notes.append(
                    f"line {self._line(inside[short])} and the rows after it were held for {held}, "
                    f"though the file's step is {own}; if rows are missing, set {_FILL}"
                )
        return np.full(len(lengths), step)

    def _means(self, inside: Places, lengths: Lengths, periods: int) -> list[float]:
        begins, end = self._times[inside], in_numpy(self._end)
        ends = np.append(begins[1:], end)
        values = self._values.numbers[self._order[self._bounds[inside]]]
        # One row with a value that lasts until the next is its own span. Any other needs a repair, or is an error.
        sound = (np.diff(self._bounds)[inside] == 1) & ~np.isnan(values) & (np.minimum(begins + lengths, end) == ends)
        others = zip(inside[~sound].tolist(), lengths[~sound].tolist(), strict=True)
        if spans := [span for at, length in others for span in self._spans(at, length)]:
            begins = np.append(begins[sound], [in_numpy(span[0]) for span in spans])
            ends = np.append(ends[sound], [in_numpy(span[1]) for span in spans])
            values = np.append(values[sound], [span[2] for span in spans])
        order = np.argsort(begins, kind="stable")
        return self._window.means(begins[order], ends[order], values[order], self.start, periods)

    def _time(self, at: int) -> datetime:
        return as_datetime(self._times[at])

    def _rows(self, at: int) -> list[int]:
        return list(self._order[self._bounds[at] : self._bounds[at + 1]].tolist())

    def _lines(self, at: int) -> list[int]:
        return [int(self._values.table.lines[row]) for row in self._rows(at)]

    def _line(self, at: int) -> int:
        return self._lines(at)[0]

    def _spans(self, at: int, length: timedelta) -> Iterator[Span]:
        """The row at `at`, and the gap after it if there is one."""
        time, show = self._time(at), self._window.show
        following = min(self._time(at + 1), self._end) if at + 1 < len(self._times) else self._end
        if following < min(time + length, self._end) and self._keys.gaps != "hold":
            raise CaseError(
                f"line {self._line(at + 1)}: {show(following)} is off the file's step of {show_step(length)}; "
                'delete the row, or set gaps = "hold" to let each row last until the next'
            )
        ends = min(time + length, following)
        if ends > self.start:
            if (value := self._value(at)) is not None:
                yield time, ends, value
            elif self._keys.gaps:
                yield from self._fill(at, time, ends, length)
            else:
                raise CaseError(f"{self._values.fault(self._rows(at)[0])}; to fill it, set {_FILL}; {_CLOCK}")
        if ends < following:
            if not self._keys.gaps:
                raise CaseError(
                    f"has a gap next to line {self._line(at)}: there is no row for {show(max(self.start, ends))}; "
                    f"add it, or set {_FILL}; {_CLOCK}"
                )
            yield from self._fill(at, ends, following, length)

    def _value(self, at: int) -> float | None:
        rows, doubled = self._rows(at), self._keys.doubled
        if len(rows) > 1:
            if not doubled:
                where = self._values.filter_between(rows[0], rows[1]) or "where"
                one, other, *_ = self._lines(at)
                raise CaseError(
                    f"lines {one} and {other} both give {self._window.show(self._time(at))}; "
                    f"if the file mixes several series, choose one with {where}; {_CLOCK}; "
                    'else set doubled = "first", "last" or "mean"'
                )
            self._merged.add(at)
        rows = [row for row in rows if not self._values.missing[row]]
        if not rows:
            return None
        if doubled == "mean":
            return fmean(map(self._values.read, rows))
        return self._values.read(rows[-1 if doubled == "last" else 0])

    @cached_property
    def _known(self) -> Places:
        """The times that have a value."""
        return np.flatnonzero(~np.logical_and.reduceat(self._values.missing[self._order], self._bounds[:-1]))

    def _fill(self, at: int, begins: datetime, ends: datetime, length: timedelta) -> Iterator[Span]:
        hold = self._keys.gaps == "hold"
        place = self._known.searchsorted(at, "right")
        if place == 0 or (place == len(self._known) and not hold):
            raise CaseError(
                f"line {self._line(at)}: the gap at {self._window.show(max(begins, self.start))} has no value "
                f"{'after' if place else 'before'} it to fill it from; check start and periods"
            )
        self._filled.append((max(begins, self.start), ends, self._line(at)))
        left = int(self._known[place - 1])
        right = left if hold else int(self._known[place])
        low, high = self._value(left) or 0.0, self._value(right) or 0.0
        if hold:
            yield begins, ends, low
            return
        before, after = self._time(left), self._time(right)
        # Each missing row gets its value, but rows of seconds need no more than 60 to a period.
        slot = max(length, self._window.step / 60)
        begins += max(0, (self.start - begins) // slot) * slot
        while begins < ends:
            yield begins, min(begins + slot, ends), low + (high - low) * ((begins - before) / (after - before))
            begins += slot

    def _repairs(self) -> Iterator[str]:
        show = self._window.show
        gaps: list[tuple[datetime, datetime, int]] = []
        for begins, ends, line in self._filled:
            if gaps and gaps[-1][1] == begins:
                begins, _, line = gaps.pop()
            gaps.append((begins, ends, line))
        if gaps:
            total = sum((ends - begins for begins, ends, _ in gaps), timedelta())
            listed = [
                f"{show_step(ends - begins)} from {show(begins)} (line {line})" for begins, ends, line in gaps[:_LISTED]
            ]
            yield f'had {show_step(total)} filled by gaps = "{self._keys.gaps}": {_some(listed, len(gaps))}'
        if merged := sorted(self._merged):
            listed = [
                f"{show(self._time(at))} (lines {', '.join(map(str, self._lines(at)[:4]))})" for at in merged[:_LISTED]
            ]
            yield f'had doubled times settled by doubled = "{self._keys.doubled}": {_some(listed, len(merged))}'


def _some(listed: list[str], count: int) -> str:
    return "; ".join(listed) + (f"; and {count - len(listed):,} more" if count > len(listed) else "")
