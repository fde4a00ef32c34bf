"""Who supplies power and heat, period by period."""

from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from network.entry import Carrier
from scenarios.report.pictures import style
from scenarios.report.pictures.lettering import short
from scenarios.report.pictures.timeline import Timeline
from scenarios.report.views import Scheduled, View, carriers_in, caveat, views

_NOTHING = 1e-6
_NARROW = 100
_SIDE_BY_SIDE = 5
_UNSERVED: dict[str, Any] = {"facecolor": "white", "edgecolor": style.ALARM, "hatch": "////", "linewidth": 0}
_DEMAND: dict[str, Any] = {"color": style.INK, "label": "demand"}


class _Layer(NamedTuple):
    label: str
    units: list[str]
    colour: str


def plot_dispatch(result: Scheduled) -> Figure:
    """Power and heat in MW, stacked by unit, with demand: of an `Outcome`, or each design of a `Comparison` or `Roll`.

    What units draw is stacked below zero. Of more than twelve running units, the smallest share one colour.
    """
    designs, case = views(result), result.case
    carriers, timeline, layers = carriers_in(case), Timeline(case.horizon), _layers(designs)
    # With a long horizon or many designs, panels would be too narrow, so the designs go below each other.
    wide = len(designs) > _SIDE_BY_SIDE or (len(designs) > 1 and case.horizon.periods > _NARROW)
    shape = (len(designs), len(carriers)) if wide else (len(carriers), len(designs))
    picture, grid = style.canvas(*shape, 1.3 + 2.1 * shape[0], sharex=True, sharey="col" if wide else "row")
    unserved = False
    for (i, carrier), (j, view) in product(enumerate(carriers), enumerate(designs)):
        axes = grid[j][i] if wide else grid[i][j]
        unserved |= _stack(axes, view, carrier, layers, timeline)
        demand = timeline.steps(case.demand(carrier))
        axes.plot(timeline.edges, demand, drawstyle="steps-post", linewidth=0.6 if wide else 1.2, **_DEMAND)
        if wide or j == 0:
            style.quantity(axes.yaxis, f"{carrier.capitalize()}, MW", ticks=5)
        if wide or i == 0:
            style.panel_title(axes, view.label, view.certified)
    for axes in grid[-1]:
        timeline.label(axes, 12 // shape[1] + 1)
    keys: list[tuple[Artist, str]] = [(Line2D([], [], **_DEMAND), "demand")]
    if unserved:
        keys.append((Patch(**_UNSERVED), "unserved"))
    style.legend(picture, [*keys, *((Patch(color=layer.colour), layer.label) for layer in reversed(layers))])
    names = ", ".join(layer.label for layer in layers) or "no unit"
    description = f"The output of {names} in MW, stacked over time, with demand as a line."
    return style.finished(picture, case.name, f"dispatch{timeline.remark}", description, caveat(result))


def _layers(designs: Sequence[View]) -> list[_Layer]:
    """The units that ever run, in the case's order. Size is a share of a carrier, so that power does not hide heat."""
    energy = pd.DataFrame(
        {c: pd.concat([view.dispatch[c] for view in designs]).abs().sum() for c in carriers_in(designs[0].case)}
    )
    running = energy[energy.max(axis=1) > _NOTHING]
    shares = (running / running.sum().clip(lower=_NOTHING)).max(axis=1)
    room = len(style.PALETTE)
    named = set(shares.index if len(shares) <= room else shares.nlargest(room - 1).index)
    rest = [name for name in shares.index if name not in named]
    # While there are colours for all, a unit keeps its own from picture to picture, whoever else runs.
    coloured = [name for name in energy.index if name in named or len(energy) <= room]
    own = zip(coloured, style.PALETTE, strict=False)
    layers = [_Layer(short(name), [name], colour) for name, colour in own if name in named]
    if rest:
        layers.append(_Layer(f"{len(rest)} other units", rest, style.OTHERS))
    return layers


def _stack(axes: Axes, view: View, carrier: Carrier, layers: Sequence[_Layer], timeline: Timeline) -> bool:
    """Draw one panel's areas, and say whether demand goes unserved in it."""
    edges = timeline.edges
    reached = {sign: np.zeros(len(edges)) for sign in (1, -1)}

    def add(sign: int, table: pd.DataFrame, **look: Any) -> bool:
        # Signs are parted before any sum or mean, in which a store's charge would cancel its discharge.
        height = sign * timeline.steps(np.maximum(sign * table.to_numpy(), 0).sum(axis=1))
        if seen := bool((np.abs(height) > _NOTHING).any()):
            axes.fill_between(edges, reached[sign], reached[sign] + height, step="post", **look)
            reached[sign] = reached[sign] + height
        return seen

    for layer in layers:
        for sign in reached:
            add(sign, view.dispatch[carrier][layer.units], facecolor=layer.colour, linewidth=0, label=layer.label)
    axes.axhline(0, color=style.MUTED, linewidth=0.8)
    return view.shortage is not None and add(1, view.shortage[carrier], label="unserved", **_UNSERVED)
