"""A roll, day by day."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from market.designs.sequential import BASELINE
from scenarios.report.phrases import amount, label_of
from scenarios.report.pictures import style
from scenarios.report.pictures.timeline import Timeline, dates
from scenarios.report.views import caveat, design_label, expect
from scenarios.studies.roll.result import Roll


def plot_days(roll: Roll) -> Figure:
    """Each day's cost, its saving against the sequential design, and that saving added up, in money and by design.

    Days that failed or are not certified are shaded, and add nothing to the sum.
    """
    expect(roll, Roll)
    case, daily = roll.case, roll.daily
    picture, ((costs,), (savings,), (sums,)) = style.canvas(3, 1, 6.6, sharex=True)
    days = daily[daily["design"] == BASELINE]
    bounds = np.append(0, days["periods"].cumsum())
    edges = Timeline(case.horizon).at(bounds) if case.start else np.arange(len(bounds)) + 0.5
    keys: list[tuple[Artist, str]] = []
    totals = []
    for design in roll.designs:
        own, look = daily[daily["design"] == design], {**style.line(design), "label": label_of(design)}
        if design != BASELINE:
            sums.plot(edges, np.append(0, own["saving"].fillna(0).cumsum()), **look)
            totals.append(f"{label_of(design)} {amount(own['saving'].sum())}")
        if roll.days > 60:
            look |= {"linewidth": look["linewidth"] / 2}
        if design != BASELINE:
            savings.plot(edges, [*own["saving"], own["saving"].iloc[-1]], drawstyle="steps-post", **look)
        (drawn,) = costs.plot(edges, [*own["cost"], own["cost"].iloc[-1]], drawstyle="steps-post", **look)
        keys.append((drawn, design_label(design, bool(own["certified"].all()))))
    if (uncertified := np.flatnonzero(~daily.groupby("day")["certified"].all())).size:
        for axes in (costs, savings, sums):
            spans = [(edges[day], edges[day + 1] - edges[day]) for day in uncertified]
            shade = axes.broken_barh(spans, (0, 1), transform=axes.get_xaxis_transform(), label="not certified")
            shade.set(facecolor=style.ALARM, alpha=0.15)
        keys.append((shade, "a day that is\nnot certified"))
    for axes in (savings, sums):
        axes.axhline(0, color=style.MUTED, linewidth=0.8)
    for axes, what in ((costs, "Daily cost"), (savings, "Daily saving"), (sums, "Saving so far")):
        style.quantity(axes.yaxis, style.money(case.currency, what), ticks=5)
    sums.set_xlim(edges[0], edges[-1])
    if case.start:
        dates(sums, case.timezone)
    else:
        style.counting(sums.xaxis, "Day")
    style.legend(picture, keys)
    description = f"Cost and saving by day. Saved over the certified days, in {case.currency}: {', '.join(totals)}."
    return style.finished(picture, case.name, "cost and saving by day", description, caveat(roll))
