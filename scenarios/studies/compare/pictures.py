"""Each design's cost: how far ties can move it, and what it comes to on unseen days."""

from typing import Any

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from network import CaseError
from scenarios.report.figures import figure
from scenarios.report.phrases import label_of
from scenarios.report.pictures import style
from scenarios.report.pictures.panels import Keys
from scenarios.report.views import caveat, design_label, expect
from scenarios.studies.compare.result import Comparison

_REPORTED: dict[str, Any] = {"marker": "o", "markersize": 7, "linestyle": "none", "zorder": 4}
_PROVEN: dict[str, Any] = {"marker": "|", "markersize": 18, "markeredgewidth": 2, "linestyle": "none"}
# The carets have their base on the end, and point to where the range may go on.
_OPEN: dict[str, Any] = {"markersize": 11, "linestyle": "none", "alpha": 0.6}
_LEFT, _RIGHT = 8, 9


def plot_ranges(comparison: Comparison) -> Figure:
    """Each design's total cost in money, on a bar from its cheapest to its dearest outcome.

    An end that is not proven has an arrow. Without `ranges=True`, a bar reaches the dearer tie that `compare` found.
    """
    expect(comparison, Comparison)
    case, designs = comparison.case, comparison.designs
    picture, ((axes,),) = style.canvas(height=1.3 + 0.6 * len(designs))
    keys: dict[str, Artist] = {}
    spans = []
    for row, (design, outcome) in enumerate(designs.items()):
        colour, found = style.colour(design), comparison.ranges.get(design)
        low, high = (found.low, found.high) if found else (outcome.cost, comparison.ties.get(design, outcome.cost))
        point, key = (_REPORTED, "reported") if outcome.certified else (style.CROSS, "not certified")
        axes.plot([outcome.cost], [row], **{"color": colour, **point}, label=key)
        keys[key] = Line2D([], [], **{"color": style.INK, **point})
        axes.plot([low, high], [row, row], color=colour, linewidth=9, alpha=0.35, solid_capstyle="butt", label=design)
        ends = [(low, found.low_proven, _LEFT), (high, found.high_proven, _RIGHT)] if found else []
        if not found and high > low:
            ends = [(high, False, _RIGHT)]
        for cost, proven, caret in ends:
            look, key = (_PROVEN, "proven end") if proven else ({**_OPEN, "marker": caret}, "may go further")
            axes.plot([cost], [row], color=colour, label=key, **look)
            keys[key] = Line2D([], [], **{**look, "color": style.INK, "markersize": 9})
        text = figure(low) if figure(low) == figure(high) else f"{figure(low)} to {figure(high)}"
        axes.annotate(text, ((low + high) / 2, row), (0, 11), textcoords="offset points", ha="center", fontsize=9)
        spans.append(f"{label_of(design)} {text}")
    style.rows_named(axes, [design_label(design, outcome.certified) for design, outcome in designs.items()])
    axes.set_ylim(len(designs) - 0.6, -0.7)
    axes.margins(x=0.15)
    style.quantity(axes.xaxis, style.money(case.currency, "Total cost"))
    style.legend(picture, ((handle, key) for key, handle in keys.items()))
    description = f"By design, in {case.currency}: {'; '.join(spans)}."
    return style.finished(picture, case.name, "total cost by design", description, caveat(comparison))


def plot_real_time(comparison: Comparison) -> Figure:
    """Each design's day-ahead cost and its expected total cost on unseen wind days, with its 95 % interval."""
    expect(comparison, Comparison)
    if not comparison.real_time:
        raise CaseError("this comparison has no unseen days, since its case states no wind errors")
    table: pd.DataFrame = comparison.summary.loc[list(comparison.real_time)]
    picture, ((axes,),) = style.canvas(height=1.3 + 0.6 * len(table))
    for place, (design, row) in enumerate(table.iterrows()):
        colour = style.colour(str(design))
        interval = row[["expected_cost_low", "expected_cost_high"]].to_numpy(float)
        axes.plot(interval, [place] * 2, color=colour, linewidth=9, alpha=0.35, solid_capstyle="butt", label=design)
        axes.plot([row["expected_cost"]], [place], "o", color=colour)
        axes.plot([row["cost"]], [place], "D", color=colour, markerfacecolor="white")
    style.rows_named(axes, [design_label(str(design), True) for design in table.index])
    style.quantity(axes.xaxis, style.money(comparison.case.currency, "Total cost"))
    keys: Keys = [
        (Line2D([], [], marker="D", linestyle="none", color=style.INK, markerfacecolor="white"), "day-ahead"),
        (Line2D([], [], marker="o", linestyle="none", color=style.INK), "expected"),
        (Patch(facecolor=style.MUTED, alpha=0.35), "95 % interval"),
    ]
    style.legend(picture, keys)
    costs = "; ".join(f"{label_of(str(design))} {figure(cost)}" for design, cost in table["expected_cost"].items())
    return style.finished(
        picture, comparison.case.name, "cost on unseen wind days", f"Expected: {costs}.", caveat(comparison)
    )
