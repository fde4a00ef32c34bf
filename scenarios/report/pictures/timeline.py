"""The time axis of pictures that run over periods."""

from math import ceil

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from numpy.typing import ArrayLike

from market.programs.program import Vector
from network.horizon import Horizon, step_length, zone_named
from scenarios.report.pictures.style import counting

MOST_STEPS = 750


class Timeline:
    """Draws a value for each period as steps. Of too many periods to see, it draws the means of whole days."""

    def __init__(self, horizon: Horizon) -> None:
        self._horizon = horizon
        day = max(1, round(24 / horizon.step_hours))
        self._size = 1 if horizon.periods <= MOST_STEPS else day * ceil(horizon.periods / day / MOST_STEPS)
        self._bounds = np.append(np.arange(0, horizon.periods, self._size), horizon.periods)

    @property
    def edges(self) -> Vector:
        """Where each step begins, and the last one ends."""
        return self.at(self._bounds)

    def at(self, periods: ArrayLike) -> Vector:
        """Where periods, counted from 0, begin on the axis: in period numbers, or in matplotlib's dates."""
        places: Vector = np.asarray(periods, dtype=float)
        if (start := self._horizon.start) is None:
            return places + 0.5
        days = step_length(self._horizon.step_hours).total_seconds() / 86_400
        return float(date2num(start)) + days * places  # type: ignore[no-untyped-call]

    @property
    def remark(self) -> str:
        """The words for a title, if steps are means."""
        return f", means over {self._size * self._horizon.step_hours:g} h" if self._size > 1 else ""

    def steps(self, values: ArrayLike) -> Vector:
        """A height for each of `edges`, to draw as steps "post"."""
        means = np.add.reduceat(np.asarray(values, dtype=float), self._bounds[:-1]) / np.diff(self._bounds)
        return np.append(means, means[-1])

    def label(self, axes: Axes, ticks: int = 9) -> None:
        axes.set_xlim(self.edges[0], self.edges[-1])
        if self._horizon.start is None:
            counting(axes.xaxis, f"Period of {self._horizon.step_hours:g} h")
        else:
            dates(axes, self._horizon.timezone, ticks)


def dates(axes: Axes, timezone: str, ticks: int = 9) -> None:
    zone = zone_named(timezone)
    locator = AutoDateLocator(zone, minticks=2, maxticks=ticks)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator, zone))  # type: ignore[no-untyped-call]
    axes.xaxis.get_offset_text().set_fontsize(9)
    axes.set_xlabel(timezone, fontsize=10, loc="left")
