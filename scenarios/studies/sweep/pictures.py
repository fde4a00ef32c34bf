"""Costs over the levels and samples of a sweep."""

from math import ceil
from typing import Any, Literal

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from market.designs.design import traits_of
from market.designs.sequential import BASELINE
from market.game.options import check_choice
from scenarios.report.phrases import amount, label_of
from scenarios.report.pictures import style
from scenarios.report.pictures.lettering import literal, short
from scenarios.report.views import expect
from scenarios.studies.sweep.result import Sweep
from scenarios.studies.sweep.words import level_label, level_name

Quantity = Literal["cost", "saving"]
_NAMES = {"cost": "Total cost", "saving": "Saving against sequential"}
_MOST_LABELS = 20


def plot_rmse(sweep: Sweep) -> Figure:
    """Each run's total cost in money against the RMSE of the believed power price in money per MWh, by design.

    A run that is not certified is a cross.
    """
    expect(sweep, Sweep)
    runs, currency = sweep.runs, sweep.case.currency
    picture, ((axes,),) = style.canvas(height=4.4)
    keys: list[tuple[Artist, str]] = []
    for design in _designs(sweep, "cost"):
        own = runs[(runs["design"] == design) & runs["certified"]]
        name, mark = label_of(design), style.marker(design)
        (points,) = axes.plot(own["rmse"], own["cost"], mark, color=style.colour(design), label=name, alpha=0.65)
        points.set(markersize=6 if len(own) <= 200 else 3.5, markeredgewidth=0, rasterized=len(runs) > style.DENSE)
        keys.append((points, name))
    if len(uncertified := runs[~runs["certified"]].dropna(subset=["rmse", "cost"])):
        (crosses,) = axes.plot(uncertified["rmse"], uncertified["cost"], label="not certified", **style.CROSS)
        keys.append((crosses, "not certified"))
    believed = "the price seen" if sweep.over == "information" else "the forecast"
    style.quantity(axes.xaxis, f"{style.money(currency, f'RMSE of {believed}')}/MWh")
    style.quantity(axes.yaxis, style.money(currency, "Total cost"))
    style.legend(picture, keys)
    return style.finished(
        picture,
        sweep.case.name,
        "cost against RMSE",
        f"A point for each run and design. {_extent(sweep, runs[runs['certified']], 'cost')}",
        sweep_caveat(sweep, "Crosses mark the designs concerned; one that failed has no point."),
    )


def plot_boxes(sweep: Sweep, quantity: Quantity = "cost") -> Figure:
    """The spread of "cost" or "saving" in money over the samples, by level and design.

    A box holds the middle half, with a line at the median. Whiskers reach up to 1.5 times its length beyond it. As in
    `summary`, only the runs in which every design is certified count.
    """
    designs, runs = _designs(sweep, quantity), _counted(sweep)
    levels = list(sweep.summary.index.unique("level"))
    picture, ((axes,),) = style.canvas(height=4.2)
    offsets, width = style.side_by_side(len(designs))
    for design, offset in zip(designs, offsets, strict=True):
        groups = dict(list(runs[runs["design"] == design].groupby("level", sort=False)[quantity]))
        if not groups:
            continue
        ink: dict[str, Any] = {"color": style.colour(design)}
        axes.boxplot(
            [values.to_numpy() for values in groups.values()],
            positions=[levels.index(level) + offset for level in groups],
            widths=0.8 * width,
            patch_artist=True,
            manage_ticks=False,
            boxprops={"facecolor": (ink["color"], 0.3), "edgecolor": ink["color"]},
            medianprops={**ink, "linewidth": 2},
            whiskerprops=ink,
            capprops=ink,
            flierprops={"markeredgecolor": ink["color"], "markersize": 3.5, "rasterized": len(runs) > style.DENSE},
            label=label_of(design),
        )
    _name_levels(axes, sweep, levels)
    style.quantity(axes.yaxis, style.money(sweep.case.currency, _NAMES[quantity]))
    style.legend(picture, ((Patch(**style.fill(design)), label_of(design)) for design in designs))
    return style.finished(
        picture,
        sweep.case.name,
        f"spread of the {quantity}",
        f"A box plot for each level and design. {_extent(sweep, runs[runs['design'].isin(designs)], quantity)}",
        sweep_caveat(sweep),
    )


