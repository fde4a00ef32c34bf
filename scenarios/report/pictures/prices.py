"""Prices, period by period."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from scenarios.report.areas import price_areas, span_of
from scenarios.report.figures import figure
from scenarios.report.phrases import label_of
from scenarios.report.pictures import style
from scenarios.report.pictures.lettering import literal, short
from scenarios.report.pictures.timeline import Timeline
from scenarios.report.views import Scheduled, carriers_in, caveat, views


def plot_prices(result: Scheduled) -> Figure:
    """Power and heat prices in money per MWh: of an `Outcome`, or each design of a `Comparison` or `Roll`.

    Each price area has a panel. Where prices differ within one, the line is their plain mean, and a band runs from the
    lowest to the highest.
    """
    designs, case = views(result), result.case
    timeline = Timeline(case.horizon)
    areas = [
        (c, area) for c in carriers_in(case) for area in price_areas(case, c, [view.prices[c] for view in designs])
    ]
    picture, grid = style.canvas(len(areas), 1, 1.2 + (2.0 if len(areas) < 3 else 1.6) * len(areas), sharex=True)
    keys: dict[str, Artist] = {}
    edges, means = timeline.edges, []
    forecast = next((view.forecast for view in designs if view.forecast is not None), None)
    for (carrier, area), (axes,) in zip(areas, grid, strict=True):
        drawn = []
        if area.name:
            axes.set_title(literal(short(area.name, 60)), fontsize=10, loc="left")
        for view in designs:
            prices, look = view.prices[carrier][area.places].to_numpy(), style.line(view.design)
            low, mean, high = (timeline.steps(of(prices, axis=1)) for of in (np.min, np.mean, np.max))
            if not area.uniform:
                axes.fill_between(edges, low, high, step="post", facecolor=look["color"], alpha=0.18, label=view.label)
            if len(edges) > 100:
                look["linewidth"] /= 2
            (keys[view.label],) = axes.plot(edges, mean, drawstyle="steps-post", label=view.label, **look)
            drawn += [low, high]
            if np.isfinite(prices).all():
                means.append(f"{f'{carrier} {area.name}'.strip()} {figure(prices.mean())} in {label_of(view.design)}")
        if carrier == "power" and forecast is not None:
            expected = timeline.steps(case.horizon.spread(forecast))
            (keys["forecast"],) = axes.plot(
                edges, expected, ":", drawstyle="steps-post", color=style.INK, linewidth=1.1, label="forecast"
            )
        if not area.uniform:
            keys[f"range over {span_of(area, carrier)}"] = Patch(facecolor=style.MUTED, alpha=0.3)
        scale = style.tame_spikes(axes, drawn)
        style.quantity(axes.yaxis, f"{style.money(case.currency, carrier.capitalize())}/MWh{scale}")
    timeline.label(grid[-1][0])
    style.legend(picture, ((handle, label) for label, handle in keys.items()))
    description = f"Prices over time. Their means in {case.currency}/MWh: {', '.join(means) or 'none'}."
    return style.finished(picture, case.name, f"prices{timeline.remark}", description, caveat(result))
