"""Prices, period by period."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from scenarios.report.figures import figure
from scenarios.report.phrases import label_of
from scenarios.report.pictures import style
from scenarios.report.pictures.timeline import Timeline
from scenarios.report.views import Scheduled, carriers_in, caveat, views

_PLACES = {"power": "buses", "heat": "nodes"}


def plot_prices(result: Scheduled) -> Figure:
    """Power and heat prices in money per MWh: of an `Outcome`, or each design of a `Comparison` or `Roll`.

    Of several buses or nodes, the line is their plain mean, and a band runs from the lowest price to the highest.
    """
    designs, case = views(result), result.case
    carriers, timeline = carriers_in(case), Timeline(case.horizon)
    picture, grid = style.canvas(len(carriers), 1, 1.2 + 2.0 * len(carriers), sharex=True)
    keys: dict[str, Artist] = {}
    edges, means = timeline.edges, []
    forecast = next((view.forecast for view in designs if view.forecast is not None), None)
    for carrier, (axes,) in zip(carriers, grid, strict=True):
        places, drawn = designs[0].prices[carrier].shape[1], []
        for view in designs:
            prices, look = view.prices[carrier].to_numpy(), style.line(view.design)
            low, mean, high = (timeline.steps(of(prices, axis=1)) for of in (np.min, np.mean, np.max))
            if places > 1:
                axes.fill_between(edges, low, high, step="post", facecolor=look["color"], alpha=0.18, label=view.label)
            if len(edges) > 100:
                look["linewidth"] /= 2
            (keys[view.label],) = axes.plot(edges, mean, drawstyle="steps-post", label=view.label, **look)
            drawn += [low, high]
            if np.isfinite(prices).all():
                means.append(f"{carrier} {figure(prices.mean())} in {label_of(view.design)}")
        if carrier == "power" and forecast is not None:
            expected = timeline.steps(case.horizon.spread(forecast))
            (keys["forecast"],) = axes.plot(
                edges, expected, ":", drawstyle="steps-post", color=style.INK, linewidth=1.1, label="forecast"
            )
        if places > 1:
            keys[f"range over {places} {_PLACES[carrier]}"] = Patch(facecolor=style.MUTED, alpha=0.3)
        scale = style.tame_spikes(axes, drawn)
        style.quantity(axes.yaxis, f"{style.money(case.currency, carrier.capitalize())}/MWh{scale}")
    timeline.label(grid[-1][0])
    style.legend(picture, ((handle, label) for label, handle in keys.items()))
    description = f"Prices over time. Their means in {case.currency}/MWh: {', '.join(means) or 'none'}."
    return style.finished(picture, case.name, f"prices{timeline.remark}", description, caveat(result))
