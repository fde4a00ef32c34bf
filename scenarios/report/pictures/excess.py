"""Who causes the cost above the integrated one, and when."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from network import CaseError
from network.horizon import Horizon
from scenarios.report.checks import OTHER_CAUSES, main_causes
from scenarios.report.figures import figure
from scenarios.report.phrases import label_of
from scenarios.report.pictures import style
from scenarios.report.pictures.lettering import short
from scenarios.report.pictures.timeline import Timeline
from scenarios.report.views import Scheduled, caveat, excess_view

_MOST_UNITS = 8


def plot_excess(result: Scheduled) -> Figure:
    """Each design's cost above the integrated one in money, of a `Comparison` or `Roll`: by cause, and over time.

    Of more than nine units that have a part, the smallest share one colour.
    """
    if not (excess := excess_view(result)):
        raise CaseError("this result has no split of its cost: that needs certified outcomes, saved with their parts")
    case, totals = result.case, main_causes(excess, _MOST_UNITS)
    by_day = next(iter(excess.values())).units.index.name == "day"
    timeline = Timeline(Horizon(len(next(iter(excess.values())).units), 24.0) if by_day else case.horizon)
    colours = dict(zip(totals.index, style.PALETTE, strict=False))
    picture, grid = style.canvas(len(excess), 2, 1.2 + 2.3 * len(excess), sharex="col", width_ratios=[1, 2])
    for (design, parts), (bars, times) in zip(excess.items(), grid, strict=True):
        bars.barh(np.arange(len(totals)), totals[design], 0.7, color=list(colours.values()), label=design)
        style.rows_named(bars, [short(name, 20) for name in totals.index])
        bars.axvline(0, color=style.MUTED, linewidth=0.8)
        named = [name for name in totals.index if name in parts.units]
        series = {**dict(zip(OTHER_CAUSES, (parts.shortage, parts.network), strict=True)), **parts.units[named]}
        rest = parts.units.drop(columns=named).sum(axis=1)
        table = pd.DataFrame({name: series.get(name, rest) for name in totals.index})
        for sign in (1, -1):
            reached = np.zeros(len(timeline.edges))
            for name, colour in colours.items():
                height = sign * timeline.steps(np.maximum(sign * table[name].to_numpy(), 0))
                times.fill_between(timeline.edges, reached, reached + height, step="post", facecolor=colour, lw=0)
                reached = reached + height
        times.axhline(0, color=style.MUTED, linewidth=0.8)
        style.panel_title(times, label_of(design), True)
        style.quantity(times.yaxis, style.money(case.currency, "Per day" if by_day else "Per period"), ticks=5)
    style.quantity(bars.xaxis, style.money(case.currency, "In all"), ticks=3)
    timeline.label(times, 6)
    if by_day:
        style.counting(times.xaxis, "Day")
    sums = "; ".join(f"{label_of(design)} {figure(parts.total.sum())}" for design, parts in excess.items())
    description = f"Bars by cause, and their parts stacked over time. In all, in {case.currency}: {sums}."
    return style.finished(picture, case.name, f"cost above integration{timeline.remark}", description, caveat(result))
