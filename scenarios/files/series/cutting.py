"""Cutting a window from timed rows, and settling the gaps and doubled times inside it."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from functools import cached_property
from statistics import fmean

from network import CaseError
from network.window import Span, Window
from scenarios.files.series.series_keys import SeriesKeys
from scenarios.files.series.steps import even_step, row_lengths, show_step, spacings, usual_step
from scenarios.files.series.table import Row
from scenarios.files.series.timeline import Timeline
from scenarios.files.series.values import Values

_FILL = 'gaps = "interpolate" or "hold"'
_CLOCK = "if the file's clock differs, set timezone"


class Cut:
    """Each period's mean of the rows that cover it. Rows outside the window are read only to fill a gap."""

    def __init__(self, timeline: Timeline, values: Values, window: Window, keys: SeriesKeys) -> None:
        self._values, self._window, self._keys = values, window, keys
        self._rows: dict[datetime, list[Row]] = {}
        for time, row in timeline.rows:
            self._rows.setdefault(time, []).append(row)
        self._times = times = sorted(self._rows)
        self._filled: list[tuple[datetime, datetime, int]] = []
        self._merged: set[datetime] = set()
        self.notes: list[str] = []

        around = row_lengths(times, window.step)

        def own_length(at: int) -> timedelta:
            stated = timeline.stated_length(self._rows[times[at]][0]) if around[at] <= timedelta(hours=1) else None
            return stated or around[at]

        usual, even = usual_step(spacings(times), window.step), None
        # The last row lasts the usual step, unless that leaves the window uncovered.
        with suppress(CaseError):
            periods, inside, even = self._place(usual, usual)
        if even is None:
            periods, inside, even = self._place(max(around[-1], own_length(-1)), usual)
        lengths = self._evened(inside, [own_length(at) for at in inside], even)
        self.steps = list(dict.fromkeys(lengths))
        spans = [span for at, length in zip(inside, lengths, strict=True) for span in self._spans(at, length)]
        self.means = window.means(spans, self.start, periods)
        self.notes += self._repairs()

    def _place(self, last_length: timedelta, usual: timedelta) -> tuple[int, range, timedelta | None]:
        """Set the start and end. Returns the periods, the rows inside, and their step if they are evenly spaced."""
        times = self._times
        self.start, periods = self._window.within(times[0], times[-1] + last_length)
        self._end = self.start + periods * self._window.step
        inside = range(bisect_right(times, self.start) - 1, bisect_left(times, self._end))
        return periods, inside, even_step(times[inside.start : inside.stop + 1], self._end, usual)

    def _evened(self, inside: range, lengths: list[timedelta], step: timedelta | None) -> list[timedelta]:
        """Rows that are evenly spaced all through the window set its step, whatever the rest of the file has."""
        short = next((at for at, length in zip(inside, lengths, strict=True) if step and length < step), None)
        if step is None or (short is not None and self._keys.gaps):
            return lengths
        if short is not None and self._times[short] + lengths[short - inside.start] < self._end:
            self.notes.append(
                f"line {self._line(short)} and the rows after it were held for {show_step(step)}, though the file's "
                f"step is {show_step(min(lengths))}; if rows are missing, set {_FILL}"
            )
        return [step] * len(lengths)

    def _line(self, at: int) -> int:
        return self._rows[self._times[at]][0].line

    def _spans(self, at: int, length: timedelta) -> Iterator[Span]:
        """The row at `at`, and the gap after it if there is one."""
        time, show = self._times[at], self._window.show
        following = min([*self._times[at + 1 : at + 2], self._end])
        if following < min(time + length, self._end) and self._keys.gaps != "hold":
            raise CaseError(
                f"line {self._line(at + 1)}: {show(following)} is off the file's step of {show_step(length)}; "
                'delete the row, or set gaps = "hold" to let each row last until the next'
            )
        ends = min(time + length, following)
        if ends > self.start:
            if (value := self._value(time)) is not None:
                yield time, ends, value
            elif self._keys.gaps:
                yield from self._fill(at, time, ends, length)
            else:
                raise CaseError(f"{self._values.fault(self._rows[time][0])}; to fill it, set {_FILL}; {_CLOCK}")
        if ends < following:
            if not self._keys.gaps:
                raise CaseError(
                    f"has a gap next to line {self._line(at)}: there is no row for {show(max(self.start, ends))}; "
                    f"add it, or set {_FILL}; {_CLOCK}"
                )
            yield from self._fill(at, ends, following, length)

    def _value(self, time: datetime) -> float | None:
        rows, doubled = self._rows[time], self._keys.doubled
        if len(rows) > 1:
            if not doubled:
                where = self._values.filter_between(rows[0], rows[1]) or "where"
                raise CaseError(
                    f"lines {rows[0].line} and {rows[1].line} both give {self._window.show(time)}; "
                    f"if the file mixes several series, choose one with {where}; {_CLOCK}; "
                    'else set doubled = "first", "last" or "mean"'
                )
            self._merged.add(time)
        rows = [row for row in rows if not self._values.is_missing(row)]
        if not rows:
            return None
        if doubled == "mean":
            return fmean(map(self._values.read, rows))
        return self._values.read(rows[-1 if doubled == "last" else 0])

    @cached_property
    def _known(self) -> list[datetime]:
        return [time for time in self._times if not all(map(self._values.is_missing, self._rows[time]))]

    def _fill(self, at: int, begins: datetime, ends: datetime, length: timedelta) -> Iterator[Span]:
        hold = self._keys.gaps == "hold"
        place = bisect_right(self._known, begins)
        if place == 0 or (place == len(self._known) and not hold):
            raise CaseError(
                f"line {self._line(at)}: the gap at {self._window.show(max(begins, self.start))} has no value "
                f"{'after' if place else 'before'} it to fill it from; check start and periods"
            )
        self._filled.append((max(begins, self.start), ends, self._line(at)))
        before = self._known[place - 1]
        after = before if hold else self._known[place]
        low, high = self._value(before) or 0.0, self._value(after) or 0.0
        if hold:
            yield begins, ends, low
            return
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
            listed = [f"{show_step(ends - begins)} from {show(begins)} (line {line})" for begins, ends, line in gaps]
            yield f'had {show_step(total)} filled by gaps = "{self._keys.gaps}": {_some(listed)}'
        if merged := sorted(self._merged):
            listed = [
                f"{show(time)} (lines {', '.join(str(row.line) for row in self._rows[time][:4])})" for time in merged
            ]
            yield f'had doubled times settled by doubled = "{self._keys.doubled}": {_some(listed)}'


def _some(items: list[str]) -> str:
    return "; ".join(items[:5]) + (f"; and {len(items) - 5:,} more" if len(items) > 5 else "")
