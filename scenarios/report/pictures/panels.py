"""Panels that the pictures of the studies under uncertainty share."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from network import Case
from scenarios.report.pictures import style
from scenarios.report.pictures.lettering import short
from scenarios.report.pictures.timeline import Timeline
from scenarios.report.study import Result

Keys = list[tuple[Artist, str]]


def stacked(panels: Sequence[tuple[Axes, pd.DataFrame]], timeline: Timeline) -> Keys:
    """Stack each table's columns, with negative values below zero. A name has one colour in all panels."""
    sizes = pd.concat([table.abs().sum() for _, table in panels]).groupby(level=0, sort=False).sum()
    used, room = sizes[sizes > 1e-6], len(style.PALETTE)
    named = [name for name in used.index if len(used) <= room or name in used.nlargest(room - 1).index]
    layers = [([name], short(str(name)), colour) for name, colour in zip(named, style.PALETTE, strict=False)]
    if rest := [name for name in used.index if name not in named]:
        layers.append((rest, f"{len(rest)} others", style.OTHERS))
    for axes, table in panels:
        for sign in (1, -1):
            reached = np.zeros(len(timeline.edges))
            for names, label, colour in layers:
                values = table.reindex(columns=names, fill_value=0.0).to_numpy()
                height = sign * timeline.steps(np.maximum(sign * values, 0).sum(axis=1))
                if height.any():
                    axes.fill_between(
                        timeline.edges, reached, reached + height, step="post", facecolor=colour, label=label
                    )
                    reached = reached + height
        axes.axhline(0, color=style.MUTED, linewidth=0.8)
    return [(Patch(color=colour), label) for _, label, colour in reversed(layers)]


def stepped(axes: Axes, table: pd.DataFrame, timeline: Timeline) -> Keys:
    """A line for each column."""
    keys: Keys = []
    for (name, values), colour in zip(table.items(), cycle(style.PALETTE)):
        label = short(str(name))
        keys.append(
            (
                axes.plot(timeline.edges, timeline.steps(values), drawstyle="steps-post", color=colour, label=label)[0],
                label,
            )
        )
    return keys[: len(style.PALETTE)]


def over_time(case: Case, labels: Sequence[str]) -> tuple[style.Picture, list[Axes], Timeline]:
    """Panels below each other, on the case's periods."""
    picture, grid = style.canvas(len(labels), 1, 1.4 + 2.1 * len(labels), sharex=True)
    return picture, [row[0] for row in grid], Timeline(case.horizon)


def labelled(panels: Sequence[Axes], labels: Sequence[str], timeline: Timeline) -> None:
    for axes, label in zip(panels, labels, strict=True):
        style.quantity(axes.yaxis, label, ticks=5)
    timeline.label(panels[-1])


def done(picture: style.Picture, result: Result, keys: Keys, shown: str, description: str) -> Figure:
    style.legend(picture, keys)
    caveat = "" if result.certified else "NOT CERTIFIED. These figures are only the best point found."
    return style.finished(picture, result.case.name, shown, description, caveat)