def plot_levels(sweep: Sweep, quantity: Quantity = "cost") -> Figure:
    """The mean "cost" or "saving" in money at each level, by design, with its 95 % confidence interval."""
    designs, summary = _designs(sweep, quantity), sweep.summary.reset_index()
    levels = list(summary["level"].unique())
    by_sets = sweep.over == "participants"
    numeric = not any(isinstance(level, str) for level in levels)
    picture, ((axes,),) = style.canvas(height=4.0)
    keys: list[tuple[Artist, str]] = []
    for design, offset in zip(designs, style.side_by_side(len(designs))[0], strict=True):
        rows, look = summary[summary["design"] == design], style.line(design)
        rows = rows.sort_values("level") if numeric else rows
        at = rows["level"].to_numpy(float) if numeric else rows["level"].map(levels.index).to_numpy(float)
        at = at + (0 if numeric or by_sets else offset / 2)
        low, high = rows[f"{quantity}_low"], rows[f"{quantity}_high"]
        if numeric and len(levels) > 1:
            axes.fill_between(at, low, high, facecolor=look["color"], alpha=0.15, label=label_of(design))
        else:
            axes.vlines(at, low, high, color=look["color"], alpha=0.3, linewidth=5, label=label_of(design))
            # Who self-schedules does not move the other designs, whose lines are then the yardsticks.
            look["linestyle"] = "-" if by_sets and not traits_of(design).self_scheduled else "none"
        (means,) = axes.plot(at, rows[quantity], marker=style.marker(design), label=label_of(design), **look)
        keys.append((means, label_of(design)))
    if summary[f"{quantity}_low"].notna().any():
        keys.append((Patch(facecolor=style.MUTED, alpha=0.3), "95 % interval"))
    if numeric:
        style.quantity(axes.xaxis, short(level_name(sweep), 60))
        if len(levels) <= 8 and np.diff(sorted(levels)).min(initial=np.inf) >= np.ptp(levels) / 12:
            axes.set_xticks(levels)
    else:
        _name_levels(axes, sweep, levels)
    style.quantity(axes.yaxis, style.money(sweep.case.currency, _NAMES[quantity]))
    style.legend(picture, keys)
    return style.finished(
        picture,
        sweep.case.name,
        f"mean {quantity}" if summary["runs"].max() > 1 else f"{quantity} by level",
        f"A point for each level and design. {_extent(sweep, summary[summary['design'].isin(designs)], quantity)}",
        sweep_caveat(sweep),
    )


def sweep_caveat(sweep: Sweep, treatment: str = "They are left out.") -> str:
    lost = len(sweep.records) - _counted(sweep)["run"].nunique()
    return f"NOT CERTIFIED: {lost:,} of {len(sweep.records):,} runs. {treatment}" if lost else ""


def _designs(sweep: Sweep, quantity: Quantity) -> list[str]:
    expect(sweep, Sweep)
    check_choice("quantity", quantity, Quantity)
    return [design for design in sweep.runs["design"].unique() if (quantity, design) != ("saving", BASELINE)]


def _counted(sweep: Sweep) -> pd.DataFrame:
    return sweep.runs[sweep.runs.groupby("run")["certified"].transform("all")]


def _extent(sweep: Sweep, rows: pd.DataFrame, quantity: str) -> str:
    ends = rows.groupby("design", sort=False)[quantity].agg(["min", "max"]).dropna()
    spans = [f"{label_of(design)} {amount(low)} to {amount(high)}" for design, low, high in ends.itertuples()]
    return f"{_NAMES[quantity]} in {sweep.case.currency}: {'; '.join(spans) or 'none is certified'}."


def _name_levels(axes: Axes, sweep: Sweep, levels: list[Any]) -> None:
    places = np.arange(0, len(levels), ceil(len(levels) / _MOST_LABELS))
    names = [short(level_label(levels[at])) for at in places]
    slanted = len(names) * max(map(len, names)) > 80
    look: dict[str, Any] = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"} if slanted else {}
    axes.set_xticks(places, [literal(name) for name in names], **look)
    axes.set_xlim(-0.5, len(levels) - 0.5)
    axes.set_xlabel(literal(short(level_name(sweep), 60)), fontsize=10)
    axes.grid(False, axis="x")
